"""The bootstrap of the over-dispersed Poisson model (England and Verrall, 2002, appendix 3)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlreserve.base.arrays import Floats, Mask
from xlreserve.base.errors import Note
from xlreserve.base.options import Settings
from xlreserve.methods.chain_ladder import PatternEstimate
from xlreserve.methods.development.pattern import average_parts
from xlreserve.methods.expected_loss import ExpectedLossEstimate
from xlreserve.methods.glm.design import CrossClassified
from xlreserve.methods.glm.fitter import estimate_dispersion
from xlreserve.methods.odp_fit import fit_increments
from xlreserve.simulation.bootstrap import projection
from xlreserve.simulation.bootstrap.pseudo_data import Draw, Fitted, PseudoErrors, dispersions_by_age
from xlreserve.simulation.core import Block
from xlreserve.simulation.process import process_for

_LEAST_VOLUME = 0.05  # as a share of the fitted one; a smaller pseudo-volume is not divided by


def _fit(estimate: PatternEstimate, settings: Settings, notes: list[Note]) -> Fitted:
    pattern, actual = estimate.pattern, estimate.triangle.increments
    means, informative, parameters, dispersion = fit_increments(pattern, settings.dispersion, notes)
    if not informative.any() and estimate.expected.any():  # a prior projects what the chain ladder does not
        dispersion = estimate_dispersion(actual[informative], means[informative], parameters, settings.dispersion)
    fitted = Fitted(actual, means, informative, parameters, dispersion, lambda: _leverages(means, informative))
    if pattern.alpha == 1 and np.count_nonzero(pattern.used) == pattern.triangle.last.sum():
        fitted = replace(fitted, centred=False)  # as in the appendix, whose fit leaves their mean near zero
    if fitted.is_exact:
        return replace(fitted, dispersion=0.0) if isinstance(settings.dispersion, str) else fitted
    notes.append(Note(f"{informative.sum():,} residuals, {parameters} parameters, dispersion {dispersion:.6g}."))
    return fitted


def _leverages(means: Floats, informative: Mask) -> Floats:
    """The hat matrix's diagonal. Exclusions can split the triangle in parts, hence the generalised inverse."""
    weights, design = np.abs(means) * informative, CrossClassified(informative.sum(1) > 0, informative.sum(0) > 0)
    gram = design.gram(weights)
    scale = gram.diagonal() ** -0.5
    values, vectors = np.linalg.eigh(gram * scale * scale[:, None])
    roots = (vectors * scale[:, None] / np.sqrt(np.abs(values)))[:, values > 1e-12]
    return weights * design.variances(roots @ roots.T)


class OdpBootstrap:
    """Rebuilds the triangle from its fitted values and new errors, refits the factors, and adds process error."""

    def __init__(self, estimate: PatternEstimate, settings: Settings, notes: list[Note]) -> None:
        pattern, triangle = estimate.pattern, estimate.triangle
        self.estimate, self.pattern = estimate, pattern
        self.width, self.block_size = len(pattern.all_factors) + 1, projection.block_size(triangle)
        fitted = _fit(estimate, settings, notes)
        by_age = dispersions_by_age(fitted, settings, notes)
        self.fitted, self.errors = fitted.means, PseudoErrors(fitted, by_age, settings, notes)
        sums, volumes = ((it * pattern.used).sum(0) for it in (self.fitted[:, 1:], self.fitted.cumsum(1)[:, :-1]))
        self.fitted_parts = np.array([sums, volumes])[..., None]
        self.floors = np.zeros((len(pattern.factors), 1))  # under a prior, a large factor does no harm
        if pattern.alpha == 1 and not isinstance(estimate, ExpectedLossEstimate):
            self.floors[:, 0] = _LEAST_VOLUME * np.abs(volumes * pattern.volumes)
        self.unit = fitted.dispersion or 1.0
        self.process = process_for(settings.process if fitted.dispersion else "none", settings)
        # With one dispersion, an origin's future cells are drawn as one. The tail has the last age's dispersion.
        self.dispersions = None
        if settings.dispersion_by_age:
            self.dispersions = self.unit * np.pad(by_age, (0, self.width - len(by_age)), "edge")[:, None]
        self.paired = settings.common_random_numbers
        self.heights, self.ages = projection.heights(triangle), projection.as_slice(triangle.last)
        self.used = [projection.as_index(column) for column in pattern.used.T]
        if len(pattern.tail_factors):
            notes.append(Note('The tail has process error, but its factor is taken as known. "model" mack varies it.'))

    def refit(self, block: Block, draw: Draw) -> tuple[Floats, Floats]:
        """The amounts to be developed and the factors of a block of pseudo-triangles, built one age at a time."""
        pattern, shape = self.pattern, (len(self.fitted), block.size)
        scratch = np.empty(shape)
        linear = pattern.alpha == 1  # then only the noise need be summed, and the fitted amounts are added at the end
        sums, volumes = parts = np.empty((2, len(pattern.factors), block.size))
        cumulative = draw(np.s_[: len(scratch), 0], np.empty(shape))
        if not linear:
            cumulative += self.fitted[:, :1]
        for step, (height, used) in enumerate(zip(self.heights[1:], self.used, strict=True)):
            increments = draw((slice(height), step + 1), scratch[:height])
            if linear:  # `average_parts`, with no copy
                np.add.reduce(increments[used], out=sums[step])
                np.add.reduce(cumulative[used], out=volumes[step])
            else:
                increments += self.fitted[:height, step + 1, None]
                sums[step], volumes[step] = average_parts(cumulative[used], increments[used], pattern.alpha)
            reached = cumulative[:height]
            reached += increments
        if linear:
            parts += self.fitted_parts
            cumulative += pattern.triangle.latest[:, None]
        factors = np.divide(sums, volumes, out=sums)
        factors += (1 + pattern.factors - pattern.estimated)[:, None]
        volumes *= pattern.volumes[:, None]
        if (lost := volumes <= self.floors).any():
            np.copyto(factors, pattern.factors[:, None], where=lost)
            block.count(projection.KEPT_FACTOR, lost[(pattern.volumes != 0) & (pattern.estimated != 1)].any(0))
        last = pattern.triangle.last
        return projection.developing(self.estimate, block, cumulative, factors, last, pattern.tail), factors

    def _refitted(self, block: Block) -> tuple[Floats, Floats]:
        return self.refit(block, self.errors.drawing(block.rng, [height * block.size for height in self.heights]))

    def reserves(self, block: Block) -> Floats:
        return self.reserves_from(block, *self._refitted(block))

    def increments(self, block: Block) -> Iterator[Floats]:
        return self.increments_from(block, *self._refitted(block))

    def reserves_from(self, block: Block, amounts: Floats, factors: Floats) -> Floats:
        if self.dispersions is not None:
            return np.array([cells.sum(0) for cells in self.increments_from(block, amounts, factors)])
        rises, falls = self._draw(block.rng, amounts, factors)
        if falls is not None:
            rises -= falls
        rises *= self.unit
        return rises

    def increments_from(self, block: Block, amounts: Floats, factors: Floats) -> Iterator[Floats]:
        rng, process = block.rng, self.process
        if self.dispersions is None:
            rises, falls = self._draw(rng, amounts, factors)
        factors = projection.with_tail(factors, self.pattern.tail_factors)
        for i, last in enumerate(self.pattern.triangle.last.tolist()):
            cells = np.zeros((self.width, block.size))
            future, means = cells[last + 1 :], projection.run_off(amounts[i], factors[last:])
            if self.dispersions is not None:
                future += process.around(rng, means, np.abs(means) * self.dispersions[last + 1 :])
            elif len(future):
                means /= self.unit
                # Some builds of NumPy clip to -0.0, which its generators refuse as negative.
                future += process.split(rng, rises[i], np.abs(means.clip(min=0)))
                if falls is not None:
                    some = self._drawn(falls[i] != 0)
                    future[:, some] -= process.split(rng, falls[i, some], np.abs(means[:, some].clip(max=0)))
                future *= self.unit
            yield cells

    def _drawn(self, falling: Mask) -> Mask:
        """Falls are rare, and drawn only where they occur, unless the stream must not depend on the data."""
        return np.ones_like(falling) if self.paired else falling

    def _draw(self, rng: np.random.Generator, latest: Floats, factors: Floats) -> tuple[Floats, Floats | None]:
        """Each origin's future rises and any future falls, with process error, in units of the dispersion."""
        tail, lowest = self.pattern.tail, factors.min(1)
        falling = self.paired or not (tail >= 1 and (lowest >= 1).all() and latest.min() >= 0)
        ahead = _moves_ahead(factors, tail, falling, lowest < 0)
        if not falling:
            rises = latest * (1 / self.unit)
            rises *= ahead[0, self.ages]
            return self.process.draw(rng, rises), None
        moves = np.multiply(ahead[:, self.ages], np.abs(latest) * (1 / self.unit), order="C")
        rises, falls = moves.reshape(2, -1)
        negative = np.flatnonzero(latest < 0)
        rises[negative], falls[negative] = falls[negative], rises[negative]
        some = np.flatnonzero(self._drawn(falls > 0))
        falls[some] = self.process.draw(rng, falls[some])
        return self.process.draw(rng, moves[0]), moves[1]


def _moves_ahead(factors: Floats, tail: float, falling: bool, negative: Mask) -> Floats:
    """For one unit at each age, the sum of its future rises and, if anything is `falling`, of its future falls."""
    moves = np.empty((1 + falling, len(factors) + 1, factors.shape[1]))
    np.subtract(factors, 1, out=moves[-1, :-1])
    moves[-1, -1] = tail - 1
    if falling:
        np.subtract(moves[1].clip(0, np.inf, out=moves[0]), moves[1], out=moves[1])
    by_age = moves.swapaxes(0, 1) if falling else moves[0]
    for j in reversed(range(len(factors))):
        factor, own, later = factors[j], by_age[j], by_age[j + 1]
        if negative[j]:  # a negative factor turns the later rises into falls
            factor, later = np.abs(factor), np.where(factor < 0, later[::-1], later)
        own += factor * later
    return moves
