"""A job for each segment, in parallel. A segment that fails keeps its reason and stops nothing."""

import math
import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, as_completed
from contextlib import ExitStack
from multiprocessing import get_context
from typing import Any, NamedTuple, Protocol

from xlreserve.base.errors import Note, reason_for

Job = Callable[[Any, list[Note]], Any]
"""Work on one segment, which may add notes. To run in other processes it must be picklable."""

_WORTH_STARTING = 3.0  # seconds of work left, for which other processes repay their start
_BATCHES = 200


class Keyed(Protocol):
    @property
    def key(self) -> tuple[str, ...]: ...


class Outcome(NamedTuple):
    """A job's value for one segment, or None and the reason."""

    key: tuple[str, ...]
    value: Any
    reason: str | None
    notes: Sequence[Note]


def run_segments(
    job: Job,
    segments: Sequence[Keyed],
    executor: Executor | None = None,
    *,
    workers: int | None = 1,
    progress: Callable[[int], object] = lambda done: None,
) -> list[Outcome]:
    """Each segment's outcome, in order. `progress` is told how many more are done.

    An executor is used as it is, and left open. Without one, `workers` processes are started; with None, one for
    each core, but only once the first segments have shown that this will save time.
    """
    outcomes: list[Outcome] = []
    began = time.perf_counter()
    while executor is None and workers in (None, 1) and len(outcomes) < len(segments):
        outcomes += _attempt(job, [segments[len(outcomes)]])
        progress(1)
        spent, left = time.perf_counter() - began, len(segments) - len(outcomes)
        if workers is None and spent > 0.3 and left > 1 and spent / len(outcomes) * left > _WORTH_STARTING:
            workers = os.cpu_count() or 1
    rest = segments[len(outcomes) :]
    if not rest:
        return outcomes
    with ExitStack() as stack:
        if executor is None:
            executor = ProcessPoolExecutor(min(workers or 1, len(rest), 61), get_context("spawn"))  # Windows allows 61
            stack.callback(executor.shutdown, cancel_futures=True)
        return outcomes + _spread(job, rest, executor, progress)


def _spread(
    job: Job, segments: Sequence[Keyed], executor: Executor, progress: Callable[[int], object]
) -> list[Outcome]:
    size = math.ceil(len(segments) / _BATCHES)
    batches: dict[Future[list[Outcome]], Sequence[Keyed]] = {}
    try:
        for at in range(0, len(segments), size):
            batches[_submit(executor, job, segments[at : at + size])] = segments[at : at + size]
        for future in as_completed(batches):
            progress(len(batches[future]))
    finally:
        for future in batches:
            future.cancel()
    outcomes = []
    for future, batch in batches.items():
        error = future.exception()
        reason = f"Its worker failed ({error!r}). Run it again with fewer workers."
        outcomes += [Outcome(it.key, None, reason, ()) for it in batch] if error else future.result()
    return outcomes


def _submit(executor: Executor, job: Job, batch: Sequence[Keyed]) -> Future[list[Outcome]]:
    try:
        return executor.submit(_attempt, job, batch)
    except BrokenExecutor as error:
        failed: Future[list[Outcome]] = Future()
        failed.set_exception(error)
        return failed


def _attempt(job: Job, segments: Sequence[Keyed]) -> list[Outcome]:
    outcomes = []
    for segment in segments:
        notes: list[Note] = []
        try:
            outcomes.append(Outcome(segment.key, job(segment, notes), None, notes))
        except Exception as error:
            outcomes.append(Outcome(segment.key, None, reason_for(error), notes))
    return outcomes
