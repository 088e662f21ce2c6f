"""A simulated distribution of the reserve, whichever model produced it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.errors import Note, listed
from xlreserve.base.options import Settings, declared
from xlreserve.results.cashflows import Schedule, schedule
from xlreserve.results.model_error import Shocks, widen
from xlreserve.results.ranges import tail_mean
from xlreserve.results.rates import CashFlowOptions
from xlreserve.results.result import Columns, UncertainResult, probabilities, variation, with_total
from xlreserve.simulation.core import Block, Simulator, block_at, run_blocks
from xlreserve.simulation.steadiness import Doubts, judge
from xlreserve.simulation.target import Scaling, read_target, scale_to
from xlreserve.triangle import Triangle

TABLE_LEVELS = (0.5, 0.75, 0.9, 0.95, 0.99, 0.995)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Distribution(UncertainResult):
    """The reserve is the mean of the simulations. `origin` is a label; left out, it means the total.

    Check `doubts` before relying on the mean or the error. Worksheet functions refuse what it doubts.
    """

    simulator: Simulator
    simulated: Floats  # ultimate less latest: a row for each origin and one for the total, a column for each simulation
    doubts: Doubts
    scaling: Scaling | None = None
    shocks: Shocks | None = None

    @cached_property
    def ibnr(self) -> Floats:
        return self.simulated[:-1].mean(1)

    @cached_property
    def standard_errors(self) -> Floats:
        """By origin, then in total."""
        return np.array([row.std(ddof=1) for row in self.simulated])

    def samples(self, origin: object = None) -> Floats:
        """The simulated reserves, in the order in which they were drawn."""
        return self._samples(self.row(origin))

    def _samples(self, row: int) -> Floats:
        return self.simulated[row] + with_total(self.case_reserve)[row]

    def percentile(self, p: Any, origin: object = None) -> Any:
        """Interpolated between simulations, as PERCENTILE.INC does. `p` is a probability or an array of them."""
        return np.quantile(self.samples(origin), probabilities(p))

    def percentile_error(self, p: Any, origin: object = None) -> Any:
        """The standard error of a percentile that is due to the finite number of simulations."""
        levels, samples = probabilities(p), self.samples(origin)
        reach = 2 * np.sqrt(levels * (1 - levels) / len(samples))
        low, high = np.maximum(levels - reach, 0), np.minimum(levels + reach, 1)
        return (np.quantile(samples, high) - np.quantile(samples, low)) / (high - low) * reach / 2

    def tvar(self, p: Any, origin: object = None) -> Any:
        """The mean of the worst 1 − p of the simulations."""
        return tail_mean(np.sort(self.samples(origin))[::-1], probabilities(p))

    def histogram(self, bins: int = 40, origin: object = None) -> tuple[Floats, Floats]:
        """Edges and counts of equal bins from the 0.1st to the 99.9th percentile. The end bins take the rest."""
        samples = self.samples(origin)
        low, high = np.quantile(samples, [0.001, 0.999])
        if high - low <= 1e-9 * abs(high):
            low, high = low - max(abs(low), 1) / 2, high + max(abs(high), 1) / 2
        counts, edges = np.histogram(samples.clip(low, high), bins, (low, high))
        return edges, counts.astype(float)

    @cached_property
    def schedule(self) -> Schedule:
        return schedule(self, self.simulator.width, self.settings)

    @cached_property
    def payments(self) -> Floats:
        """A row for each future calendar period and a column for each simulation. With inflation, not discounted.

        Times `schedule.discounts`, which are 1 without the option `discount`, each column adds up to its reserve.
        """
        timing, last = self.schedule, self.triangle.last

        def draw(block: Block, out: Floats) -> None:
            out[:] = 0.0
            for origin, increments in enumerate(self._increments(block)):
                for age in range(last[origin], len(increments)):
                    out[timing.periods[origin, age]] += increments[age]

        payments = run_blocks(self.settings, self.simulator.block_size, len(timing.years), draw)[0]
        payments *= (timing.prices * timing.discounts)[:, None]
        if self.shocks:
            self.shocks.add_to_payments(payments)
        payments /= timing.discounts[:, None]
        payments.flags.writeable = False
        return payments

    def _increments(self, block: Block) -> Iterator[Floats]:
        increments = self.simulator.increments(block)
        return self.scaling.of_increments(increments) if self.scaling else increments

    def _revalued(self) -> Floats:
        """The same simulations, with each payment inflated and discounted."""
        timing = self.schedule
        weights = (timing.prices * timing.discounts)[timing.periods]

        def draw(block: Block, out: Floats) -> None:
            for origin, increments in enumerate(self._increments(block)):
                out[origin] = np.einsum("j,js", weights[origin], increments)
            out[-1] = out[:-1].sum(0)

        return run_blocks(self.settings, self.simulator.block_size, len(self.simulated), draw)[0]

    @cached_property
    def _table_percentiles(self) -> Floats:
        return np.array([np.quantile(self._samples(row), TABLE_LEVELS) for row in range(len(self.simulated))]).T

    def columns(self) -> Columns:
        columns = super().columns()
        columns |= {"SE": self.standard_errors, "CV": variation(self.standard_errors, with_total(self.reserve))}
        columns |= dict(zip(map(level_name, TABLE_LEVELS), self._table_percentiles, strict=True))
        return columns | {"Model SE": self.shocks.se} if self.shocks else columns

    @cached_property
    def _fixed_bytes(self) -> int:
        return _bytes_held((self.simulated, self.simulator, self.scaling, self.shocks), set())

    @property
    def nbytes(self) -> int:
        """The memory held now, with the cash flows if they have been asked for."""
        return self._fixed_bytes + (self.payments.nbytes if "payments" in vars(self) else 0)


def _bytes_held(it: object, seen: set[int]) -> int:
    if id(it) in seen:
        return 0
    seen.add(id(it))
    if isinstance(it, np.ndarray):
        return it.nbytes
    parts = it if isinstance(it, list | tuple) else [*getattr(it, "__dict__", {}).values()]
    return 0 if callable(it) else sum(_bytes_held(part, seen) for part in parts)


def level_name(p: float) -> str:
    return f"P{100 * p:g}"


@np.errstate(all="ignore")
def simulate(
    simulator: Simulator,
    triangle: Triangle,
    settings: Settings,
    notes: Sequence[Note],
    expected: float | None = None,
    chains: int = 0,
    first_order: bool = False,
) -> Distribution:
    """Run the simulator; then scale to the target, inflate and discount, and add model error, in that order.

    `expected` is the ultimate less latest of the method behind the simulator, which the mean ought to be near.
    `chains` is the number of Markov chains that the simulations come from in turn, if they do.
    `first_order` marks an ODP bootstrap that is refitted so, which has its own allowance for model error.
    """

    def draw(block: Block, out: Floats) -> None:
        out[:-1] = simulator.reserves(block)
        np.add.reduce(out[:-1], out=out[-1])

    target = read_target(triangle, settings)
    simulated, tally = run_blocks(settings, simulator.block_size, len(triangle.origins) + 1, draw)
    doubts = judge(simulated[-1], settings, expected if target is None else None, chains)
    own, scaling = [*notes, *_cautions(settings.sims, tally), *doubts.notes], None
    if target is not None:
        sample = simulator.increments(block_at(settings, simulator.block_size, 0))
        scaling = scale_to(target, simulated, sample, triangle, settings, own)
    result = Distribution(
        triangle=triangle,
        settings=settings,
        own_notes=own,
        simulator=simulator,
        simulated=simulated,
        doubts=doubts,
        scaling=scaling,
    )
    if applied := [name for name in declared(CashFlowOptions) if settings.in_force.get(name)]:
        own += [*result.schedule.notes, Note(f"The reserve, and so the ultimate, allows for {listed(applied)}.")]
        simulated = result._revalued()
    shocks = widen(simulated, triangle, settings, own, first_order)
    simulated.flags.writeable = False
    return replace(result, simulated=simulated, shocks=shocks) if applied or shocks else result


def _cautions(sims: int, tally: Counter[str]) -> Iterator[Note]:
    for rule, count in tally.items():
        yield Note(f"In {count:,} of {sims:,} simulations {rule}.", count > sims / 100)
    if sims < 1000:
        yield Note(f"{sims} simulations are too few for stable percentiles. Use 10,000 or more.", True)
