"""The relay, with events in the place of long calls."""

import threading
from contextlib import closing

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
