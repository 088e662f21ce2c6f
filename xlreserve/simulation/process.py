"""Process error with variance φ × mean, for means that are not negative.

Sums of such draws keep their family, so one draw serves all of an origin's future cells. `split` then shares it
among the cells as drawing them one by one would have.
"""

from typing import Protocol

import numpy as np

from xlreserve.triangle import Floats

_LARGEST_COUNT = 1e15  # NumPy's Poisson and multinomial stop at 2**63; at this size they hardly vary


class Process(Protocol):
    """Amounts are in units of φ, so that the variance equals the mean."""

    def draw(self, rng: np.random.Generator, means: Floats) -> Floats: ...

    def split(self, rng: np.random.Generator, totals: Floats, means: Floats) -> Floats:
        """`means` has a row for each cell, and `totals` is the draw for their sum."""


def _shares(weights: Floats) -> Floats:
    sums = weights.sum(0)
    return weights / np.where(sums > 0, sums, 1.0)


def standard_gamma(rng: np.random.Generator, shapes: Floats) -> Floats:
    """Marsaglia and Tsang's (2000) method on a whole array, which is faster than NumPy's loop over varying shapes.

    NumPy draws for the few proposals that are rejected, and for shapes under 1, which the method does not cover.
    """
    flat = shapes.ravel()
    x, u = rng.standard_normal(flat.size), rng.random(flat.size)
    d = np.maximum(flat, 1.0) - 1 / 3
    v = x / np.sqrt(9 * d)
    v += 1
    v *= v * v
    x *= x
    doubtful = (u > 1 - 0.0331 * x * x).nonzero()[0]
    cubes = np.maximum(v[doubtful], 1e-300)
    again = flat < 1
    again[doubtful] |= np.log(u[doubtful] + 1e-300) > x[doubtful] / 2 + d[doubtful] * (1 - cubes + np.log(cubes))
    v *= d
    v[again] = rng.standard_gamma(flat[again])
    return v.reshape(shapes.shape)


class NoProcess:
    def draw(self, rng: np.random.Generator, means: Floats) -> Floats:
        return means

    def split(self, rng: np.random.Generator, totals: Floats, means: Floats) -> Floats:
        return totals * _shares(means)


class Gamma:
    def draw(self, rng: np.random.Generator, means: Floats) -> Floats:
        return standard_gamma(rng, means)

    def split(self, rng: np.random.Generator, totals: Floats, means: Floats) -> Floats:
        parts = standard_gamma(rng, means)  # normalised, they are a Dirichlet draw
        return totals * _shares(np.where(parts.sum(0) > 1e-300, parts, means))


class Poisson:
    def draw(self, rng: np.random.Generator, means: Floats) -> Floats:
        small = means < _LARGEST_COUNT
        return np.where(small, rng.poisson(np.where(small, means, 0.0)), means)

    def split(self, rng: np.random.Generator, totals: Floats, means: Floats) -> Floats:
        small, shares = totals < _LARGEST_COUNT, _shares(means)
        counts = rng.multinomial(np.where(small, totals, 0).astype(np.int64), shares.T).T
        return np.where(small, counts, totals * shares)


class Normal:
    def draw(self, rng: np.random.Generator, means: Floats) -> Floats:
        return means + np.sqrt(means) * rng.standard_normal(means.shape)

    def split(self, rng: np.random.Generator, totals: Floats, means: Floats) -> Floats:
        parts = self.draw(rng, means)
        return parts + (totals - parts.sum(0)) * _shares(means)


PROCESSES: dict[str, Process] = {"gamma": Gamma(), "poisson": Poisson(), "normal": Normal(), "none": NoProcess()}
