"""Small expressions that several stages make."""

from rmsdsl.dsl.diagnostics import Span
from rmsdsl.dsl.ir.expressions import Domain, Expr, If, IndexRef, Number, Tuple


def indices_of(domain: Domain) -> tuple[Expr, ...]:
    return tuple(IndexRef(name, span=domain.span) for name in domain.names)


def as_member(items: tuple[Expr, ...], span: Span) -> Expr:
    """A tuple, or its only item."""
    return items[0] if len(items) == 1 else Tuple(items, span=span)


def indicator(condition: Expr) -> Expr:
    """1 where the condition holds, and otherwise 0."""
    span = condition.span
    return If(condition, Number(1, span=span), Number(0, span=span), span=span)
