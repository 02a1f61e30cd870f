"""Frozen dataclasses that share their methods, for the modules that every command imports.

`dataclass` compiles six methods for each class, which would be a quarter of the time that checking a small
model takes.
"""

from __future__ import annotations

from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(cls: type[T]) -> type[T]:
    """As `dataclass(frozen=True)`."""
    made: Any = identity_record(cls)
    compared = attrgetter("__class__", *(each.name for each in fields(made) if each.compare))
    made.__eq__ = lambda self, other: type(other) is type(self) and compared(self) == compared(other)
    made.__hash__ = lambda self: hash(compared(self))
    return cls


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def identity_record(cls: type[T]) -> type[T]:
    """As `dataclass(frozen=True, eq=False)`: an instance equals only itself, as suits one with arrays."""
    # Without a docstring `dataclass` would make one, from a slow look at the signature.
    cls.__doc__ = cls.__doc__ or cls.__name__
    made: Any = dataclass(init=False, eq=False, repr=False)(cls)
    own = fields(made)
    names, positional = {each.name for each in own}, [each.name for each in own if not each.kw_only]
    defaults = {each.name: each.default for each in own if each.default is not MISSING}
    factories = [(each.name, each.default_factory) for each in own if each.default_factory is not MISSING]

    def initialize(self: T, /, *values: Any, **named: Any) -> None:
        given = dict(zip(positional, values, strict=False), **named)
        state = self.__dict__
        state.update(defaults, **given)
        for name, factory in factories:
            if name not in given:
                state[name] = factory()
        if len(given) != len(values) + len(named) or state.keys() != names:
            raise TypeError(f"{cls.__name__} takes each of {sorted(names)} once")

    made.__init__, made.__setattr__, made.__delattr__, made.__repr__ = initialize, _refuse, _refuse, _shown
    return cls


def _refuse(self: object, name: str, value: object = None) -> None:
    raise FrozenInstanceError(f"cannot change the field {name!r}")


def _shown(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__name__}({', '.join(shown)})"
