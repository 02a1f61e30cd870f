"""A model with its data, and the way from there to a matrix. Every command goes through here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from rmsdsl.activity import activity
from rmsdsl.dsl import ir
from rmsdsl.dsl.ampl import is_ampl
from rmsdsl.dsl.binding import bind
from rmsdsl.dsl.cells import Atom
from rmsdsl.dsl.data import Dataset, Table, merged, read_file
from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, Source, Span, collecting, error
from rmsdsl.dsl.ground import Instance, ground, inline_table, rounding
from rmsdsl.dsl.limits import MAX_SIZE
from rmsdsl.dsl.lint import numeric_warnings, text_order_warnings, unused_declarations
from rmsdsl.dsl.matrix import Matrix
from rmsdsl.dsl.records import record
from rmsdsl.dsl.reformulate import ALGEBRAIC, Target, reformulate
from rmsdsl.dsl.resolve import load_model, resolve_setting


def split_files(paths: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    """The `.rms` files, which are read as part of the model, and those for the data readers."""
    model_files = [path for path in paths if path.suffix.lower() == ".rms"]
    return model_files, [path for path in paths if path not in model_files]


@record
class Grounded:
    """A problem with its matrix, and all warnings and notes. `instance.model` is the reformulated model."""

    problem: Problem
    instance: Instance
    matrix: Matrix
    diagnostics: tuple[Diagnostic, ...]


@record
class Problem:
    """A model with all that was read from files, so it can be pickled and grounded on another machine."""

    definition: ir.Model
    dataset: Dataset
    max_size: int = MAX_SIZE

    @staticmethod
    def read(source: Source, data_files: Sequence[Path] = (), max_size: int = MAX_SIZE) -> Problem:
        if is_ampl(source):
            from rmsdsl.dsl.ampl.translation import translate

            translation = translate(source, data_files, max_size=max_size)
            return Problem.of(translation.model, (), max_size).with_dataset(translation.dataset)
        model_files, others = split_files(data_files)
        return Problem.of(load_model(source, model_files), others, max_size)

    @staticmethod
    def of(definition: ir.Model, data_files: Sequence[Path] = (), max_size: int = MAX_SIZE) -> Problem:
        """The model with the data that it holds or names, and then that of `data_files`."""
        parts: list[Dataset] = []
        errors: list[Diagnostic] = []
        for data in (*definition.data, *data_files):
            with collecting(errors):
                if isinstance(data, ir.InlineData):
                    parts.append(Dataset((inline_table(data, definition),)))
                elif isinstance(data, ir.DataFile):
                    parts.append(read_file(data.path, definition, data.name, data.span))
                else:
                    parts.append(read_file(data, definition))
        if errors:
            raise ModelError(*errors)
        dataset = merged(Dataset(), sum(parts, Dataset()), definition)
        return Problem(replace(definition, data=()), dataset, max_size)

    def with_dataset(self, more: Dataset) -> Problem:
        """An override of something computed turns its definition into its default."""
        overridden = {table.name for table in more.tables if table.role == "override"}
        statements = tuple(
            replace(each, value=None, default=each.value)
            if isinstance(each, ir.SetDecl | ir.ParamDecl) and each.name in overridden and each.value
            else each
            for each in self.definition.statements
        )
        definition = replace(self.definition, statements=statements)
        return Problem(definition, merged(self.dataset, more, definition), self.max_size)

    def with_settings(self, settings: Iterable[str], flag: str = "--set") -> Problem:
        """`settings` are texts such as `T=6` and `units[3]=2`."""
        tables: list[Table] = []
        errors: list[Diagnostic] = []
        for text in [settings] if isinstance(settings, str) else settings:
            with collecting(errors):
                setting = resolve_setting(text, self.definition, flag)
                tables.append(inline_table(setting, self.definition, "override"))
        if errors:
            raise ModelError(*errors)
        return self.with_dataset(Dataset(tuple(tables)))

    def bind(self) -> Instance:
        """The model as written, with its data. The errors of the data are in the result."""
        return bind(self.definition, self.dataset.tables, self.max_size)

    def ground(
        self, objectives: Sequence[ir.Objective] | None = None, target: Target = ALGEBRAIC
    ) -> Grounded:
        """The matrix with these objectives in this order; by default with all."""
        model = self.definition if objectives is None else self.definition.keeping_objectives(objectives)
        instance = None
        try:
            model = reformulate(model, target)
            with activity("binding the data") as progress:
                instance = bind(model, self.dataset.tables, self.max_size)
                matrix = ground(instance, progress.step)
        except ModelError as failure:
            # A column that matched nothing, or a `floor` that came out one short, often explains the error.
            causes = [d for d in self._warnings_of(instance) if d.code == rounding.CODE] if instance else []
            causes += self.dataset.diagnostics
            raise ModelError(*failure.diagnostics, *causes, *model.diagnostics) from None
        found = model.diagnostics + self.dataset.diagnostics + self._warnings_of(instance)
        found += unused_declarations(self.definition) + numeric_warnings(matrix, model.all(ir.Objective))
        found += text_order_warnings(self.definition, partial(_members_of, instance))
        return Grounded(self, instance, matrix, found)

    def _warnings_of(self, instance: Instance) -> tuple[Diagnostic, ...]:
        """A reformulation compares and rounds data too, in ways that a rounding error cannot harm."""
        found = instance.diagnostics
        if all(diagnostic.code != rounding.CODE for diagnostic in found):
            return found
        written = rounding.places(self.definition)
        return tuple(each for each in found if each.code != rounding.CODE or each.span in written)

    def ground_for(self, objective: str | None, target: Target = ALGEBRAIC) -> Grounded:
        """The matrix with one objective, by default the first; the others have no bearing on it."""
        chosen = self.definition.objective(objective)
        return self.ground([chosen] if chosen else [], target)

    def protect_inputs(self, outputs: Iterable[Path]) -> None:
        """`compile plant.rms plant.dat` must not write over plant.dat."""
        names = {source.name for source in self.definition.sources}
        names |= {table.span.source.name for table in self.dataset.tables}
        for path in outputs:
            if path.is_file() and any(Path(name).is_file() and path.samefile(name) for name in names):
                message = f"{path} is an input of this model, and would be written over"
                raise error("E041", message, Span.of_file(path), "choose another name for the output")


def _members_of(instance: Instance, name: str) -> list[Atom] | None:
    return instance.entries(name).keys[0].to_list() if instance.has(name) else None
