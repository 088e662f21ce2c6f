"""A simulated distribution of the reserve, whichever model produced it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlreserve.cashflows import Schedule, schedule
from xlreserve.errors import Note
from xlreserve.options import Settings
from xlreserve.results import Columns, Result, probabilities, require_finite, variation, with_total
from xlreserve.simulation.core import Simulator, run_blocks
from xlreserve.triangle import Floats, Triangle

TABLE_LEVELS = (0.5, 0.75, 0.9, 0.95, 0.99, 0.995)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Distribution(Result):
    """The reserve is the mean of the simulations. `origin` is a label; left out, it means the total."""

    simulator: Simulator
    simulated: Floats  # ultimate less latest: a row for each origin and one for the total, a column for each simulation

    @cached_property
    def ibnr(self) -> Floats:
        return self.simulated[:-1].mean(1)

    @cached_property
    def standard_errors(self) -> Floats:
        """By origin, then in total."""
        return np.array([row.std(ddof=1) for row in self.simulated])

    @property
    def se(self) -> Floats:
        return self.standard_errors[:-1]

    @property
    def total_se(self) -> float:
        return float(self.standard_errors[-1])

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
        worst = np.sort(self.samples(origin))[::-1]
        count = (1 - probabilities(p)) * len(worst)
        return np.interp(count, np.arange(len(worst) + 1), np.append(0.0, worst.cumsum())) / count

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
        return schedule(self, self.simulator.width)

    @cached_property
    def payments(self) -> Floats:
        """A row for each future calendar period and a column for each simulation, which adds up to its reserve."""
        periods = self.schedule.periods

        def draw(rng: np.random.Generator, block: Floats) -> None:
            block[:] = 0.0
            for origin, increments in enumerate(self.simulator.increments(rng, block.shape[1])):
                for age in range(self.triangle.last[origin] + 1, len(increments)):
                    block[periods[origin, age]] += increments[age]

        return run_blocks(self.settings, self.simulator.block_size, len(self.schedule.years), draw)[0]

    @cached_property
    def _table_percentiles(self) -> Floats:
        return np.array([np.quantile(self._samples(row), TABLE_LEVELS) for row in range(len(self.simulated))]).T

    def columns(self) -> Columns:
        columns = super().columns()
        columns |= {"SE": self.standard_errors, "CV": variation(self.standard_errors, with_total(self.reserve))}
        return columns | dict(zip(map(level_name, TABLE_LEVELS), self._table_percentiles, strict=True))

    @property
    def nbytes(self) -> int:
        """The memory held now, with the cash flows if they have been asked for."""
        return sum(
            it.nbytes for it in (*vars(self).values(), *vars(self.simulator).values()) if isinstance(it, np.ndarray)
        )


def level_name(p: float) -> str:
    return f"P{100 * p:g}"


@np.errstate(all="ignore")
def simulate(simulator: Simulator, triangle: Triangle, settings: Settings, notes: Sequence[Note]) -> Distribution:
    def draw(rng: np.random.Generator, block: Floats) -> Counter[str]:
        tally: Counter[str] = Counter()
        block[:-1] = simulator.reserves(rng, block.shape[1], tally)
        block[-1] = block[:-1].sum(0)
        return tally

    simulated, tallies = run_blocks(settings, simulator.block_size, len(triangle.origins) + 1, draw)
    simulated.flags.writeable = False
    sims, total = settings.sims, simulated[-1]
    squares = (total - total.mean()) ** 2
    require_finite(squares.sum())
    own = [*notes]
    for rule, count in sum(tallies, Counter[str]()).items():
        own.append(Note(f"In {count:,} of {sims:,} simulations {rule}.", count > sims / 100))
    few = max(sims // 1000, 3)
    if sims < 1000:
        own.append(Note(f"{sims} simulations are too few for stable percentiles. Use 10,000 or more.", True))
    elif (share := np.partition(squares, -few)[-few:].sum() / squares.sum()) > 0.5:
        text = f"{few:,} extreme simulations give {share:.0%} of the variance, so the mean and the error are unstable."
        own.append(Note(f"{text} Trust the middle percentiles only, and compare with MACK_.", True))
    return Distribution(triangle=triangle, settings=settings, own_notes=own, simulator=simulator, simulated=simulated)
