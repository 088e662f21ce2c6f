"""The residual bootstrap of the over-dispersed Poisson model (England and Verrall, 2002, appendix 3)."""

from collections.abc import Iterator

import numpy as np

from xlreserve.errors import Note
from xlreserve.methods.development import Pattern, average_parts
from xlreserve.methods.fitter import estimate_dispersion
from xlreserve.options import Settings
from xlreserve.simulation.core import Block
from xlreserve.simulation.process import PROCESSES
from xlreserve.simulation.resampling import Resampler
from xlreserve.triangle import Floats, Ints, Mask

_KEPT_FACTOR = "the pseudo-data at some age added up to zero or changed sign, and that age kept its estimated factor"


def fitted_increments(pattern: Pattern) -> Floats:
    """Past increments by backwards recursion from the latest diagonal. Zero in the future."""
    triangle = pattern.triangle
    fitted = np.repeat(triangle.latest[:, None], len(triangle.ages), axis=1)
    for j, factor in reversed(list(enumerate(pattern.estimated))):
        earlier = fitted[:, j + 1] / factor if factor else np.nan_to_num(triangle.cumulative[:, j])
        fitted[:, j] = np.where(triangle.last > j, earlier, triangle.latest)
    increments = np.diff(fitted, axis=1, prepend=0.0)
    increments[:, 1:][:, np.abs(pattern.estimated - 1) < 1e-14] = 0.0  # a factor of 1, but for rounding
    return increments


class OdpBootstrap:
    """Rebuilds the triangle from resampled residuals, refits the factors, and adds process error."""

    def __init__(self, pattern: Pattern, settings: Settings, notes: list[Note]) -> None:
        triangle = pattern.triangle
        self.pattern = pattern
        self.width = len(pattern.all_factors) + 1
        self.block_size = 1250 if len(triangle.origins) <= 16 else 1000 if len(triangle.origins) <= 64 else 250
        self.fitted = fitted_increments(pattern)
        self.spread = np.sqrt(np.abs(self.fitted))
        self.fitted_sums = (self.fitted[:, 1:] * pattern.used).sum(0)
        self.fitted_volumes = (self.fitted.cumsum(1)[:, :-1] * pattern.used).sum(0)
        self.pool, dispersion = self._residuals(settings, notes)
        self.unit, self.process = dispersion or 1.0, PROCESSES[settings.process if dispersion else "none"]
        # The origins, from the oldest, that each age's draws must cover, and which of them the factor uses.
        self.heights = [int(np.flatnonzero(triangle.last >= j)[-1]) + 1 for j in range(len(triangle.ages))]
        self.used = [_as_index(column) for column in pattern.used.T]

    def _residuals(self, settings: Settings, notes: list[Note]) -> tuple[Floats, float]:
        pattern, actual = self.pattern, self.pattern.triangle.increments
        informative = (actual == actual) & (self.fitted != 0)
        if (ignored := (np.nan_to_num(actual) != 0) & ~informative).any():
            text = f"Increments that are fitted as 0 have no residual: {pattern.triangle.places(ignored)}."
            notes.append(Note(f"{text} The error may be understated.", True))
        informative[:, 1:] &= pattern.used
        informative[:, 0] &= pattern.used[:, 0] | (pattern.triangle.last == 0)
        if (self.fitted < 0).any():
            notes.append(Note("Some fitted increments are negative. Variances use their absolute values."))
        amounts, means = actual[informative], self.fitted[informative]
        parameters = int(informative.any(0).sum() + informative.any(1).sum() - 1)
        dispersion = estimate_dispersion(amounts, means, parameters, settings.dispersion)
        residuals = (amounts - means) / np.sqrt(np.abs(means))
        if np.allclose(amounts, means, rtol=1e-12, atol=0):
            notes.append(Note("The model fits every increment exactly, so there are no residuals to resample.", True))
            return np.zeros(1), 0.0 if isinstance(settings.dispersion, str) else dispersion
        notes.append(Note(f"{len(amounts):,} residuals, {parameters} parameters, dispersion {dispersion:.6g}."))
        # With Pearson's dispersion this is the appendix's factor, the root of n / (n − p).
        scale = dispersion / (residuals**2).mean()
        if settings.adjust == "none":
            scale *= 1 - parameters / len(amounts)
        return residuals * np.sqrt(scale), dispersion

    def refit(self, block: Block) -> tuple[Floats, Floats]:
        """The latest amounts and the factors of a block of pseudo-triangles, built one age at a time."""
        pattern, count, resampler = self.pattern, block.size, Resampler(self.pool, block.rng)
        cumulative, scratch = np.zeros((len(self.fitted), count)), np.empty((len(self.fitted), count))
        linear = pattern.alpha == 1  # then only the noise need be summed, and the fitted amounts are added at the end
        sums, volumes = np.empty((2, len(pattern.factors), count))
        for j, height in enumerate(self.heights):
            increments = resampler.fill(scratch[:height])
            increments *= self.spread[:height, j, None]
            if not linear:
                increments += self.fitted[:height, j, None]
            if j:
                starts, moves = cumulative[self.used[j - 1]], scratch[self.used[j - 1]]
                sums[j - 1], volumes[j - 1] = average_parts(starts, moves, pattern.alpha)
            cumulative[:height] += increments
        if linear:
            sums += self.fitted_sums[:, None]
            volumes += self.fitted_volumes[:, None]
            cumulative += pattern.triangle.latest[:, None]
        factors = np.divide(sums, volumes, out=sums)
        factors += (1 + pattern.factors - pattern.estimated)[:, None]
        if (lost := volumes * pattern.volumes[:, None] <= 0).any():
            np.copyto(factors, pattern.factors[:, None], where=lost)
            block.count(_KEPT_FACTOR, lost[pattern.volumes != 0].any(0))
        return cumulative, factors

    def reserves(self, block: Block) -> Floats:
        rises, falls = self._draw(block.rng, *self.refit(block))
        return (rises - falls) * self.unit

    def increments(self, block: Block) -> Iterator[Floats]:
        rng, count = block.rng, block.size
        latest, factors = self.refit(block)
        rises, falls = self._draw(rng, latest, factors)
        tail = np.repeat(self.pattern.tail_factors[:, None], count, axis=1)
        factors, process = np.concatenate([factors, tail]), self.process
        for i, last in enumerate(self.pattern.triangle.last.tolist()):
            cells = np.zeros((self.width, count))
            if last + 1 < self.width:
                growth = np.concatenate([np.ones((1, count)), factors[last:-1].cumprod(0)])
                means = latest[i] / self.unit * growth * (factors[last:] - 1)
                cells[last + 1 :] = process.split(rng, rises[i], means.clip(min=0))
                cells[last + 1 :] -= process.split(rng, falls[i], (-means).clip(min=0))
            yield cells * self.unit

    def _draw(self, rng: np.random.Generator, latest: Floats, factors: Floats) -> tuple[Floats, Floats]:
        """Each origin's future rises and its future falls, with process error, in units of the dispersion."""
        moves = _moves_ahead(factors, self.pattern.tail)
        rises, falls = (it.take(self.pattern.triangle.last, 0) for it in moves)
        size, negative = np.abs(latest) / self.unit, latest < 0
        if negative.any():
            rises[negative], falls[negative] = falls[negative], rises[negative]
        rises *= size
        falls *= size
        some = falls > 0
        falls[some] = self.process.draw(rng, falls[some])
        return self.process.draw(rng, rises), falls


def _moves_ahead(factors: Floats, tail: float) -> Floats:
    """For one unit at each age, the sum of its future rises and the sum of its future falls."""
    moves = np.empty((2, len(factors) + 1, factors.shape[1]))
    change = np.subtract(factors, 1, out=moves[1, :-1])
    np.subtract(change.clip(0, np.inf, out=moves[0, :-1]), change, out=change)
    moves[0, -1], moves[1, -1] = max(tail - 1, 0), max(1 - tail, 0)
    for j, lowest in reversed(list(enumerate(factors.min(1)))):
        later = moves[:, j + 1]
        if lowest < 0:  # a negative factor turns the later rises into falls
            moves[:, j] += np.abs(factors[j]) * np.where(factors[j] < 0, later[::-1], later)
        else:
            moves[:, j] += factors[j] * later
    return moves


def _as_index(mask: Mask) -> slice | Ints:
    """A slice where the mask is one run, which NumPy serves without a copy."""
    rows = np.flatnonzero(mask)
    return slice(rows[0], rows[-1] + 1) if len(rows) and rows[-1] - rows[0] + 1 == len(rows) else rows
