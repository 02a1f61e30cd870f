"""The benchmark still runs, and its check of sameness can fail. Nothing is timed here."""

import importlib
import subprocess
import sys

import pytest

from support import ROOT, grounded, needs
from support.file_readers import write


@pytest.fixture
def part(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return lambda name: importlib.import_module(f"compiling.{name}")


@needs("glpsol")
def test_rmsdsl_and_glpsol_give_the_same_three_models():
    options = ["--small", "--repeats", "1", "--peers", "glpsol", "--models", "crms", "p-median", "flow"]
    command = [sys.executable, ROOT / "benchmarks" / "compile_speed.py", *options]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("| yes |") == 9


BASE = """
    var x >= 0  var y: int >= 0  var w >= 0
    minimize z: x + 2 * y + 3 * w
    constraint a: x + 2 * y >= 3
    constraint b: y - w == 1
"""


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("var x >= 0  var y: int >= 0", "var y: int >= 0  var unused  var x >= 0", True),
        ("a: x + 2 * y >= 3", "other: -3 >= -x - 2 * y  constraint idle: 0 <= 1", True),
        ("y - w == 1", "w - y == -1", True),
        ("x + 2 * y >= 3", "x + 2.00000001 * y >= 3", True),
        ("x + 2 * y >= 3", "x + 2.00001 * y >= 3", False),
        ("x + 2 * y >= 3", "2 * x + y >= 3", False),
        ("x + 2 * y >= 3", "w + 2 * y >= 3", False),
        (">= 3", "<= 3", False),
        (">= 3", ">= 2", False),
        ("== 1", ">= 1", False),
        ("== 1", "== 1  constraint wrong: 1 <= 0", False),
        (": int", "", False),
        ("w >= 0", "w >= 1", False),
        ("minimize", "maximize", False),
        ("3 * w", "3 * w + 1", False),
    ],
)
def test_the_fingerprint_tells_models_apart(part, old, new, same, tmp_path):
    module = part("fingerprint")
    first = module.read(str(write(grounded(BASE).matrix, tmp_path / "first.mps")))
    second = module.read(str(write(grounded(BASE.replace(old, new)).matrix, tmp_path / "second.lp")))
    ends = module.bands(first)
    assert (module.fingerprint(first, ends) == module.fingerprint(second, ends)) == same


def test_a_run_past_a_cap_is_stopped(part, tmp_path):
    measure = part("measure")
    limits = measure.Limits(repeats=1, seconds=1, gigabytes=0.2)
    assert measure.best_runs({"slow": ["sleep", "30"]}, tmp_path, limits)["slow"].failure == "over 1 s"
    if sys.platform == "linux":
        large = [sys.executable, "-c", "bytearray(10**9)"]
        assert measure.best_runs({"large": large}, tmp_path, limits)["large"].failure


def test_targets_are_judged_from_the_runs(part):
    run, report = part("measure").Run, part("report")
    runs = {
        ("crms", "rmsdsl", "mps"): run(1, 200),
        ("crms", "linopy", "mps"): run(2.5, 400),
        ("crms", "glpsol", "mps"): run(2, 100),
    }
    table = report.markdown(report.Results(runs, nonzeros={"crms": 5}))
    assert "| crms: speed over linopy, MPS | ≥ 3 | 2.50 | MISSED |" in table
    assert "| crms: speed over the nearest peer (glpsol, MPS) | ≥ 2 | 2.00 | met |" in table
    assert "| crms: memory over linopy's | ≤ 1 | 0.50 | met |" in table


def test_a_mathprog_model_goes_to_both_tools_as_it_is(part, tmp_path):
    tools, case = part("tools"), part("cases").cases(False, tmp_path)["osemosys"]
    model, data = case.prepare(tmp_path)
    assert tools.runs_of(case, ["linopy", "glpsol"]) == [("rmsdsl", "mps"), ("glpsol", "mps")]
    assert tools.command("glpsol", case, [model, data], "g.mps")[2:6] == ["--math", model, "--data", data]
