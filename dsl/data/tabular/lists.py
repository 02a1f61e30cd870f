"""Cells that list several members, as `2, 3` in a column of predecessors, or none, as a dash."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Cells, Ints, offsets_of, owners, runs
from rmsdsl.dsl.data.slots import Slot, components
from rmsdsl.dsl.data.tabular.cell_parser import NUMERIC_KEY
from rmsdsl.dsl.data.tabular.grid import MOST_WARNINGS, Field, Grid, labels_of
from rmsdsl.dsl.data.tabular.header import ColumnMap
from rmsdsl.dsl.data.tabular.headings import Column, Vocabulary, names_neighbours
from rmsdsl.dsl.data.tabular.known_members import KnownMembers, evenly_spaced
from rmsdsl.dsl.diagnostics import Diagnostic
from rmsdsl.dsl.text import require_few_cells

_NONE = re.compile(r"(?i)[-‐‑‒–—―−_]+|[∅/.]|\{ ?\}|\[ ?\]|\( ?\)|\(?(?:none|n/a)\)?")
# These could be members of another set, but are no task's name.
_NO_TASK = re.compile(
    r"(?i)0|-1|ø|na|nan|nil|null|no|keine?r?|aucune?|ningun[oa]|nenhuma?|nessun[oa]|无|なし"
)
_MAY_BE_LIST = r"(?i)[\s,;|、，；&+/\[{(]|^[^\p{L}\d]+$|^none$"
_BRACKETS = re.compile(r"\{(.*)\}|\[(.*)\]|\(([^()]*)\)", re.DOTALL)
_STRONG, _COMMA = re.compile(r"[;；|\n]"), re.compile(r"[,，、]")
_WEAK = re.compile(r"\s+(?:and|und|et|y|[&+/])\s+|[\s&+/]+")
_CODE = re.compile(r"[^\W\d]{0,4}[-_]?\d+(?:\.\d+)*[^\W\d]?|[^\W\d]")
_DECIMAL = re.compile(r"-?\d+[.,]\d+")

# A member in both readings of a cell.
Reading = tuple[float, str | None]


@dataclass(frozen=True)
class Listed:
    """The members that a column lists, and for each the position of its cell."""

    positions: Ints
    members: Cells


class ListColumn:
    """A key column of a set, whose cells may be lists.

    If the other keys `repeat`, the table has a row for each member anyway, so a cell is split only for a good
    reason. So it is in a set of pairs. A column `is_internal` if it names other rows, as predecessors do.
    """

    def __init__(
        self,
        grid: Grid,
        vocabulary: Vocabulary,
        use: ColumnMap,
        column: Column,
        repeat: Callable[[], bool],
        warnings: list[Diagnostic],
    ) -> None:
        target, position = use.target, use.keys.index(column)
        assert isinstance(target, ir.SetDecl)
        within = (
            components(target.within, vocabulary.model)[position - target.arity] if target.within else None
        )
        others = [slot for k, slot in enumerate(use.slots) if k != position]
        owner, is_pairs = others[0] if len(others) == 1 else Slot(), target.dimension > 1 and not use.lists
        self.grid, self.inquiry, self.warnings = grid, vocabulary.inquiry, [] if is_pairs else warnings
        self.may_name_keys = within is None or bool(set(within.sets) & set(owner.sets))
        is_internal = self.may_name_keys if within else _names_own_keys(vocabulary, target, column, owner)
        self.is_internal = bool(use.lists) or (is_internal and not is_pairs)
        self.slot = within or (owner if self.is_internal else Slot())
        self.is_long = is_pairs or repeat()
        # Whether a stranger is an error later on.
        self.is_checked = bool(within or use.lists)

    def read(self, place: Field, cells: Cells, keys: Cells | None) -> Listed | None:
        """None if each of the `cells`, which have no blank, is one member. `keys` are the table's own."""
        labels = labels_of(cells)
        if not self.is_internal and not labels.texts.str.contains(_MAY_BE_LIST).any():
            return None
        texts, own = (
            labels.texts.to_list(),
            _readings(keys) if keys is not None and self.may_name_keys else {},
        )
        has_commas = self.grid.decimal_mark != "."

        def split(known: KnownMembers) -> list[tuple[list[str], Doubt]]:
            splitter = _Splitter(
                texts, known.seen(self.slot), own, self.is_internal, self.is_long, has_commas
            )
            return list(map(splitter.split, texts))

        lists, doubts = zip(*self.inquiry.ask(self.grid, split), strict=True) if texts else ((), ())
        skipped = "W225" if self.is_checked else ""
        for code in [code for code, doubt in enumerate(doubts) if doubt and doubt[0] != skipped][
            :MOST_WARNINGS
        ]:
            kind, message, hint = doubts[code]
            span = place.at(self.grid.locator, int((labels.codes == code).argmax()))
            self.warnings.append(Diagnostic(kind, message, span, hint))
        is_plain = all(pieces == [text] for pieces, text in zip(lists, texts, strict=True))
        if is_plain and not (self.is_internal and self.grid.typed):
            return None
        sizes = np.array(list(map(len, lists)), np.int64)
        require_few_cells(int(sizes[labels.codes].sum()), self.grid.locator.source)
        whole = _readings(cells)
        readings = [
            own.get(piece) or (whole[evenly_spaced(text)] if piece == text else _reading(piece, self.slot))
            for pieces, text in zip(lists, texts, strict=True)
            for piece in pieces
        ]
        members = Cells(
            np.array([r[0] for r in readings]), pl.Series([r[1] for r in readings], dtype=pl.String)
        )
        counts = sizes[labels.codes]
        return Listed(owners(counts), members.take(runs(offsets_of(sizes)[labels.codes], counts)))


def _names_own_keys(vocabulary: Vocabulary, target: ir.SetDecl, column: Column, owner: Slot) -> bool:
    """Whether a set with no `within` holds others of its subscript: by its name, or as `j in Pred[i]`."""
    tests = (
        node for each in vocabulary.model.statements for node in each.walk() if isinstance(node, ir.Contains)
    )
    return names_neighbours(column.heading) or any(
        isinstance(members, ir.SetRef) and members.name == target.name
        for member, members in (test.children for test in tests)
        if isinstance(member, ir.IndexRef) and vocabulary.set_of(member.name) in owner.sets
    )


def _readings(cells: Cells) -> dict[str, Reading]:
    labels = labels_of(cells)
    codes, rows = np.unique(labels.codes, return_index=True)
    first = cells.take(rows[codes >= 0])
    texts = [None] * len(first) if first.texts is None else first.texts.to_list()
    pairs = zip(first.numbers.tolist(), texts, strict=True)
    return dict(zip(map(evenly_spaced, labels.texts.to_list()), pairs, strict=True))


def _reading(piece: str, slot: Slot) -> Reading:
    is_number = re.match(NUMERIC_KEY, piece) or (slot.numeric and piece.isdecimal())
    return (float(piece) if is_number and len(piece) < 16 else math.nan), piece


# The code, message and hint of a diagnostic, or nothing.
Doubt = tuple[str, ...]


class _Splitter:
    """Splits a cell where its parts are members, or else where its separators leave no doubt."""

    def __init__(
        self,
        texts: Iterable[str],
        known: set[str],
        own: Mapping[str, Reading],
        is_internal: bool,
        is_long: bool,
        has_decimal_commas: bool,
    ) -> None:
        self.known, self.own, self.is_internal, self.is_long = known, own, is_internal, is_long
        self.members = known.union(own)
        texts = list(texts)
        self.items = {evenly_spaced(part) for text in texts for part in _parts(text, _STRONG, _COMMA)}
        self.singles = set(map(evenly_spaced, texts))
        has_lists = any(_COMMA.search(text) and not _DECIMAL.fullmatch(text) for text in texts)
        self.may_be_decimal = has_decimal_commas and not has_lists
        self.is_punctuated = any(_STRONG.search(text) or _COMMA.search(text) for text in texts)

    def split(self, text: str) -> tuple[list[str], Doubt]:
        even = evenly_spaced(text)
        if even in self.members or (_DECIMAL.fullmatch(text) and text.replace(",", ".") in self.members):
            return [text], ()
        if _NONE.fullmatch(even) or (self.is_internal and _NO_TASK.fullmatch(even)):
            return [], ()
        if _DECIMAL.fullmatch(text) and (found := self._decimal(text)):
            return found
        brackets = _BRACKETS.fullmatch(text)
        inner = "".join(filter(None, brackets.groups())) if brackets else text
        has_strong = bool(_STRONG.search(inner))
        pieces = [piece for part in _parts(inner, _STRONG) for piece in self._at_commas(part, has_strong)]
        is_sure = _all_in(pieces, self.members) or _all_in(pieces, self.singles) or _are_codes(pieces)
        if pieces == [even]:
            is_list = " " in even and not (
                self.is_long or self.is_punctuated or self.is_internal or self.known
            )
            return [text], self._one_member(text) if is_list else self._stranger(pieces)
        if self.is_long and not is_sure:
            return [text], () if self.known else self._one_member(text)
        return pieces, self._stranger(pieces)

    def _at_commas(self, text: str, has_strong: bool) -> list[str]:
        """`Smith, J.; Doe, J.` are two members, and `1, 2; 3` are three."""
        if text in self.members:
            return [text]
        parts = _parts(text, _COMMA)
        pieces = [piece for part in parts for piece in self._at_spaces(part)]
        is_sure = _all_in(pieces, self.members) or (self.is_internal and _are_codes(pieces))
        return [text] if has_strong and len(parts) > 1 and not is_sure else pieces

    def _at_spaces(self, text: str) -> list[str]:
        words = _parts(text.removeprefix("and "), _WEAK)
        if text in self.members or (len(words) < 2 and not text.startswith("and ")):
            return [text]
        if _all_in(words, self.members) or _all_in(words, self.items):
            return words
        # `Line 1` and `A 1` are names, and `M1 M2` is a list.
        are_alike = _are_codes(words) and len({(word[0].isdigit(), word.isalpha()) for word in words}) == 1
        return (
            words
            if are_alike and (self.is_internal or (not self.is_long and words == text.split()))
            else [text]
        )

    def _decimal(self, text: str) -> tuple[list[str], Doubt] | None:
        """A spreadsheet with decimal commas takes the list `2,3` for a number, and `2,10` for 2.1."""
        first, second = re.split("[.,]", text)
        if "." in text and self.is_internal and _all_in((first,), self.members):
            fitting = [second + zeros for zeros in ("", "0", "00") if second + zeros in self.members]
            hint = "format the column as text, and type the list again"
            if len(fitting) > 1:
                message = (
                    f"the number {text} could be the list `{first},{fitting[0]}` or `{first},{fitting[1]}`"
                )
                return [], ("E219", message, hint)
            if fitting:
                return [first, *fitting], (
                    "W224",
                    f"the number {text} is read as the list `{first},{fitting[0]}`",
                    hint,
                )
        if "," in text and self.may_be_decimal and not self.is_internal:
            if _all_in((first, second), self.known) or (
                not self.is_long and self.singles & {first, second, "-"}
            ):
                return None
            message = f"`{text}` could be the number {first}.{second} or a list, and is read as one member"
            hint = f"write `{first}, {second}` for the list, or declare the set `within` another"
            return [text], () if self.is_long else ("W224", message, hint)
        return None

    def _one_member(self, text: str) -> Doubt:
        message = f"`{text[:60]}` could be one member or a list, and is read as one member"
        return "W224", message, "put semicolons between members, or declare the set `within` another"

    def _stranger(self, pieces: list[str]) -> Doubt:
        for piece in pieces if self.is_internal else ():
            if evenly_spaced(piece) not in self.members:
                return (
                    "W225",
                    f"`{piece[:60]}` is the key of no row of this table",
                    "spell it as its row does",
                )
        return ()


def _parts(text: str, *separators: re.Pattern[str]) -> list[str]:
    parts = [text]
    for separator in separators:
        parts = [piece for part in parts for piece in separator.split(part)]
    unquoted = (re.sub(r"""^(['"])(.*)\1$""", r"\2", evenly_spaced(part)) for part in parts)
    return list(filter(None, unquoted))


def _all_in(pieces: Iterable[str], members: Container[str]) -> bool:
    return all(piece in members for piece in pieces)


def _are_codes(pieces: Iterable[str]) -> bool:
    return all(map(_CODE.fullmatch, pieces))
