"""A sweep that learns from solved scenarios has the optima of one that does not."""

import numpy as np
import pytest

import rmsdsl
from rmsdsl.solvers import Options
from rmsdsl.studies.sweeps import job
from rmsdsl.studies.sweeps.job import Precedent, Question, SweepJob
from rmsdsl.studies.sweeps.relaxations import Outline, packed
from rmsdsl.studies.sweeps.scenarios import Case
from support import grounded


def random_model(seed):
    """Its parameters loosen (a, c), tighten (b), change the objective (d), or do neither (e)."""
    random = np.random.default_rng(seed)

    def terms(low=1):
        return " + ".join(f"{c} * x[{k}]" for k, c in enumerate(random.integers(low, 7, 5), 1))

    kind, scale = [": int", ""][seed % 3 == 2], [1, 1e-7][seed % 4 == 3]
    return rmsdsl.loads(f"""
        param a  param b  param c  param d  param e
        var x[i in 1..5]{kind} >= 0, <= 3  var y: binary  var free >= -2, <= 2
        {["minimize", "maximize"][seed % 2]} z: {scale} * ({terms(-4)} + d * y + free)
        constraint room: {terms()} <= 9 * a
        constraint need: {terms()} >= 12 * b
        constraint link: x[1] + x[2] <= c * y
        constraint mixed: e * free + x[3] <= 2
    """)


@pytest.mark.parametrize("seed", range(4))
def test_the_optima_are_those_of_a_plain_sweep(seed, monkeypatch):
    vary = {"a": [1, 3, 6], "b": [1, 3], "c": [1, 6], "d": [-1, 2], "e": [1, 3]}
    plain = rmsdsl.sweep(random_model(seed), vary, jobs=1, reuse=False)
    expected = [row.objective and pytest.approx(row.objective, rel=1e-7) for row in plain.scenarios]
    for least_rows in (job.LEAST_ROWS_TO_BRANCH, 0):
        monkeypatch.setattr(job, "LEAST_ROWS_TO_BRANCH", least_rows)
        reusing = rmsdsl.sweep(random_model(seed), vary, jobs=1)
        assert [row.status for row in reusing.scenarios] == [row.status for row in plain.scenarios]
        assert [row.objective for row in reusing.scenarios] == expected
        assert plain.inherited == 0 < reusing.inherited


def test_only_a_scenario_whose_limit_binds_is_solved():
    model = rmsdsl.loads("param k  var x: int >= 2, <= 5  maximize z: x  constraint c: x <= k")
    study = rmsdsl.sweep(model, {"k": range(-3, 10)}, jobs=1)
    assert [row.objective for row in study.scenarios] == [None] * 5 + [2, 3, 4] + [5] * 5
    assert study.inherited == 4 + 4 and study.to_dict()["inherited"] == 8


def test_an_optimum_that_uses_what_it_does_not_need_is_repaired():
    model = rmsdsl.loads(
        "param k  var x[i in 1..3]: binary  var spare: int >= 0  maximize z: sum(x[i] for i in 1..3)"
        "  constraint c: spare <= k"
    )
    loose = model.with_data(k=4)._problem.ground().matrix
    precedent = Precedent(Outline.of(loose), packed(np.array([1.0, 1, 1, 4])), -3.0, "highs", None)
    answer = SweepJob(model.with_data(k=1)._problem, Options(), "z").solve(
        Question(Case(), [precedent]), Options()
    )
    assert (answer.is_inherited, answer.status, answer.objectives) == (True, "optimal", {"z": 3})


@pytest.mark.parametrize(
    ("rule", "looser"),
    [
        ("x <= p", 2),
        ("x >= p", 1),
        ("p * x <= 3", 1),
        ("p * minus <= 3", 2),
        ("x <= p * x + 3 - 5 * x", 2),
        ("p * free <= 3", None),
        ("1 <= p * x <= 3", None),
        ("x == p", None),
        ("p * x ^ 2 <= 3", None),
    ],
)
def test_a_relaxation_is_told_from_the_matrices(rule, looser):
    text = (
        f"param p  var x >= 0  var minus <= 0  var free  minimize z: x + minus + free  constraint c: {rule}"
    )
    matrices = {p: grounded(text, p=p).matrix for p in (1, 2)}
    relaxing = [
        p for p in (1, 2) if Outline.of(matrices[p]).relaxes(matrices[3 - p], Outline.of(matrices[3 - p]))
    ]
    assert relaxing == ([looser] if looser else [])
