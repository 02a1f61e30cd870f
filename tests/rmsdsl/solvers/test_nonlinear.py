import math

import pytest

import rmsdsl


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x >= 0  var y >= 0  maximize f: x * y  constraint c: x + y <= 10", 25),
        # The local minimum at 1 / sqrt(3) is not the global one.
        ("var x >= -2, <= 2  minimize f: x ^ 3 - x", -6),
        ("var x >= 0.1, <= 9  minimize f: x + 4 / x", 4),
        ("var x >= 0.1, <= 9  maximize f: log(x) - x / 2", math.log(2) - 1),
        ("var x >= 0, <= 9  maximize f: sqrt(x) - x + 1", 1.25),
        ("var x >= -3, <= 3  minimize f: exp(x) - 2 * x", 2 - 2 * math.log(2)),
        ("var n: int >= 0, <= 9  minimize f: 2 ^ n - 5 * n", -7),
        ("var x >= 1, <= 2  var y >= 1, <= 3  maximize f: x ^ y", 8),
        # SCIP's dual reductions get these three wrong, by fixing x at the pole.
        ("var x: int >= 0, <= 5  maximize f: 1 / x", 1),
        ("var x: int >= 0, <= 5  minimize f: log(x)", 0),
        ("var x >= 0, <= 1  var y >= 2  minimize f: y  constraint c: 1 / x >= 5", 2),
    ],
)
def test_global_optima(text, optimum):
    solution = rmsdsl.loads(text).solve()
    assert (solution.status, solution.solver) == ("optimal", "scip")
    assert solution.objective == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize("text", ["var x >= 1  maximize f: log(x)", "var x >= -1, <= 1  minimize f: 1 / x"])
def test_an_optimum_that_does_not_exist_is_not_claimed(text):
    solution = rmsdsl.loads(text).solve()
    assert (solution.status, solution.bound) == ("feasible", None)
    assert "W503" in [diagnostic.code for diagnostic in solution.diagnostics]


def test_highs_is_refused_at_the_term():
    with pytest.raises(rmsdsl.ModelError) as caught:
        rmsdsl.loads("var x >= 1\nminimize f: 1 + exp(x)").solve(solver="highs")
    assert [(d.code, d.line, d.column) for d in caught.value.diagnostics] == [("E300", 2, 17)]
