"""Ctrl-C at the moment that a solver's run is handed to its thread."""

from threading import Event

import pytest

from rmsdsl.solvers import running


def test_a_run_that_has_begun_is_stopped_and_waited_for(monkeypatch):
    submit, begun, stopped = running._THREADS.submit, Event(), Event()

    def interrupted_submit(*task):
        submit(*task)
        begun.wait()
        raise KeyboardInterrupt

    monkeypatch.setattr(running._THREADS, "submit", interrupted_submit)
    assert running.run_interruptibly(lambda: (begun.set(), stopped.wait(60)), stopped.set)
    assert stopped.is_set()


def test_a_run_that_has_not_begun_never_does(monkeypatch):
    queued, ran = [], Event()

    def interrupted_submit(task, done):
        queued.append(task)
        raise KeyboardInterrupt

    monkeypatch.setattr(running._THREADS, "submit", interrupted_submit)
    with pytest.raises(KeyboardInterrupt):
        running.run_interruptibly(ran.set, lambda: None)
    queued[0]()
    assert not ran.is_set()
