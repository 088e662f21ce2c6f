"""Sharing a run's blocks among threads. Each block has its own random stream, so no figure depends on how."""

import os
import sys
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from contextvars import ContextVar, copy_context
from threading import Lock, RLock
from typing import TypeVar

Task = TypeVar("Task")
Value = TypeVar("Value")

_relay: ContextVar[tuple[Callable[[], None], Callable[[], None]] | None] = ContextVar("relay", default=None)


def finishing(run: Callable[[Task], None], tasks: Sequence[Task], large: bool) -> Generator[Task, None, None]:
    """Run the tasks, and yield them in order as they are done. Closing the generator gives up those not yet begun.

    `large` tasks spend their time in long NumPy calls, and run side by side. In small ones, threads would mostly wait
    for the interpreter, so one thread works at a time, and hands over only for a call that is made `aside`.
    """
    if large and (threads := _count()) > 1:
        with ThreadPoolExecutor(threads) as pool:
            yield from (task for task, _ in zip(tasks, pool.map(run, tasks), strict=True))
    else:
        yield from _in_relay(run, tasks)


def aside(call: Callable[[], Value]) -> Value:
    """Make a long call that needs no interpreter. In a relay, a second thread goes on with the next task meanwhile."""
    if (relay := _relay.get()) is None:
        return call()
    hand_over, take_turn = relay
    hand_over()
    try:
        return call()
    finally:
        take_turn()


def _in_relay(run: Callable[[Task], None], tasks: Sequence[Task]) -> Generator[Task, None, None]:
    turn, next_up, waiting, context = RLock(), Lock(), deque(enumerate(tasks)), copy_context()
    done, helpers, yielded = set[int](), list[Future[None]](), 0

    def take_turn() -> None:
        with next_up:  # or a thread could take turn after turn, while progress and cancelling wait for the other
            turn.acquire()

    def hand_over() -> None:
        if waiting and not helpers and _count() > 1:
            helpers.append(pools.enter_context(ThreadPoolExecutor(1)).submit(context.copy().run, help_out))
        turn.release()

    def run_next() -> None:
        (take_turn if helpers else turn.acquire)()
        try:
            place, task = waiting.popleft()
        except IndexError:  # the other thread has taken the last, or has left
            pass
        else:
            run(task)
            done.add(place)
        turn.release()

    def leave() -> None:
        waiting.clear()
        with suppress(RuntimeError):  # Ctrl+C may come with or without the turn, and only its owner can release it
            turn.release()

    def help_out() -> None:
        try:
            while waiting:
                run_next()
        finally:
            leave()

    context.run(_relay.set, (hand_over, take_turn))
    with ExitStack() as pools:
        try:
            while yielded < len(tasks):
                if yielded in done:
                    yield tasks[yielded]
                    yielded += 1
                elif waiting:
                    context.run(run_next)
                else:
                    helpers[0].result()
        finally:
            leave()


def _count() -> int:
    if sys.platform == "emscripten":  # Pyodide cannot start a thread
        return 1
    chosen = os.environ.get("XLRESERVE_THREADS", "")
    if chosen.isdecimal() and int(chosen):
        return int(chosen)
    return min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8)
