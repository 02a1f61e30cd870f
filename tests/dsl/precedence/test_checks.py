import subprocess
import sys

import pytest

import rmsdsl
from support import errors_of, grounded

HEAD = """set Tasks = 1..4
set Arcs within Tasks cross Tasks
param time[i in Tasks] default 1
param c default 10
param m default 4
precedence: tasks = Tasks, arcs = Arcs, times = time, cycle_time = c, stations = m gives earliest
var x[(a, b) in Arcs] >= earliest[a]
"""


def found(data):
    diagnostics = rmsdsl.loads(HEAD + data).check().diagnostics
    return [(d.code, d.line, d.message) for d in diagnostics if d.code[0] != "W"]


def test_all_independent_errors_come_in_one_run_each_at_its_line():
    data = "data Arcs = {(1, 2),\n(3, 1),\n(2, 3),\n(4, 4),\n(4, 9)}\ndata time = {1: 2,\n2: 11}"
    assert sorted(found(data)) == [
        ("E401", 9, "the precedence graph has a cycle: 1 -> 2 -> 3 -> 1"),
        ("E402", 11, "task 4 must come before itself"),
        ("E403", 12, "the arc 4 -> 9 names the unknown task 9"),
        ("E404", 14, "task 2 takes 11, longer than the cycle time of 10"),
    ]


def test_repeated_and_implied_arcs_are_notes_and_a_repeat_counts_once():
    data = "data Arcs = {(1, 2), (2, 3),\n(1, 3),\n(1, 2)}"
    assert found(data) == [
        ("N410", 10, "the arc 1 -> 2 is repeated"),
        ("N411", 9, "the arc 1 -> 3 is implied by 1 -> 2 -> 3"),
    ]
    assert grounded(HEAD + data).matrix.column_count == 3


def test_a_repeat_in_any_other_set_is_still_an_error():
    assert [code for code, *_ in found("data Arcs = {(1, 2)} set S data S = {1, 1}")] == ["E111"]


def test_a_narrower_within_still_holds():
    text = HEAD.replace("Tasks cross Tasks", "(1..2) cross Tasks") + "data Arcs = {(1, 2),\n(3, 4)}"
    assert [(d.code, d.line) for d in errors_of(text)] == [("E114", 9)]


def test_a_wider_within_lets_no_unknown_task_through():
    text = HEAD.replace("Tasks cross Tasks", "(1..9) cross (1..9)") + "data Arcs = {(1, 2),\n(3, 7)}"
    assert [(d.code, d.line) for d in errors_of(text)] == [("E403", 9)]


def test_a_misspelt_task_gets_the_nearest_name():
    text = HEAD.replace("1..4", '{"frame", "wheel"}') + 'data Arcs = {("frame", "weel")}'
    assert [d.help for d in errors_of(text)] == ["did you mean `wheel`?"]


@pytest.mark.parametrize(
    ("times", "arcs", "stations", "code", "words"),
    [
        ((9, 9, 9, 9), "(1, 2)", 3, "E405", "take 36 in all, which fills 4"),
        ((6, 6, 6, 1), "(1, 2)", 2, "E405", "long tasks cannot share fewer than 3"),
        ((7, 4, 4, 4), "(1, 2)", 2, "E405", "long tasks cannot share fewer than 3"),
        ((3, 8, 3, 1), "(1, 2), (2, 3)", 2, "E406", "has no possible station"),
    ],
)
def test_too_few_stations(times, arcs, stations, code, words):
    data = f"data Arcs = {{{arcs}}} data time = {dict(enumerate(times, 1))}\ndata m = {stations}"
    first = found(data)[0]
    assert first[:2] == (code, 9 if code == "E405" else 8)
    assert words in first[2]
    assert found(data.replace(f"m = {stations}", "m = 4")) == []


def test_decimal_times_that_just_fit_are_accepted():
    assert (
        found("data Arcs = {(1, 2)} data time = {1: 0.1, 2: 0.2, 3: 0, 4: 0} data c = 0.3 data m = 1") == []
    )


@pytest.mark.parametrize(
    "data", ["time = {2: -1}", "time = {2: inf}", "c = 0", "m = 0", "m = 1.5", "m = inf"]
)
def test_values_out_of_range(data):
    assert [code for code, *_ in found(f"data Arcs = {{(1, 2)}} data {data}")] == ["E407"]


def test_a_cycle_is_found_though_the_cycle_time_has_no_data():
    text = HEAD.replace("c default 10", "c") + "data Arcs = {(1, 2), (2, 1)}"
    assert {d.code for d in errors_of(text)} == {"E100", "E401"}


def test_a_flood_of_notes_is_cut_short():
    text = HEAD.replace("1..4", "1..12").replace(
        "cross Tasks", "cross Tasks = {(a, b) for a in Tasks, b in Tasks if a < b}"
    )
    notes = [d for d in grounded(text).diagnostics if d.code == "N411"]
    assert len(notes) == 10
    assert notes[-1].message.endswith("(and 45 more like it)")


def test_a_huge_graph_is_refused():
    assert [d.code for d in errors_of(HEAD.replace("1..4", "1..20000") + "data Arcs = {(1, 2)}")] == ["E120"]


@pytest.mark.parametrize(
    "roles",
    [
        "tasks = Tasks",
        "tasks = Arcs, arcs = Arcs",
        "tasks = Tasks, arcs = Arcs, cycle = c",
        "tasks = Tasks, arcs = Arcs, cycle_time = c",
    ],
)
def test_mistakes_in_the_statement(roles):
    text = f"set Tasks set Arcs within Tasks cross Tasks param c\nprecedence: {roles}"
    assert [(d.code, d.line) for d in errors_of(text)] == [("E400", 2)]


def test_a_model_without_the_statement_does_not_load_networkx():
    script = "import rmsdsl, sys; rmsdsl.loads('var x >= 0').check(); sys.exit('networkx' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
