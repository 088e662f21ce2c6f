"""The relay, with events in the place of long calls."""

import signal
import sys
import threading
import time
from contextlib import closing
from itertools import pairwise

import pytest

from xlreserve.simulation.threads import aside, finishing


@pytest.fixture(autouse=True)
def _two_threads(monkeypatch):
    monkeypatch.setenv("XLRESERVE_THREADS", "2")


def test_small_tasks_stay_on_the_callers_thread_unless_one_steps_aside():
    threads = set()
    assert list(finishing(lambda _: threads.add(threading.current_thread()), range(5), large=False)) == [*range(5)]
    assert threads == {threading.current_thread()}


def test_tasks_come_in_order_though_a_later_one_ends_first():
    ended, second = [], threading.Event()

    def run(task):
        if task == 0:
            assert aside(lambda: second.wait(30))
        ended.append(task)
        second.set()

    assert list(finishing(run, range(4), large=False)) == [0, 1, 2, 3]
    assert ended[0] == 1 and sorted(ended) == [0, 1, 2, 3]


@pytest.mark.parametrize("failing", [0, 1])
def test_a_failure_on_either_thread_reaches_the_caller_and_leaves_no_thread(failing):
    before, second = threading.active_count(), threading.Event()

    def run(task):
        aside(lambda: second.wait(30)) if task == 0 else second.set()
        if task == failing:
            raise MemoryError

    with pytest.raises(MemoryError):
        list(finishing(run, range(4), large=False))
    assert threading.active_count() == before


def test_closing_gives_up_the_tasks_that_have_not_begun():
    begun = []

    def run(task):
        begun.append(task)
        aside(lambda: threading.Event().wait(0.001))

    with closing(finishing(run, range(100_000), large=False)) as finished:
        assert next(finished) == 0
    assert len(begun) < 100_000


def test_a_failure_on_the_second_thread_ends_the_run_at_once():
    begun, second = [], threading.Event()

    def run(task):
        begun.append(task)
        aside(lambda: second.wait(30)) if task == 0 else second.set()
        if task == 1:
            raise MemoryError

    with pytest.raises(MemoryError):
        list(finishing(run, range(100), large=False))
    assert begun == [0, 1]


def test_a_thread_that_waits_for_its_turn_has_the_next():
    begun, second = [], threading.Event()

    def run(task):
        begun.append(threading.current_thread())
        aside(lambda: second.wait(30)) if task == 0 else second.set()
        time.sleep(0.002)

    list(finishing(run, range(40), large=False))
    assert sum(one is not other for one, other in pairwise(begun)) > 10


@pytest.mark.skipif(sys.platform == "win32", reason="It sends a signal to one thread")
def test_ctrl_c_in_the_wait_for_a_turn_leaves_the_other_thread_its_own():
    ended, second = [], threading.Event()

    def run(task):
        if task == 0:
            aside(lambda: second.wait(30))
        else:
            second.set()
            time.sleep(0.02)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            time.sleep(0.02)
            aside(lambda: None)
        ended.append(task)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            list(finishing(run, range(2), large=False))
    finally:
        signal.signal(signal.SIGINT, before)
    assert ended == [1]


@pytest.mark.parametrize("large", [False, True])
def test_no_thread_is_started_in_the_browser(monkeypatch, large):
    threads = set()
    monkeypatch.setattr(sys, "platform", "emscripten")

    def run(_):
        threads.update(aside(threading.enumerate))

    before = set(threading.enumerate())
    assert list(finishing(run, range(4), large)) == [0, 1, 2, 3]
    assert threads == before
