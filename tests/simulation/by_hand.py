"""Plain implementations of the papers' algorithms, cell by cell, on squares. Simulations run along the first axis."""

import numpy as np

from xlreserve import datasets, read_triangle


def square(name):
    return read_triangle(datasets.load(name)).cumulative


def factors_of(cumulative):
    size = cumulative.shape[-1]
    pairs = (cumulative[..., : size - 1 - j, j : j + 2].sum(-2) for j in range(size - 1))
    return np.stack([sums[..., 1] / sums[..., 0] for sums in pairs], axis=-1)


def odp_increments(cumulative, sims, rng):
    """England and Verrall's appendix 3: the future increments, by simulation, origin and age."""
    size, known = len(cumulative), np.isfinite(cumulative)
    factors, fitted = factors_of(cumulative), cumulative.copy()
    for i in range(size):
        for j in reversed(range(size - 1 - i)):
            fitted[i, j] = fitted[i, j + 1] / factors[j]
    means = np.diff(fitted, prepend=0)
    residuals = ((np.diff(cumulative, prepend=0) - means) / np.sqrt(np.abs(means)))[known]
    freedom = len(residuals) - (2 * size - 1)
    dispersion, adjusted = (residuals**2).sum() / freedom, residuals * np.sqrt(len(residuals) / freedom)

    pseudo = (means + rng.choice(adjusted, (sims, size, size)) * np.sqrt(np.abs(means))).cumsum(2)
    refitted, future = factors_of(pseudo), np.zeros((sims, size, size))
    for i, j in np.argwhere(~known):
        pseudo[:, i, j] = pseudo[:, i, j - 1] * refitted[:, j - 1]
        mean = pseudo[:, i, j] - pseudo[:, i, j - 1]
        future[:, i, j] = np.sign(mean) * rng.gamma(np.abs(mean) / dispersion, dispersion)
    return future


def mack_reserves(cumulative, sigmas, sims, rng, method):
    """El Hammouchi's algorithms 3 (`pairs`), 4 (`conditional`) and 5, with his gamma process error."""
    size, factors = len(cumulative), factors_of(cumulative)
    pseudo, future = np.tile(cumulative, (2, sims, 1, 1))
    for j in range(size - 1):
        count = size - 1 - j
        if method == "pairs":
            rows = rng.integers(count, size=(sims, count))
            starts, ends = cumulative[rows, j], cumulative[rows, j + 1]
        else:
            starts = np.tile(cumulative[:count, j], (sims, 1)) if method == "conditional" else pseudo[:, :count, j]
            ends = pseudo[:, :count, j + 1] = rng.normal(factors[j] * starts, sigmas[j] * np.sqrt(starts))
        factor, variance = ends.sum(1) / starts.sum(1), sigmas[j] ** 2
        if count > 1:
            variance = (starts * (ends / starts - factor[:, None]) ** 2).sum(1) / (count - 1) + 1e-12
        for i in range(count, size):
            future[:, i, j + 1] = rng.gamma(factor**2 * future[:, i, j] / variance, variance / factor)
    return future[:, :, -1] - cumulative[np.arange(size), np.arange(size)[::-1]]
