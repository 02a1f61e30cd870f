"""A runaway model is refused before it takes memory."""

import sys

import pytest

from support import run, run_process

SIX = "index a, b, c, d, e, f in 1..1000\nvar y\n"


def cap_memory():
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is set the Linux way")
def test_runaway_statements_are_refused_under_a_memory_cap(tmp_path):
    statements = {
        "set Huge = 1..10^12": "1,000,000,000,000",
        "var x[a, b, c, d, e, f]": "1,000,000,000,000,000,000",
        "param p[a, b, c, d, e, f] = a + f": "1,000,000,000,000,000,000",
        "constraint rows[a, b, c, d]: y <= a": "1,000,000,000,000",
        "constraint terms[a, b]: sum(y for c, d, e, f) <= 1": "1,000,000,000,000,000,000",
        "set Few = {a for a, b, c, d, e, f if a * b * c * d * e * f == 7}": "1,000,000,000,000,000,000",
        "set Pairs = 1..10^6 cross 1..10^6": "1,000,000,000,000",
        "set Ragged[a] = 1..a * 10^6": "500,500,000,000",
    }
    (tmp_path / "huge.rms").write_text(SIX + "\n".join(statements))
    result = run_process("check", tmp_path / "huge.rms", preexec_fn=cap_memory, timeout=120)
    assert result.returncode == 1
    messages = [line for line in result.stderr.splitlines() if line.startswith("error[E120]")]
    for statement, size in statements.items():
        name = statement.split()[1].split("[")[0]
        assert any(f"`{name}`" in message and f" {size} rows" in message for message in messages), statement


def test_the_flag_moves_the_limit(tmp_path):
    path = tmp_path / "model.rms"
    path.write_text("var x[i in 1..1000] minimize f: x[1]")
    assert run("check", path, "--max-size", 999).exit_code == 1
    assert run("check", path, "--max-size", 1000).exit_code == 0
