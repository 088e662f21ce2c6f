"""Running a simulator in blocks, so that a seed gives the same figures on any number of threads."""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Annotated, Protocol, TypedDict, TypeVar

import numpy as np

from xlreserve.errors import ReserveError
from xlreserve.options import Option, Settings, whole
from xlreserve.triangle import Floats

MAX_FIGURES = 125_000_000  # simulations times origins or periods: 1 GB

_WORTH_THREADS = 200_000  # figures; below this, threads mostly wait for each other

T = TypeVar("T")
_listener: ContextVar[Callable[[int, int], None] | None] = ContextVar("listener", default=None)


class SimulationOptions(TypedDict, total=False):
    sims: Annotated[int, Option(whole(2, 10_000_000), 10_000, "The number of simulations.")]
    seed: Annotated[int, Option(whole(0, 2**53 - 1), 1, "The same seed always gives the same figures.")]


class Simulator(Protocol):
    """Draws blocks of simulations, which run along the last axis of every array."""

    block_size: int  # set by the triangle's shape alone: the figures depend on it
    width: int  # the ages that `increments` covers, tail periods included

    def reserves(self, rng: np.random.Generator, count: int, tally: Counter[str]) -> Floats:
        """Ultimate less latest, by origin. `tally` counts the simulations that met a rule, by the rule's wording."""

    def increments(self, rng: np.random.Generator, count: int) -> Iterator[Floats]:
        """For each origin, its future increments by age. From an equal `rng` they add up to `reserves`."""


@contextmanager
def reporting_progress(listener: Callable[[int, int], None]) -> Iterator[None]:
    """Within the block, every run tells `listener` how many simulations are done, and of how many."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def run_blocks(
    settings: Settings, block_size: int, rows: int, draw: Callable[[np.random.Generator, Floats], T]
) -> tuple[Floats, list[T]]:
    """An array of `rows` by `sims`, whose blocks `draw` fills from a stream each; and what `draw` returned."""
    sims, listener = settings.sims, _listener.get()
    if sims * rows > MAX_FIGURES:
        raise ReserveError(
            f'{sims:,} simulations of this triangle are too many. Set "sims" to {MAX_FIGURES // rows:,} or less.'
        )
    figures, starts = np.empty((rows, sims)), range(0, sims, block_size)

    @np.errstate(all="ignore")
    def run(start: int) -> T:
        rng = np.random.Generator(np.random.SFC64([settings.seed, start // block_size]))
        return draw(rng, figures[:, start : start + block_size])

    threads, outcomes = _threads() if figures.size > _WORTH_THREADS else 1, []
    with ThreadPoolExecutor(threads) as pool:
        for start, outcome in zip(starts, (pool.map if threads > 1 else map)(run, starts), strict=True):
            outcomes.append(outcome)
            if listener:
                listener(min(start + block_size, sims), sims)
    return figures, outcomes


def _threads() -> int:
    chosen = os.environ.get("XLRESERVE_THREADS", "")
    if chosen.isdecimal() and int(chosen):
        return int(chosen)
    return min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8)
