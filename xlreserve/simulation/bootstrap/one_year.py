"""Re-reserving: simulate the next year's amounts, add them to the triangle, and set the reserve again."""

from collections.abc import Iterator

import numpy as np

from xlreserve.base.arrays import Floats, Ints
from xlreserve.base.errors import Note
from xlreserve.base.options import Settings
from xlreserve.methods.chain_ladder import PatternEstimate
from xlreserve.methods.development.pattern import average_parts, develop, lowest
from xlreserve.methods.expected_loss import ExpectedLossEstimate
from xlreserve.methods.one_year import step_years
from xlreserve.simulation.bootstrap import projection
from xlreserve.simulation.core import Block, Simulator


class OneYear:
    """The year's increments are those of `simulator`, and the later ones are what the method then expects.

    Each of today's factors moves by as much as the year's outcome, against the expected one, moves its average.
    Without selections or a window, that is the average itself. The tail's factors stay as they are.
    """

    def __init__(self, simulator: Simulator, estimate: PatternEstimate, settings: Settings, notes: list[Note]) -> None:
        pattern, triangle = estimate.pattern, estimate.triangle
        self.simulator, self.estimate, self.drops = simulator, estimate, (settings.drop_high, settings.drop_low)
        self.block_size, self.width, ages = simulator.block_size, simulator.width, len(triangle.ages)
        periods = 1 / step_years(triangle, notes, '"horizon" cannot be one year. Leave it out.')
        in_year = triangle.calendar(self.width - ages) <= periods + 1e-9
        self.last = np.maximum(in_year.sum(1) - 1, triangle.last)
        self.tail_factors = np.pad(
            pattern.tail_factors, (0, self.width - 1 - len(pattern.all_factors)), constant_values=1
        )

        steps, known = np.arange(ages - 1), triangle.cumulative == triangle.cumulative
        new = (steps >= triangle.last[:, None]) & (steps < self.last[:, None])
        old = develop(triangle, settings.replace(last=None, drop_high=0, drop_low=0, tail=None)).used
        pairs = (known[:, :-1] & known[:, 1:]) | new
        window = pairs[::-1].cumsum(0)[::-1] <= (settings.last or len(pairs))
        self.old, self.new = old & window, new & window
        self.expected = self._averages([row[:, None] for row in estimate.projection], np.zeros_like(triangle.last))
        self.offsets = self._offsets()[:, None]
        notes.append(Note("Each simulation is the next year's movement plus the reserve that is set at its end."))

    def _offsets(self) -> Floats:
        """Take out the change that a year as expected would bring to a prior, as it does under Benktander's method."""
        estimate, latest = self.estimate, self.estimate.latest
        if not isinstance(estimate, ExpectedLossEstimate):
            return np.zeros_like(latest)
        cdf = projection.to_ultimate(np.append(estimate.factors, self.tail_factors))
        now, then = 1 / cdf[estimate.triangle.last], 1 / cdf[self.last]
        in_year = np.arange(estimate.expected.shape[1]) <= self.last[:, None]
        expected = latest + (estimate.expected * in_year).sum(1)
        return estimate.to_date(latest, now) / now * then - estimate.to_date(expected, then)

    def _averages(self, amounts: list[Floats], first: Ints) -> Floats:
        """Next year's average link ratios, NaN where there is none. Origin i's `amounts` start at age `first[i]`."""
        pattern, size = self.estimate.pattern, amounts[0].shape[1]
        averages = np.full((len(pattern.factors), size), np.nan)
        for j in np.flatnonzero(self.new.any(0)).tolist():
            old = pattern.triangle.cumulative[self.old[:, j], j : j + 2, None]
            new = np.array([amounts[i][j - first[i] : j - first[i] + 2] for i in np.flatnonzero(self.new[:, j])])
            if any(self.drops):
                groups = [self._trimmed(np.concatenate([np.broadcast_to(old, (len(old), 2, size)), new]))]
            else:
                groups = [old, new]
            parts = [average_parts(group[:, 0], group[:, 1], pattern.alpha) for group in groups]
            sums, volumes = (sum(both) for both in zip(*parts, strict=True))
            averages[j] = np.where(volumes * (pattern.volumes[j] or volumes) > 0, sums / volumes, np.nan)
        return averages

    def _trimmed(self, pairs: Floats) -> Floats:
        """With zeros for the pairs whose link ratios are dropped as the highest or the lowest."""
        for count, sign in zip(self.drops, (-1, 1), strict=True):
            if count:
                ratios = np.where(pairs[:, 0] != 0, sign * pairs[:, 1] / pairs[:, 0], np.nan)
                pairs = pairs * ~lowest(ratios, count)[:, None]
        return pairs

    def _year(self, block: Block) -> tuple[list[Floats], Floats, Floats]:
        """Each origin's increments in the year; and at its end, the amounts to be developed and the factors."""
        estimate, triangle = self.estimate, self.estimate.triangle
        spans = zip(self.simulator.increments(block), triangle.last, self.last, strict=True)
        moves = [cells[first : last + 1].copy() for cells, first, last in spans]  # from the latest age, which has none
        amounts = [latest + cells.cumsum(0) for latest, cells in zip(triangle.latest, moves, strict=True)]
        changes = self._averages(amounts, triangle.last) - self.expected
        lost = changes != changes
        block.count(projection.KEPT_FACTOR, lost[self.expected[:, 0] == self.expected[:, 0]].any(0))
        factors = projection.with_tail(estimate.factors[:, None] + np.where(lost, 0.0, changes), self.tail_factors)
        latest = np.array([path[-1] for path in amounts])
        return moves, projection.developing(estimate, block, latest, factors, self.last) + self.offsets, factors

    def reserves(self, block: Block) -> Floats:
        moves, amounts, factors = self._year(block)
        return np.array([cells.sum(0) for cells in moves]) + amounts * (projection.to_ultimate(factors)[self.last] - 1)

    def increments(self, block: Block) -> Iterator[Floats]:
        moves, amounts, factors = self._year(block)
        for i, (first, last) in enumerate(zip(self.estimate.triangle.last, self.last, strict=True)):
            later = projection.run_off(amounts[i], factors[last:])
            yield np.concatenate([np.zeros((first, block.size)), moves[i], later])
