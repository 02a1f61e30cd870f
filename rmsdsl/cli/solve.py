"""`rmsdsl solve`."""

import sys

import click

from rmsdsl.cli.common import (
    NO_SOLUTION,
    Amount,
    Inputs,
    json_option,
    model_inputs,
    objective_option,
    print_json,
    show_warnings,
)


@click.command("solve")
@model_inputs
@objective_option
@click.option(
    "--solver", metavar="NAME", help="highs, scip or ampl:NAME. [default: highs, or scip if not linear]"
)
@click.option(
    "--time-limit", type=Amount(), metavar="S", help="Stop after S seconds, with the best solution so far."
)
@click.option(
    "--gap",
    type=Amount(),
    metavar="G",
    help="Stop within this share of the optimum, such as 0.01. [default: 0]",
)
@json_option
def command(
    inputs: Inputs,
    objective: str | None,
    solver: str | None,
    time_limit: float | None,
    gap: float | None,
    as_json: bool,
) -> None:
    """Solve the model and print the solution."""
    from rmsdsl.results.solving import solve_problem
    from rmsdsl.solvers import Options, quiet_stdout

    with quiet_stdout():
        solution = solve_problem(inputs.load()._problem, objective, Options(solver, time_limit, gap))
    show_warnings(solution.diagnostics)
    if as_json:
        print_json(solution.to_dict())
    else:
        click.echo(f"{solution.status}: {solution.objective}")
    sys.exit(0 if solution.ok else NO_SOLUTION)
