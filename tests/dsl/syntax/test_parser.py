import pytest

from rmsdsl import ModelError
from rmsdsl.dsl.diagnostics import Source
from rmsdsl.dsl.syntax import parse, parse_setting


def statements(text):
    parsed = parse(Source("m.rms", text))
    assert parsed.errors == ()
    return parsed.statements


def shape(syntax):
    return f"({' '.join(map(shape, syntax.present))})" if syntax.parts else syntax.text


@pytest.mark.parametrize(
    ("text", "grouped"),
    [
        ("a + b * c - d", "(a + (b * c) - d)"),
        ("-a^2", "(- (a 2))"),
        ("a^b^-c", "(a (b (- c)))"),
        ("1..n + 1", "(1 (n + 1))"),
        ("A union B inter C cross 1..2", "(A union (B inter (C cross (1 2))))"),
        ("not a in S or b and c", "(((a in S)) (b c))"),
        ("a < b <= c", "(a < b <= c)"),
        ("a + b if c else d if e else f", "((a + b) c (d e f))"),
    ],
)
def test_operators_bind_as_in_python(text, grouped):
    assert shape(statements(f"let v = {text}")[0][2]) == grouped


def test_line_breaks_mean_nothing():
    text = "param n : int >= 1 default 7 // 2 % 3 var x [ i in 1 .. n ] minimize z : x [ 1 ] - - 1 check : n"
    assert len(statements(text)) == 4
    for blank in ("\n", "\n  "):
        assert list(map(shape, statements(text.replace(" ", blank)))) == list(map(shape, statements(text)))


def test_commas_between_attributes_are_optional():
    assert shape(statements("param a >= 0 <= 9 default 1")[0]) == shape(
        statements("param a, >= 0, <= 9, default 1")[0]
    )


def test_soft_keywords_are_names_elsewhere():
    found = statements('param as let gives = sum(1 for (from, to) in A) data from "f" data as from "g"')
    assert [statement.kind for statement in found] == ["param", "let", "data_file", "data_file"]


def test_a_statement_spans_its_text():
    assert statements("# why\nvar x\n  >= 0  # how\nvar y")[0].span.text == "var x >= 0"


def test_an_empty_source_has_no_statements():
    assert statements("") == statements("# nothing\n") == ()


def test_a_broken_statement_keeps_its_keyword_and_name():
    broken, sound = parse(Source("m.rms", "param a[i in I] = b +\nvar x")).statements
    assert (broken.kind, broken.text, shape(broken), sound.kind) == ("broken", "param", "(a)", "var")


@pytest.mark.parametrize(
    ("text", "code", "fix"),
    [
        ("T=", "E001", "an expression"),
        ("T=1,5", "E059", "`1.5`"),
        ("city=New York", "E001", "in quotes"),
        ("=3", "E001", "NAME=VALUE"),
    ],
)
def test_a_setting_with_a_mistake(text, code, fix):
    with pytest.raises(ModelError) as failure:
        parse_setting(Source("--set", text))
    (found,) = failure.value.diagnostics
    assert found.code == code and fix in found.help
