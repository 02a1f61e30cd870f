"""Times rmsdsl and its peers from source to MPS and LP files. The method is in docs/performance.md."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from compiling import tools
from compiling.cases import EXAMPLES, Case, cases
from compiling.measure import Limits, best_runs
from compiling.report import Results, markdown

_FINGERPRINT = Path(__file__).resolve().parent / "compiling" / "fingerprint.py"


def main() -> int:
    options = _parser().parse_args()
    limits = Limits(max(options.repeats, 1), options.time_cap, options.memory_cap)
    for peer in options.peers:
        tools.install(peer)
    results, known = Results(), cases(options.small, options.osemosys or Path())
    for name in options.models:
        with tempfile.TemporaryDirectory() as folder:
            if name == "start-up":
                _time_start_up("linopy" in options.peers, Path(folder), limits, results)
            elif name == "osemosys" and not options.osemosys:
                print("osemosys is left out: name a checkout of it with --osemosys", file=sys.stderr)
            else:
                _time_case(name, known[name], options.peers, Path(folder), limits, results)
    print(markdown(results))
    runs = [*results.runs.values(), *results.starts.values()]
    return int(any(run.failure for run in runs) or not all(results.same.values()))


def _parser() -> argparse.ArgumentParser:
    models = ["start-up", *cases(False, Path())]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", choices=models, default=models)
    parser.add_argument("--peers", nargs="*", choices=tools.PEERS, default=tools.PEERS)
    parser.add_argument(
        "--osemosys", type=Path, metavar="FOLDER", help="a checkout of OSeMOSYS/OSeMOSYS_GNU_MathProg"
    )
    parser.add_argument("--repeats", type=int, default=7, help="of each short run (default: 7)")
    parser.add_argument("--small", action="store_true", help="tiny instances, to try the set-up")
    parser.add_argument("--time-cap", type=int, default=180, metavar="S", help="on each run (default: 180)")
    parser.add_argument(
        "--memory-cap", type=float, default=12, metavar="GB", help="on each run (default: 12)"
    )
    return parser


def _time_case(
    name: str, case: Case, peers: list[str], folder: Path, limits: Limits, results: Results
) -> None:
    arguments = case.prepare(folder)
    outputs = {(tool, form): folder / f"{tool}.{form}" for tool, form in tools.runs_of(case, peers)}
    commands = {path.name: tools.command(tool, case, arguments, path) for (tool, _), path in outputs.items()}
    runs, files = best_runs(commands, folder, limits), {}
    for (tool, form), output in outputs.items():
        run = runs[output.name]
        print(name, output.name, run.failure or f"{run.seconds:.2f} s", file=sys.stderr)
        results.runs[name, tool, form] = run
        if not run.failure:
            files[name, tool, form] = output
    if files:
        print(name, "reading the files back", file=sys.stderr)
        found = json.loads(subprocess.check_output([sys.executable, _FINGERPRINT, *files.values()]))
        results.same |= dict(zip(files, found["same"], strict=True))
        results.nonzeros[name] = found["nonzeros"]


def _time_start_up(with_linopy: bool, folder: Path, limits: Limits, results: Results) -> None:
    model = str(EXAMPLES / "lot_sizing.rms")
    commands = {
        "rmsdsl --help": [*tools.RMSDSL, "--help"],
        "rmsdsl check": [*tools.RMSDSL, "check", model],
        "rmsdsl compile": [*tools.RMSDSL, "compile", model],
        "rmsdsl compile --to mps": [*tools.RMSDSL, "compile", model, "--to", "mps"],
    }
    if with_linopy:
        commands["import linopy"] = [tools.python_of("linopy"), "-c", "import linopy"]
    results.starts = best_runs(commands, folder, limits)


if __name__ == "__main__":
    sys.exit(main())
