"""Bortolini, Ferrari, Galizia and Regattieri (2021). The values are the paper's, or those of an independent
implementation of it."""

import json

import pytest

import rmsdsl
from support import EXAMPLES, run

CASE = EXAMPLES / "crms_modules.rms"


def test_six_periods():
    solution = rmsdsl.load(CASE, data={"T": 6}).solve()
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(1060.485, abs=1e-6))


def test_two_periods_as_printed_run_into_the_time_limits():
    assert_time_limits_are_blamed("--set", "T=2")


@pytest.mark.slow
def test_as_printed_the_case_runs_into_the_time_limits():
    assert_time_limits_are_blamed()


def assert_time_limits_are_blamed(*flags):
    result = run("solve", CASE, "--set", "per_minute=1", "--explain", "--json", *flags)
    document = json.loads(result.stdout)
    assert (result.exit_code, document["status"]) == (3, "infeasible")
    conflict = document["explanation"]["constraints"]
    assert document["explanation"]["minimal"]
    assert len(conflict) < 50
    assert {"20", "25"} & {reason["number"] for reason in conflict}


@pytest.mark.slow
def test_base_case():
    solution = rmsdsl.load(CASE).solve()
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(4208.1875, abs=1e-6))
    assert sum(map(len, solution.variables.values())) == 125_280
    terms = solution.expressions
    published = {"installation": 521.25, "disassembly": 390.94, "part_travel": 3108}
    assert {name: round(terms[name], 2) for name in published} == published
    assert round(100 * terms["module_travel"] / solution.objective, 2) == 4.47


@pytest.mark.slow
def test_cluster_1():
    units = dict(enumerate([1, 1, 2, 2, 2, 2, 1, 1, 2, 1], 1))
    solution = rmsdsl.load(CASE, data={"units": units}).solve()
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(8336.96, abs=0.005))
