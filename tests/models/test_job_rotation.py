"""Mossa et al. (2016). The ergonomic data is a stand-in, so optima are checked by enumeration."""

import itertools
import statistics

import pytest

import rmsdsl
from support import EXAMPLES, MODELS

CASE = EXAMPLES / "job_rotation.rms"
EQUAL_SKILLS = ["skills=0"]
LEAST_RISK = ["skills=0", "CV_max=0.1"]


def column(solution, name):
    return solution[name]["value"].to_list()


def evaluated(schedule, settings=()):
    return rmsdsl.load(CASE, settings=settings).solve(fix=EXAMPLES / "job_rotation" / f"{schedule}.csv")


@pytest.mark.parametrize(
    ("schedule", "settings", "by_task", "output"),
    [
        ("table4_actual", [], [19, 103, 102], 224),
        ("table6_jrmps", [], [20, 111, 105], 236),
        ("table7_jrmp", EQUAL_SKILLS, [20, 130, 108], 258),
        ("table8_jrmr", LEAST_RISK, [17, 127, 108], 252),
    ],
)
def test_the_papers_schedules_give_the_output_of_table_9(schedule, settings, by_task, output):
    solution = evaluated(schedule, settings)
    assert (column(solution, "z_shift"), solution.objectives["output"]) == (by_task, output)
    over_cap = [violation.index for violation in solution.violations if violation.name == "capacity"]
    assert over_cap == ([(1, 1, 5)] if schedule == "table8_jrmr" else [])
    assert {violation.name for violation in solution.violations} <= {
        "capacity",
        "risk_limit",
        "balance",
        "near_mean",
    }


@pytest.mark.parametrize(
    ("schedule", "indices", "levels"),
    [
        ("table4_actual", [3.8, 2.7, 2.1], ["low", "uncertain", "acceptable"]),
        # The paper calls 4.9 low, though its Table 1 puts it in the class above.
        ("table3_nominal", [4.9, 4.1, 2.8], ["medium", "low", "uncertain"]),
    ],
)
def test_the_stand_ins_give_the_indices_of_table_5(schedule, indices, levels):
    solution = evaluated(schedule)
    assert [round(index, 1) for index in column(solution, "OCRA")] == indices
    assert column(solution, "risk_level") == levels


@pytest.mark.parametrize(("settings", "output"), [([], 248), (EQUAL_SKILLS, 254)])
def test_output_is_maximised_within_the_limits(settings, output):
    """A separate MILP, with a binary for each number of units and without (15), has the same optima."""
    solution = rmsdsl.load(CASE, settings=settings).solve()
    indices = column(solution, "OCRA")
    assert (solution.status, solution.objective) == ("optimal", output)
    assert all(index <= limit + 1e-6 for index, limit in zip(indices, [3.5, 3.5, 2.2], strict=True))
    assert statistics.pstdev(indices) <= 0.25 * statistics.mean(indices) + 1e-6


def test_the_least_risk_is_that_of_the_least_output_at_a_light_load():
    solution = rmsdsl.load(CASE, settings=LEAST_RISK).solve(objective="risk")
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx((16 * 978 + 100 * 192 + 100 * 150) / (3 * 18 * 405))


REDUCED = {
    "Workers": [1, 2],
    "Tasks": [1, 2],
    "Slots": [1, 2, 3],
    "w": {1: 60, 2: 40, 3: 50},
    "t": {1: 1000, 2: 700},
    "α": {(1, 1): 1, (1, 2): 1.15, (2, 1): 1.25, (2, 2): 1},
    "z_min": {1: 6, 2: 9},
    "z_max": {1: 8, 2: 12},
    "n": {1: 700, 2: 400},
    "R_cM": 0.6,
    "t_M": 1,
    "K": {1: 2, 2: 3},
    "busy": {(1, 1): 0, (1, 2): 0.8, (2, 1): 0, (2, 2): 0.65, (2, 3): 0.9},
    "multiplier": {(1, 1): 0.9, (1, 2): 0.5, (2, 1): 1, (2, 2): 0.8, (2, 3): 0.6},
    "OCRA_max": {1: 3.0, 2: 2.4},
}


def enumerated_shifts():
    """The output and the OCRA indices of every schedule of the reduced case that meets (9)-(13)."""

    def jobs(worker, task, slot):
        share = REDUCED["α"][worker, task] * REDUCED["t"][task] / 60 / REDUCED["w"][slot]
        for units in range(1, int(1 / share + 1e-9) + 1):
            step = max(k for (p, k), busy in REDUCED["busy"].items() if p == task and units * share > busy)
            yield task, units, 18 * REDUCED["multiplier"][task, step] * REDUCED["w"][slot]

    slots = [
        [pair for task in (1, 2) for pair in itertools.product(jobs(1, task, slot), jobs(2, 3 - task, slot))]
        for slot in REDUCED["Slots"]
    ]
    for shift in itertools.product(*slots):
        made = {p: sum(units for pair in shift for task, units, _ in pair if task == p) for p in (1, 2)}
        if all(REDUCED["z_min"][p] <= made[p] <= REDUCED["z_max"][p] for p in made):
            indices = [
                sum(units * REDUCED["n"][task] for task, units, _ in day) / sum(job[2] for job in day)
                for day in zip(*shift, strict=True)
            ]
            if all(
                index <= limit for index, limit in zip(indices, REDUCED["OCRA_max"].values(), strict=True)
            ):
                yield sum(made.values()), indices


@pytest.mark.parametrize("limit", [0.01, 0.25])
def test_a_reduced_case_equals_enumeration(limit):
    shifts = [
        (output, statistics.fmean(indices))
        for output, indices in enumerated_shifts()
        if statistics.pstdev(indices) <= limit * statistics.fmean(indices)
    ]
    model = rmsdsl.load(MODELS / "job_rotation.rms", data={**REDUCED, "CV_max": limit})
    assert model.solve(objective="output").objective == max(output for output, _ in shifts)
    assert model.solve(objective="risk").objective == pytest.approx(min(risk for _, risk in shifts), abs=1e-5)
