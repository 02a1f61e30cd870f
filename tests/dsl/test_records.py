"""A record behaves as the frozen dataclass that it stands in for."""

import dataclasses
from dataclasses import FrozenInstanceError, dataclass, field

import pytest

from rmsdsl.dsl.records import identity_record, record


def point_class(decorator):
    @decorator
    class Point:
        x: int
        y: int = 2
        tags: tuple = field(default_factory=tuple)
        note: str = field(default="", compare=False, repr=False, kw_only=True)

    return Point


@pytest.mark.parametrize(
    ("ours", "standard"),
    [(record, dataclass(frozen=True)), (identity_record, dataclass(frozen=True, eq=False))],
)
def test_it_is_built_compared_and_replaced_as_a_dataclass_is(ours, standard):
    def behaviour(cls):
        points = [cls(1), cls(1, 2, note="same"), cls(x=1, tags=(3,)), dataclasses.replace(cls(1), y=5)]
        shown = [repr(point).partition("(")[2] for point in points]
        return list(map(vars, points)), shown, [a == b for a in points for b in points], len(set(points))

    assert behaviour(point_class(ours)) == behaviour(point_class(standard))


@pytest.mark.parametrize(
    ("values", "named"), [((), {}), ((1, 2, (), ""), {}), ((1,), {"x": 1}), ((1,), {"z": 1})]
)
def test_wrong_arguments_are_refused(values, named):
    with pytest.raises(TypeError):
        point_class(record)(*values, **named)


def test_it_is_frozen():
    with pytest.raises(FrozenInstanceError):
        point_class(record)(1).x = 2
