"""Any text gives a result or diagnostics. The inputs are real models, spoilt by a few random edits."""

import random
import re

import pytest

from rmsdsl.checking import check_files
from rmsdsl.dsl.diagnostics.catalogue import entries
from rmsdsl.dsl.syntax.lexer import KEYWORDS
from rmsdsl.dsl.syntax.vocabulary import SIGNS, STATEMENTS
from support import MODELS

LOT_SIZING = """\
model "Lot sizing"
param T: int >= 1 "number of periods"
set Products
set Periods = 1..T
index p in Products
index t, s in Periods
set Steps within Periods cross Periods = {(t, s) for t, s if s == t + 1}
param demand[p, t] >= 0, default 0
param cap > 0, default 40
param rest[p, t] = sum(demand[p, s] for s if s >= t) + max(0, ord(p) - card(Products)) // 2
var make[p, t] >= 0, <= min(cap, rest[p, t])
var stock[p, t] >= 0, <= 99
var on[p, t]: binary
let held[p] = sum(stock[p, t] for t if t != last(Periods))
minimize cost: sum(held[p] for p) + sum(abs(make[p, t] - make[p, s]) for p, (t, s) in Steps)
constraint flow[p, t] "(2)": (stock[p, t - 1] if t > 1 else 0) + make[p, t] == demand[p, t] + stock[p, t]
constraint link[p, t]: on[p, t] == 0 => make[p, t] <= 0
constraint room[t in Periods diff {1}]: 0 <= sum(make[p, t] * on[p, t] for p) <= cap^2 / 40
check[p] "some demand": any(demand[p, t] > 0 for t) and not p in {"x"}
data T = 3
data Products = {"bolt", "nut"}
data demand = {("bolt", 1): 10, ("bolt", 3): 20, ("nut", 2): 15}
"""
WORDS = [
    *sorted(KEYWORDS),
    *(sign.replace(" ", "") for sign in SIGNS),
    *list(STATEMENTS)[::4],
    *"()[]{},:;=<>+-*/%^.|?$_\"'#²∀∑\\\0\n",
    *(
        "0",
        "-1",
        "0.5",
        "1e308",
        "inf",
        "{}",
        '""',
        "..",
        "//",
        "/*",
        "--",
        "=>",
        "==",
        "1,5",
        "000",
        "\\sum_",
    ),
    *("\ns.t. ", "sum", "sum_i", "forall", "then", "where", "binary", "text", "from", "next", "round", "log"),
]
KINDS = [
    [
        "0",
        "1",
        "2",
        "3",
        "40",
        "99",
        "(-1)",
        "0.5",
        "1e308",
        "1e-320",
        "inf",
        "(-inf)",
        "cap",
        "T",
        "(T > 1)",
    ],
    ["+", "-", "*", "/", "//", "%", "^"],
    ["<=", ">=", "==", "!=", ">"],
    ["sum", "prod", "min", "max", "any", "all"],
    ["abs", "floor", "round", "sqrt", "exp", "log"],
    ["make", "stock", "on", "demand", "rest"],
    ["diff", "union", "inter"],
    ["int", "binary", "real"],
    ["first", "last", "card"],
]


def mutated(text, chance):
    pieces = re.findall(r'"[^"\n]*"|\w+|[<>=!]=|=>|\.\.|\s+|.', re.sub(r"#.*", "", text))
    solid = [n for n, piece in enumerate(pieces) if piece.strip()]
    for _ in range(chance.choice([1, 1, 1, 2, 3, 8])):
        at, other = chance.choice(solid), pieces[chance.choice(solid)]
        alike = [piece for piece in pieces if piece.strip() and piece.isalnum() == pieces[at].isalnum()] or [
            ""
        ]
        word, blank = chance.choice(WORDS), chance.choice(["", " "])
        edits = ["", word, other, word + blank + pieces[at], pieces[at] + blank + word, chance.choice(alike)]
        pieces[at] = chance.choice([*edits, chance.choice(alike), chance.choice(alike)])
    return "".join(pieces[: chance.choice([None] * 9 + [chance.choice(solid)])])


def reworded(text, chance):
    """With some words exchanged for others of their kind, so that most results reach the grounder."""
    pieces = re.findall(r'"[^"\n]*"|\w+|[<>=!]=|=>|\.\.|//|\s+|.', text)
    places = [(n, kind) for n, piece in enumerate(pieces) for kind in KINDS if piece in kind]
    for at, kind in chance.sample(places, min(len(places), chance.randint(1, 3))):
        pieces[at] = chance.choice(kind)
    return "".join(pieces)


def seeds():
    examples = [entry.example for entry in entries().values() if entry.example and entry.code < "E120"]
    return [*examples, *[LOT_SIZING] * 50, *[(MODELS / "crms_plant.rms").read_text("utf-8")] * 3]


def assert_is_judged(text, path):
    path.write_text(text, "utf-8")
    for found in check_files(path, (), (), 100_000).diagnostics:
        assert found.code in entries(), text
        assert (found.line or 1) <= text.count("\n") + 1, text
        assert "\0" not in str(found), text


def test_the_main_seed_is_sound(tmp_path):
    (tmp_path / "m.rms").write_text(LOT_SIZING)
    assert check_files(tmp_path / "m.rms", (), (), 100_000).size


@pytest.mark.parametrize("runs", [40, pytest.param(3000, marks=pytest.mark.slow)])
def test_a_reworded_model_gives_a_result_or_diagnostics(runs, tmp_path):
    chance = random.Random(runs)
    for _ in range(runs):
        assert_is_judged(reworded(LOT_SIZING, chance), tmp_path / "m.rms")


@pytest.mark.parametrize("runs", [120, pytest.param(10_000, marks=pytest.mark.slow)])
def test_a_mutated_model_gives_a_result_or_diagnostics(runs, tmp_path):
    chance, texts = random.Random(runs), seeds()
    for _ in range(runs):
        assert_is_judged(mutated(chance.choice(texts), chance), tmp_path / "m.rms")
