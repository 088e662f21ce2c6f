"""Running a simulator in blocks, so that a seed gives the same figures on any number of threads."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Annotated, Protocol

import numpy as np

from xlreserve.base.arrays import Floats, Mask
from xlreserve.base.errors import ReserveError
from xlreserve.base.options import Option, Settings, whole
from xlreserve.results.model_error import ModelErrorOptions
from xlreserve.results.rates import CashFlowOptions
from xlreserve.simulation.target import TargetOptions
from xlreserve.simulation.threads import finishing

MAX_FIGURES = 125_000_000  # simulations times origins or periods: 1 GB

_BUFFER = 1024  # NumPy copies rows shorter than its buffer before it broadcasts over them
_WORTH_THREADS, _MANY_ROWS = 200_000, 18  # with fewer figures or rows, threads side by side are slower than one

_listener: ContextVar[Callable[[int, int], None] | None] = ContextVar("listener", default=None)
np.empty(2**23, np.uint8)  # once it has freed this much, glibc keeps the blocks' memory for reuse


class SimulationOptions(TargetOptions, CashFlowOptions, ModelErrorOptions, total=False):
    """What `simulate` honours, whatever the model."""

    sims: Annotated[int, Option(whole(2, 10_000_000), 10_000, "The number of simulations.")]
    seed: Annotated[int, Option(whole(0, 2**53 - 1), 1, "The same seed always gives the same figures.")]


@dataclass(frozen=True)
class Block:
    """Some consecutive simulations of a run, with a random stream of their own."""

    rng: np.random.Generator
    sims: slice
    tally: Counter[str] = field(default_factory=Counter)  # how many simulations met a rule, by the rule's wording

    @property
    def size(self) -> int:
        return self.sims.stop - self.sims.start

    def count(self, rule: str, met: Mask | np.bool_) -> None:
        """Tally the simulations that are marked. The note reads "In 3 of 10,000 simulations {rule}."."""
        if affected := int(np.count_nonzero(met)):
            self.tally[rule] += affected


class Simulator(Protocol):
    """Draws blocks of simulations, which run along the last axis of every array."""

    block_size: int  # set by the triangle's shape alone: the figures depend on it
    width: int  # the ages that `increments` covers, tail periods included

    def reserves(self, block: Block) -> Floats:
        """Ultimate less latest, by origin."""

    def increments(self, block: Block) -> Iterator[Floats]:
        """For each origin, its increments by age, zero in the past. From an equal block they add up to `reserves`."""


@contextmanager
def reporting_progress(listener: Callable[[int, int], None]) -> Iterator[None]:
    """Within the block, every run tells `listener` how many simulations are done, and of how many."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def block_at(settings: Settings, block_size: int, start: int) -> Block:
    rng = np.random.Generator(np.random.SFC64([settings.seed, start // block_size]))
    return Block(rng, slice(start, min(start + block_size, settings.sims)))


def run_blocks(
    settings: Settings, block_size: int, rows: int, draw: Callable[[Block, Floats], None]
) -> tuple[Floats, Counter[str]]:
    """An array of `rows` by `sims`, which `draw` fills a block at a time; and the sum of the blocks' tallies."""
    sims, listener = settings.sims, _listener.get()
    if sims * rows > MAX_FIGURES:
        raise ReserveError(
            f'{sims:,} simulations of this triangle are too many. Set "sims" to {MAX_FIGURES // rows:,} or less.'
        )
    figures, tally = np.empty((rows, sims)), Counter[str]()
    blocks = [block_at(settings, block_size, start) for start in range(0, sims, block_size)]

    @np.errstate(all="ignore")
    def run(block: Block) -> None:
        np.setbufsize(_BUFFER)  # until errstate is left
        draw(block, figures[:, block.sims])

    with closing(finishing(run, blocks, rows >= _MANY_ROWS and figures.size > _WORTH_THREADS)) as finished:
        for block in finished:
            tally.update(block.tally)
            if listener:
                listener(block.sims.stop, sims)
    return figures, tally
