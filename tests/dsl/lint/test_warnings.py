import pytest

import rmsdsl
from rmsdsl.dsl.lint import unused_declarations
from rmsdsl.dsl.resolve import load_model, read_model_file
from support import EXAMPLES, MODELS, run

MODEL = "var x >= 0\nminimize z: x\n"


def warnings_of(text):
    return [found for found in rmsdsl.loads(text).check().diagnostics if found.severity == "warning"]


@pytest.mark.parametrize(
    ("text", "unused"),
    [
        ("param a  set S  var y  index i, j in 1..2", ["a", "S", "y", "i"]),
        ("param a  param b = 2 * a", ["b"]),
        ("param a  let b = 2 * a  var y  let c = y", []),
        ("param a  check: a > 0", []),
        ("set S  set R within S  param a in R  param b default a  var y <= b  constraint c: y >= 0", []),
        ("index i, j in 1..2  constraint c[j]: x >= j", []),
        ("var y: binary  var w >= 0, <= 1  constraint c: y == 1 => w <= 0", []),
        ("set T  set A within T cross T  precedence: tasks = T, arcs = A gives closure", []),
        ("var y >= 0  minimize other: y", []),
    ],
)
def test_unused_declarations_are_found_without_data(text, unused):
    assert [(w.code, w.message.split("`")[1]) for w in warnings_of(MODEL + text)] == [
        ("W001", n) for n in unused
    ]


def test_a_file_for_including_gets_no_warnings(tmp_path):
    (tmp_path / "plant.rms").write_text("param spare\nvar idle")
    (tmp_path / "m.rms").write_text('include "plant.rms"\n' + MODEL)
    assert [rmsdsl.load(tmp_path / name).check().diagnostics for name in ("plant.rms", "m.rms")] == [(), ()]


@pytest.mark.parametrize(
    "path", [*sorted(MODELS.glob("*.rms")), *sorted(EXAMPLES.glob("*.rms"))], ids=lambda p: p.name
)
def test_shipped_models_leave_nothing_unused_or_misread(path):

    model = load_model(read_model_file(path, None))
    assert model.diagnostics + unused_declarations(model) == ()


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        (
            "constraint c[i]: 10^(-4 * i - 2) * v[i] <= 1",
            "W110",
            "of v[2] in c[2] is 1e-10, so small that solvers drop it (and 1 more",
        ),
        ("constraint c[i]: (i - 1) * (i - 2) * -1e15 * v[i] <= 1", "W111", "of v[3] in c[3] is -2e+15"),
        ("constraint c[i]: v[i] >= -10^(10 * i)", "W112", "c[2] has the bound -1e+20"),
        ("var w[i] <= 10^(7 * i)  let all = sum(w[i] for i)", "W112", "w[3] has the bound 1e+21"),
        ("constraint c[i]: v[i] >= 10^(-4 * i + 1)", "W113", "c[2] has the bound 1e-07"),
        ("maximize y: 1e20 * v[2]", "W111", "of v[2] in y is 1e+20"),
        ("constraint c: 1e-12 * sqrt(x) <= 1", "W110", "of a nonlinear term in c"),
    ],
)
def test_numbers_that_solvers_change_are_named_at_their_statement(text, code, message):
    (found,) = warnings_of(f"{MODEL}index i in 1..3  var v[i]  constraint first[i]: v[i] <= x\n{text}")
    assert (found.code, found.line) == (code, 4) and message in found.message


def test_numbers_within_the_limits_pass():
    assert (
        warnings_of(
            "var x <= 9e19  var y <= inf  constraint c: 2e-9 * x + 9e14 * y <= inf  constraint e: 0 <= 1"
        )
        == []
    )


@pytest.mark.parametrize("command", ["check", "compile", "solve"])
def test_each_command_shows_the_warnings(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.rms").write_text(MODEL + "param spare = 1\nconstraint c: x <= 1e30")
    result = run(command, "m.rms")
    assert result.exit_code == 0 and "[W001]" in result.stderr and "[W112]" in result.stderr
