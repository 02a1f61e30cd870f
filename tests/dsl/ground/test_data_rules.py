"""Data is held to its declarations."""

import pytest

import rmsdsl
from support import errors_of, run

HEAD = 'set P\nindex p in P\ndata P = {"bolt", "nut"}\n'


def values(text, name, *settings):
    entries = rmsdsl.loads(text, settings=settings)._problem.ground().instance.entries(name)
    return (entries.values or entries.keys[-1]).to_list()


@pytest.mark.parametrize(
    ("declaration", "data", "code", "words"),
    [
        ("param a[p]", 'data a = {"blot": 1}', "E112", 'a["blot"]'),
        ("param a[p]", 'data a = {"nut": 1, "nut": 1}', "E111", 'a["nut"] is given twice'),
        ("param a data a = 1", "data a = 1", "E111", "a is given twice"),
        ("param a[p] >= 0", 'data a = {"nut": -1}', "E113", 'a["nut"] is -1, but must be >= 0'),
        ("param a > 0", "data a = 0", "E113", "must be > 0"),
        ("param a[p] < ord(p)", 'data a = {"nut": 2}', "E113", "must be < 2"),
        ("param a: int", "data a = 1.5", "E113", "a whole number"),
        ("param a: binary", "data a = 2", "E113", "0 or 1"),
        ("param a", 'data a = "1"', "E113", "a number"),
        ("param a: text", "data a = 1", "E113", "a text"),
        ("param a: text in P", 'data a = "pin"', "E113", "in `P`"),
        ("", "param a[p] >= 1, default 0", "E113", 'a["bolt"] is 0'),
        ("", "param a[p]: int = ord(p) / 2", "E113", 'a["bolt"] is 0.5'),
        ("set Q within P", 'data Q = {"pin"}', "E114", '"pin"'),
        ("set Q within P cross P", 'data Q = {("nut", "pin")}', "E114", '("nut", "pin")'),
        ("", "set Q within 1..3 = 2..4", "E114", "member 4"),
        ("set Q", "data Q = {1, 2, 1}", "E111", "member 1"),
        ("", 'data P = {"pin"}', "E111", "the set P is given twice"),
        ('param a[p] data a = {"bolt": 1}', "let v = sum(a[p] for p)", "E101", 'a["nut"] has no value'),
        ('set Q[p] data Q = {"bolt": {}}', "let v = sum(card(Q[p]) for p)", "E101", 'Q["nut"] has no value'),
        ("", 'check[p] "nuts only": p == "nut"', "E109", 'nuts only (at p = "bolt")'),
    ],
)
def test_fault_is_reported_at_its_line(declaration, data, code, words):
    [found] = errors_of(f"{HEAD}{declaration}\n{data}")
    assert (found.code, found.line) == (code, 5)
    assert words in found.message


def test_what_has_no_data_is_reported_once_at_its_declaration():
    [found] = errors_of(f"{HEAD}param a\nparam unused\nlet b = a + 1\nlet c = 2 * a")
    assert (found.code, found.line) == ("E100", 4)


def test_a_model_without_data_passes_check_but_does_not_compile(tmp_path):
    path = tmp_path / "bare.rms"
    path.write_text("param n var x <= n maximize f: x")
    assert run("check", path).exit_code == 0
    assert run("compile", path, "--to", "lp", "-o", tmp_path / "x.lp").exit_code == 1


def test_defaults_fill_only_the_gaps():
    assert values(HEAD + 'param a[p] default 10 * ord(p) data a = {"bolt": 1}', "a") == [1, 20]
    assert values(HEAD + 'set Q[p] default {7} data Q = {"bolt": {1, 2}}', "Q") == [1, 2, 7]


def test_data_may_nest_and_be_worked_out():
    assert values(HEAD + 'param a[p, t in 1..2] data a = {"nut": {1: 1 / 4, 2: -inf}}', "a") == [
        0.25,
        -float("inf"),
    ]


@pytest.mark.parametrize(
    ("name", "settings", "expected"),
    [
        ("T", ["T=6", "T=7"], [7]),
        ("double", ["T=6"], [12]),
        ("double", ["double=1"], [1]),
        ("a", ["a[nut]=5"], [1, 5]),
        ("a", ['a["nut"]=-5e-1'], [1, -0.5]),
        ("Q", ["Q={4, 3}"], [4, 3]),
        ("part", ["part=nut"], ["nut"]),
    ],
)
def test_settings_override(name, settings, expected):
    text = f"""{HEAD}param T data T = 3 param double = 2 * T param part: text default "bolt"
        param a[p] data a = {{"bolt": 1, "nut": 2}} set Q data Q = 1..9"""
    assert values(text, name, *settings) == expected
