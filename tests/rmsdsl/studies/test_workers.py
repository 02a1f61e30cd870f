"""Real processes: local workers, a Dask cluster on loopback, and the signals that end them."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

import psutil
import pytest
from joblib.externals.loky.backend.queues import Queue

import rmsdsl
from rmsdsl import pareto, sweep
from rmsdsl.studies.running import local, runner
from support import command_line, run
from support.studies import PLAN, SLOW, Knapsack, saved_in, small_knapsack, values_of, wait_until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the tests send POSIX signals")


def heed_ctrl_c():
    """Tests that run in a shell's background would hand down that it is ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextmanager
def started(arguments, folder):
    """A process in a group of its own, as a shell starts it."""
    folder.mkdir(exist_ok=True)
    with (folder / "out.txt").open("w") as out, (folder / "err.txt").open("w") as err:
        process = subprocess.Popen(
            arguments, cwd=folder, stdout=out, stderr=err, start_new_session=True, preexec_fn=heed_ctrl_c
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_small_study_starts_no_workers(monkeypatch):
    monkeypatch.setattr(runner, "SECONDS_AT_HOME", 1000)
    monkeypatch.setattr(runner, "_TRIAL_SECONDS", 1000)
    monkeypatch.setattr(local, "LocalWorkers", None)
    assert sweep(rmsdsl.loads(PLAN), {"capacity": [4, 8]}, jobs=2).solved == 2


def test_workers_find_the_whole_front_though_one_is_killed(monkeypatch):
    monkeypatch.setattr(runner, "SECONDS_AT_HOME", 0)
    submit, sent = local.LocalWorkers.submit, []

    def submit_and_kill(workers, work):
        sent.append(submit(workers, work))
        if len(sent) == 1:
            os.kill(next(iter(next(iter(workers._pools))._processes)), signal.SIGKILL)
        return sent[-1]

    monkeypatch.setattr(local.LocalWorkers, "submit", submit_and_kill)
    case = small_knapsack()
    assert values_of(pareto(case.model, method="epsilon", jobs=2)) == case.front
    assert sent[0].exception() is not None


def test_a_solve_that_always_kills_its_worker_is_a_row(monkeypatch):
    monkeypatch.setattr(runner, "SECONDS_AT_HOME", 0)
    submit = local.LocalWorkers.submit

    def submit_and_kill(workers, work):
        future = submit(workers, work)
        for pool, last in workers._pools.items():
            if last is future:
                os.kill(next(iter(pool._processes)), signal.SIGKILL)
        return future

    monkeypatch.setattr(local.LocalWorkers, "submit", submit_and_kill)
    (row,) = sweep(rmsdsl.loads(PLAN), {"capacity": [4]}, jobs=2).scenarios
    assert (row.status, row.diagnostics[0].code) == ("error", "E633")


def test_closed_workers_leave_no_thread_to_be_cut_off_at_exit(monkeypatch):
    feed = Queue._feed

    def feed_and_linger(*arguments):
        feed(*arguments)
        time.sleep(0.2)

    monkeypatch.setattr(Queue, "_feed", staticmethod(feed_and_linger))
    before = set(threading.enumerate())
    workers = local.LocalWorkers(1)
    assert workers.submit(int).result() == 0
    workers.close()
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("ending", [signal.SIGINT, pytest.param(signal.SIGKILL, marks=pytest.mark.slow)])
def test_an_ended_sweep_leaves_its_results_and_no_workers(ending, tmp_path):
    (tmp_path / "model.rms").write_text(SLOW)
    (tmp_path / "cases.csv").write_text("n,hard\n1,0\n2,1\n3,0\n4,0\n")
    arguments = [
        "sweep",
        tmp_path / "model.rms",
        "--scenarios",
        tmp_path / "cases.csv",
        "--results",
        tmp_path / "r",
    ]
    with started(command_line(*arguments, "-j", 2), tmp_path) as process:
        wait_until(lambda: len(saved_in(tmp_path / "r")) == 3)
        children = psutil.Process(process.pid).children(recursive=True)
        # A terminal sends Ctrl-C to the whole group; kill -9 hits one process.
        (os.killpg if ending == signal.SIGINT else os.kill)(process.pid, ending)
        process.wait(60)
        assert len(children) >= 2
        wait_until(lambda: all(map(is_gone, children)))
    if ending == signal.SIGINT:
        assert process.returncode == 130
        assert (
            (tmp_path / "err.txt").read_text().splitlines()[-1].startswith("interrupted; the finished solves")
        )
        assert "Traceback" not in (tmp_path / "err.txt").read_text()
    resumed = json.loads(run(*arguments, "--where", "hard == 0", "--json").stdout)
    assert ([row["objective"] for row in resumed["scenarios"]], resumed["solved"]) == ([1, 3, 4], 0)


def test_a_front_resumes_after_kill_9(tmp_path):
    case = Knapsack(lambda chance: chance.randint(1, 99), n=8)
    (tmp_path / "model.rms").write_text(case.text)
    arguments = [
        "pareto",
        tmp_path / "model.rms",
        "--method",
        "epsilon",
        "--results",
        tmp_path / "r",
        "-j",
        1,
        "--json",
    ]
    with started(command_line(*arguments), tmp_path) as process:
        wait_until(lambda: len(saved_in(tmp_path / "r")) >= 4)
        process.kill()
    kept = len(saved_in(tmp_path / "r"))
    resumed = json.loads(run(*arguments).stdout)
    assert [tuple(point["values"]) for point in resumed["points"]] == case.front
    assert resumed["reused"] == kept and resumed["solved"] > 0


def test_a_dask_cluster_with_no_shared_files_survives_a_killed_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    dask = [sys.executable, "-m", "dask"]
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    note = tmp_path / "scheduler" / "address.json"
    with started([*dask, "scheduler", *loopback, "--port", "0", "--scheduler-file", note], note.parent):
        wait_until(lambda: note.exists() and note.read_text().rstrip().endswith("}"))
        address = json.loads(note.read_text())["address"]
        worker = [
            *dask,
            "worker",
            address,
            *loopback,
            "--nthreads",
            "1",
            "--no-nanny",
            "--local-directory",
            ".",
        ]
        home = tmp_path / "home"
        home.mkdir()
        (home / "model.rms").write_text(SLOW)
        (home / "cases.csv").write_text("n,hard\n1,1\n" + "".join(f"{n},0\n" for n in range(2, 8)))
        arguments = ["model.rms", "--scenarios", "cases.csv", "--time-limit", 1, "--results", "r", "--json"]
        with (
            started([*worker, "--name", "a"], tmp_path / "a") as first,
            started([*worker, "--name", "b"], tmp_path / "b") as second,
            distributed.Client(address, set_as_default=False) as client,
        ):
            client.wait_for_workers(2, timeout=120)
            names = {at: info["name"] for at, info in client.scheduler_info()["workers"].items()}
            with started(command_line("sweep", *arguments, "--scheduler", address), home) as study:
                busy = []
                wait_until(
                    lambda: busy.extend(at for at, tasks in client.processing().items() if tasks) or busy
                )
                {"a": first, "b": second}[names[busy[0]]].kill()
                (home / "model.rms").unlink()
                (home / "cases.csv").unlink()
                assert study.wait(180) == 0, (home / "err.txt").read_text()
            case = small_knapsack()
            assert values_of(pareto(case.model, method="epsilon", scheduler=address)) == case.front
    rows = json.loads((home / "out.txt").read_text())["scenarios"]
    assert [row["objective"] for row in rows[1:]] == [2, 3, 4, 5, 6, 7]
    assert rows[0]["stopped_by"] == "time_limit" and len(saved_in(home / "r")) == 7


def test_an_unreachable_scheduler_gets_a_clear_message():
    dask = pytest.importorskip("dask")
    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(rmsdsl.ModelError, match="cannot reach a Dask scheduler"):
            sweep(
                rmsdsl.loads(PLAN), {"capacity": [4]}, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}"
            )


def test_a_missing_extra_gets_a_clear_message(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(rmsdsl.ModelError, match=r"pip install 'rmsdsl\[dask\]'"):
        sweep(rmsdsl.loads(PLAN), {"capacity": [4]}, scheduler="nonsense://")
