"""The ODP bootstrap to first order, for triangles whose pseudo-data can leave a factor with next to no denominator.

A ratio whose denominator can reach zero has no mean and no variance, so more simulations never settle. Whether that
threatens is judged from the fit alone: every seed and every number of simulations then gets the same treatment.
"""

from collections.abc import Iterator

import numpy as np

from xlreserve.base.arrays import Floats, Mask
from xlreserve.base.errors import Note
from xlreserve.methods.expected_loss import ExpectedLossEstimate
from xlreserve.simulation.bootstrap import projection
from xlreserve.simulation.bootstrap.odp import OdpBootstrap
from xlreserve.simulation.core import Block
from xlreserve.simulation.steadiness import tolerated_miss

STEP = 1e-6
"""Errors are shrunk by this and their effects enlarged again, which takes the derivative of any method."""

_SAFE_CV = 0.1  # of a denominator; below it the chance is not worth working out
_NEAR_ZERO = 0.1  # as a share of the fitted denominator
_MOST_CHANCE = 1e-3  # of Chernoff's bound, which is some ten times the chance itself
_TRIAL = 2500  # simulations


def steadied(plain: OdpBootstrap, notes: list[Note], to_match: bool) -> "OdpBootstrap | FirstOrder":
    """The simulator to use. With `to_match` it is to first order in any case, like a run that it is compared with."""
    if (steps := _fragile_steps(plain)).any():
        cause = f"The pseudo-data behind the factor from {plain.pattern.steps(steps)} can come near zero"
    elif plain.pattern.alpha != 1 and _is_biased(plain):
        cause = "Errors in the pseudo-data would bias this average of the link ratios"
    elif to_match:
        cause = "The run that this one is compared with needs it"
    else:
        return plain
    effect = 'every simulation is refitted to first order. The range is less skewed for it: compare "model" mack.'
    notes.append(Note(f"{cause}, so {effect}"))
    return FirstOrder(plain)


def _is_biased(plain: OdpBootstrap) -> bool:
    """Whether a trial with a seed of its own comes near to the miss at which a run's mean is doubted."""
    total = plain.reserves(Block(np.random.default_rng(0), slice(0, _TRIAL))).sum(0)
    expected = plain.estimate.expected.sum()
    return bool(abs(total.mean() - expected) > 0.8 * tolerated_miss(expected, total.std()))


def _fragile_steps(plain: OdpBootstrap) -> Mask:
    """The steps whose factor varies, and has a denominator that is too likely to come near zero."""
    pattern, spread = plain.pattern, plain.errors.spread
    # Bornhuetter-Ferguson and Cape Cod divide by the factor, and so by the amounts at the end of its step.
    ages = np.s_[1:] if isinstance(plain.estimate, ExpectedLossEstimate) else np.s_[:-1]
    used = pattern.used & (spread[:, 1:] * pattern.used).any(0)
    used[:, : pattern.triangle.last.min()] = False

    def denominators(cells: Floats) -> Floats:
        """A row of sums by step, or under the simple average a row for each origin."""
        amounts = np.where(used, cells.cumsum(1)[:, ages], 0.0)
        return amounts.sum(0, keepdims=True) if pattern.alpha else amounts

    sizes, deviations = denominators(plain.fitted), np.sqrt(denominators(spread**2))
    doubtful = deviations > _SAFE_CV * np.abs(sizes)
    if not doubtful.any():
        return np.zeros(len(pattern.factors), dtype=bool)
    # The best tilt for a normal denominator is about size / variance. Skewed errors want more or less.
    tilts = (np.abs(sizes) / deviations**2)[doubtful].clip(0.1 / deviations[doubtful])
    grid = np.exp2(np.arange(np.log2(tilts.min() / 8), np.log2(tilts.max() * 16), 0.5))
    grid = grid[np.abs(np.log(grid / tilts.mean())).argsort()]  # the likeliest first, which often settles it
    bounds = np.zeros_like(sizes)
    for sign in set(np.sign(sizes[doubtful]).tolist()):
        for tilt, cumulants in zip(sign * grid, plain.errors.cumulants(-sign * grid), strict=True):
            logs = denominators(cumulants) - tilt * (1 - _NEAR_ZERO) * sizes
            np.fmin(bounds, logs, out=bounds, where=sign * sizes > 0)
            if not (doubtful := doubtful & (bounds > np.log(_MOST_CHANCE))).any():  # more tilts only lower a bound
                break
    return np.asarray(doubtful.any(0))


class FirstOrder:
    """The future means move in proportion to the pseudo-data's errors, so the mean and error are the model's own."""

    def __init__(self, plain: OdpBootstrap) -> None:
        self.plain, self.width, self.block_size = plain, plain.width, plain.block_size
        self.expected, self.last = plain.estimate.expected, plain.pattern.triangle.last
        self.variances = np.abs(self.expected) * (plain.unit if plain.dispersions is None else plain.dispersions.T)
        plain.errors.centre()
        self.unmoved = self._refit(Block(np.random.default_rng(0), slice(0, 1)), 0.0)

    def _refit(self, block: Block, scale: float) -> tuple[Floats, Floats]:
        draw = self.plain.errors.drawing(block.rng)
        amounts, factors = self.plain.refit(block, lambda cells, out: draw(cells, out) * scale)
        return amounts, projection.with_tail(factors, self.plain.pattern.tail_factors)

    def _around(self, block: Block, means: Floats, variances: Floats) -> Floats:
        """Process error whose variance is in proportion to each simulation's mean, and averages `variances`."""
        sizes = np.abs(means)
        typical = sizes.mean(1, keepdims=True)
        return self.plain.process.around(block.rng, means, variances[:, None] * np.where(typical, sizes / typical, 1.0))

    def _reserves(self, block: Block, moved: tuple[Floats, Floats]) -> Floats:
        after, before = (it * (projection.to_ultimate(factors)[self.last] - 1) for it, factors in (moved, self.unmoved))
        return self._around(block, self.expected.sum(1)[:, None] + (after - before) / STEP, self.variances.sum(1))

    def reserves(self, block: Block) -> Floats:
        return self._reserves(block, self._refit(block, STEP))

    def increments(self, block: Block) -> Iterator[Floats]:
        """Cells are drawn one by one, and share their sum's miss of the reserve by variance, which keeps their own."""
        moved = self._refit(block, STEP)
        for i, (last, reserves) in enumerate(zip(self.last.tolist(), self._reserves(block, moved), strict=True)):
            cells, ahead = np.zeros((self.width, block.size)), np.s_[last + 1 :]
            after, before = (projection.run_off(it[i], factors[last:]) for it, factors in (moved, self.unmoved))
            variances = self.variances[i, ahead]
            cells[ahead] = self._around(block, self.expected[i, ahead, None] + (after - before) / STEP, variances)
            if variances.any():
                cells[ahead] += (variances / variances.sum())[:, None] * (reserves - cells.sum(0))
            yield cells
