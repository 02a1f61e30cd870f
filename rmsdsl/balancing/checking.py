"""From a model or an instance file to the report on its graph."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rmsdsl.balancing.placements import read_placements
from rmsdsl.balancing.report import GraphReport
from rmsdsl.balancing.solved import Solved, values_at
from rmsdsl.balancing.verifying import verify
from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Floats
from rmsdsl.dsl.data.alb import dataset_of
from rmsdsl.dsl.data.alb_syntax import parse_instance
from rmsdsl.dsl.diagnostics import NO_DATA, Diagnostic, ModelError, Span, collecting, error
from rmsdsl.dsl.limits import MAX_SIZE
from rmsdsl.dsl.precedence import examine
from rmsdsl.model import FilePath, Model, load, loads
from rmsdsl.problem import Grounded, Problem

if TYPE_CHECKING:
    from rmsdsl.results.solution import Solution

# An instance file on its own is data for this model, whose names are those that `--set` takes.
_BARE_MODEL = """set Tasks
set Arcs within Tasks cross Tasks
{times}
param cycle_time
param stations
precedence: tasks = Tasks, arcs = Arcs, times = time, cycle_time = cycle_time, stations = stations
"""
_MANUAL = _BARE_MODEL.format(times="param time[i in Tasks]")
_ROBOTIC = (
    _BARE_MODEL.format(
        times="set Robots\nparam time[i in Tasks, r in Robots]\nparam limit[r in Robots] default inf"
    )
    + ", equipment_limits = limit"
)


def check_graph(
    source: Model | FilePath,
    *data: FilePath,
    settings: Iterable[str] = (),
    assignment: Solution | Mapping[Any, int] | FilePath | None = None,
    variable: str | None = None,
    max_size: int = MAX_SIZE,
) -> GraphReport:
    """Check the precedence graph of a model, a `.rms` file, or an instance file (.IN2 or .alb).

    `data`, `settings` and `max_size` are as for `load`, and go with a file. `assignment` is verified against
    the graph: a solution, a dict from task to station, the output of `solve --json`, or a table with the
    columns `task` and `station`. `variable` names the solution's assignment, where that is not plain.

    What is wrong with the graph or the assignment is in the report. Raises `ModelError` if there is no graph.
    """
    if not isinstance(source, Model):
        problem = _read(Path(source), data, settings, max_size)
    elif data or settings:
        raise TypeError("a Model has its data already; give `data` and `settings` to `load`")
    else:
        problem = source._problem
    model = problem.definition
    statement = _statement(model)
    report = _report(problem, statement)
    if assignment is None:
        return report
    found = list(report.diagnostics)
    with collecting(found):
        placements = read_placements(assignment, Solved(model, statement, report._findings, variable), found)
        report = replace(report, assignment=verify(report._findings, placements, found))
    return replace(report, diagnostics=tuple(found))


def graph_svg(grounded: Grounded, point: Floats | None = None) -> str | None:
    """The drawing of a model's graph, if it has one; coloured by station if `point` plainly assigns tasks."""
    model = grounded.instance.model
    if not model.all(ir.Precedence):
        return None
    statement = _statement(model)
    report = GraphReport(examine(grounded.instance, statement))
    if point is not None:
        unsaid: list[Diagnostic] = []
        with collecting(unsaid):
            solved = Solved(model, statement, report._findings)
            placements = solved.placements(values_at(grounded, point), statement.span)
            report = replace(report, assignment=verify(report._findings, placements, unsaid))
    return report.to_svg()


def _read(path: Path, data: Iterable[FilePath], settings: Iterable[str], max_size: int) -> Problem:
    if path.suffix.lower() == ".rms":
        return load(path, *data, settings=settings, max_size=max_size)._problem
    file = parse_instance(path)
    problem = loads(
        _ROBOTIC if file.robots else _MANUAL, *data, settings=settings, max_size=max_size
    )._problem
    # What has no place in the data, such as the size of the graph, is reported at the file.
    *before, statement = problem.definition.statements
    definition = replace(
        problem.definition, statements=(*before, replace(statement, span=Span.of_file(path)))
    )
    return replace(problem, definition=definition, dataset=dataset_of(file, definition) + problem.dataset)


def _statement(model: ir.Model) -> ir.Precedence:
    if statements := model.all(ir.Precedence):
        return statements[0]
    hint = "name its graph, as in `precedence: tasks = Tasks, arcs = Arcs`"
    raise error("E409", "the model has no `precedence` statement", Span(model.sources[0]), hint)


def _report(problem: Problem, statement: ir.Precedence) -> GraphReport:
    """Only the model up to the statement has a bearing, and only the tasks and arcs must have data."""
    model = problem.definition
    statements = (*model.statements[: model.statements.index(statement)], replace(statement, gives=()))
    instance = replace(problem, definition=replace(model, statements=statements)).bind()
    try:
        findings = examine(instance, statement)
    except ModelError as failure:
        found = dict.fromkeys((*instance.errors, *failure.diagnostics, *problem.dataset.diagnostics))
        raise ModelError(*found) from None
    optional = [
        model.declarations[name].name_span for name in (statement.cycle_time, statement.stations) if name
    ]
    found = dict.fromkeys((*problem.dataset.diagnostics, *instance.errors, *findings.diagnostics))
    return GraphReport(findings, tuple(d for d in found if not (d.code == NO_DATA and d.span in optional)))
