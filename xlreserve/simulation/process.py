"""Process error with variance φ × mean, for means that are not negative.

Sums of such draws keep their family, so one draw serves all of an origin's future cells. `split` then shares it
among the cells as drawing them one by one would have. `around` serves models with any other variance.
"""

from functools import partial
from typing import Protocol

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.options import Settings
from xlreserve.simulation.bootstrap.projection import as_index
from xlreserve.simulation.bootstrap.resampling import Resampler, normal_pool
from xlreserve.simulation.threads import aside

_LARGEST_COUNT = 1e15  # NumPy's Poisson and multinomial stop at 2**63; at this size they hardly vary
_MANY = 1000
_LONG_DRAW = 8000  # gamma draws, which take longer than handing over to another thread
_LEAST_SHAPE = 20  # from which Wilson and Hilferty's cube is within 0.0003 of the gamma's distribution function


class Process(Protocol):
    """Amounts are in units of φ, so that the variance equals the mean."""

    def draw(self, rng: np.random.Generator, means: Floats) -> Floats: ...

    def split(self, rng: np.random.Generator, totals: Floats, means: Floats) -> Floats:
        """`means` has a row for each cell, and `totals` is the draw for their sum."""

    def around(self, rng: np.random.Generator, means: Floats, variances: Floats) -> Floats:
        """Draws in any unit. A negative mean gives the mirror image of a positive one. `variances` may be lost."""


def _shares(weights: Floats) -> Floats:
    sums = weights.sum(0)
    return weights / np.where(sums > 0, sums, 1.0)


def _cubed(normals: Floats, squared_cvs: Floats) -> Floats:
    """A gamma of large shape, over its mean, is the cube of a normal (Wilson and Hilferty, 1931). It works in place."""
    squared_cvs *= 1 / 9
    spreads = np.sqrt(squared_cvs, out=squared_cvs)
    normals -= spreads
    normals *= spreads
    normals += 1
    normals *= np.square(normals, out=spreads)
    return normals


def _gammas(rng: np.random.Generator, shapes: Floats) -> Floats:
    draw = partial(rng.standard_gamma, shapes.ravel())  # it steps faster along one axis
    return np.reshape(aside(draw) if shapes.size >= _LONG_DRAW else draw(), shapes.shape)


class NoProcess:
    def draw(self, rng: np.random.Generator, means: Floats) -> Floats:
        return means

    def split(self, rng: np.random.Generator, totals: Floats, means: Floats) -> Floats:
        return totals * _shares(means)

    def around(self, rng: np.random.Generator, means: Floats, variances: Floats) -> Floats:
        return means


class Gamma:
    def draw(self, rng: np.random.Generator, means: Floats) -> Floats:
        if means.ndim < 2 or not (large := means.min(1, initial=np.inf) >= _LEAST_SHAPE).any():
            return _gammas(rng, means)
        draws, rows, others = np.empty(means.shape), as_index(large), as_index(~large)
        draws[others], shapes = _gammas(rng, means[others]), means[rows]
        cubes = _cubed(rng.standard_normal(out=draws[rows]), 1 / shapes)
        draws[rows] = np.multiply(cubes, shapes, out=cubes)  # no copy, if the rows are a slice
        return draws

    def split(self, rng: np.random.Generator, totals: Floats, means: Floats) -> Floats:
        parts = self.draw(rng, means)  # normalised, they are a Dirichlet draw
        return totals * _shares(np.where(parts.sum(0) > 1e-300, parts, means))

    def around(self, rng: np.random.Generator, means: Floats, variances: Floats) -> Floats:
        """No gamma has a mean of zero, so there the draw is normal."""
        normals, squared_cvs = self._normals(rng, means.shape), np.square(means)
        np.divide(variances, squared_cvs, out=squared_cvs)
        skewed = None
        if not squared_cvs.max(initial=0) <= 1 / _LEAST_SHAPE:
            skewed = (~(squared_cvs <= 1 / _LEAST_SHAPE)).nonzero()
            shapes, theirs = np.nan_to_num(1 / squared_cvs[skewed]), normals[skewed]
            exact = self._skewed(rng, shapes, theirs) / shapes * means[skewed]
            exact = np.where(shapes > 0, exact, means[skewed] + np.sqrt(variances[skewed]) * theirs)
        draws = _cubed(normals, squared_cvs)
        draws *= means
        if skewed:
            draws[skewed] = exact
        return draws

    def _normals(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        return Resampler(normal_pool(), rng).fill(np.empty(shape))

    def _skewed(self, rng: np.random.Generator, shapes: Floats, normals: Floats) -> Floats:
        return rng.standard_gamma(shapes)


class InvertedGamma(Gamma):
    """Slower, but each draw is a rising function of one random number."""

    def draw(self, rng: np.random.Generator, means: Floats) -> Floats:
        return self.around(rng, means, means.copy())

    def _normals(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        return rng.standard_normal(shape)

    def _skewed(self, rng: np.random.Generator, shapes: Floats, normals: Floats) -> Floats:
        from scipy.special import gammaincinv, ndtr

        return np.nan_to_num(aside(partial(gammaincinv, shapes, ndtr(normals))))


class Poisson:
    def draw(self, rng: np.random.Generator, means: Floats) -> Floats:
        small = means < _LARGEST_COUNT
        return np.where(small, rng.poisson(np.where(small, means, 0.0)), means)

    def split(self, rng: np.random.Generator, totals: Floats, means: Floats) -> Floats:
        small, shares = totals < _LARGEST_COUNT, _shares(means)
        counts = rng.multinomial(np.where(small, totals, 0).astype(np.int64), shares.T).T
        return np.where(small, counts, totals * shares)

    def around(self, rng: np.random.Generator, means: Floats, variances: Floats) -> Floats:
        varying = (variances > 0) & (means != 0)
        counts = np.where(varying, means / variances * means, 1.0)
        return means * np.where(varying & (counts > 0), self.draw(rng, counts) / counts, 1.0)


class InvertedPoisson(Poisson):
    def draw(self, rng: np.random.Generator, means: Floats) -> Floats:
        from scipy.special import ndtri, pdtrik

        levels, few = rng.random(means.shape), means < _MANY
        normals = ndtri(levels)
        counts = np.round(means + np.sqrt(means) * normals + (normals**2 - 1) / 6)  # Cornish and Fisher's expansion
        counts[few] = np.ceil(np.nan_to_num(pdtrik(levels[few], means[few])))
        return counts


class Normal:
    def draw(self, rng: np.random.Generator, means: Floats) -> Floats:
        return means + np.sqrt(means) * rng.standard_normal(means.shape)

    def split(self, rng: np.random.Generator, totals: Floats, means: Floats) -> Floats:
        parts = self.draw(rng, means)
        return parts + (totals - parts.sum(0)) * _shares(means)

    def around(self, rng: np.random.Generator, means: Floats, variances: Floats) -> Floats:
        draws = rng.standard_normal(means.shape)
        draws *= np.sqrt(variances, out=variances)
        draws += means
        return draws


PROCESSES: dict[str, Process] = {"gamma": Gamma(), "poisson": Poisson(), "normal": Normal(), "none": NoProcess()}
_INVERTED: dict[str, Process] = {**PROCESSES, "gamma": InvertedGamma(), "poisson": InvertedPoisson()}


def process_for(name: str, settings: Settings) -> Process:
    return (_INVERTED if settings.common_random_numbers else PROCESSES)[name]
