"""Drawing from a pool of residuals at the cost of one table look-up each."""

import functools
from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlreserve.base.arrays import Floats, Ints

_REPEATS = 32  # of the pool in the table, at the least
_SMALL_TABLE = 12  # bits
_WORD, _SLOT = np.dtype("<u8"), np.dtype("<u2")  # four slots from each random word, in one order on any machine
_NO_SLOTS, _MOST_AHEAD = np.empty(0, _SLOT), 2**16  # words; more would not stay in the cache


class Resampler:
    """Raw random bits pick a slot of a table that repeats the pool, and that is small enough to stay in the cache.

    The slots are shared out from a random start, new for each Resampler, so every residual is equally likely. The
    table keeps the pool's order: from sorted pools of any size, an equal `rng` draws nearly equal quantiles.
    A pool too large for a table is drawn from directly.

    Given the `sizes` of its first fills, with no other use of `rng` among them, it may draw all their bits at once.
    """

    def __init__(self, pool: NDArray[Any], rng: np.random.Generator, sizes: Sequence[int] = ()) -> None:
        size, self._rng, self._table = len(pool), rng, pool
        self._bits = next((bits for bits in (_SMALL_TABLE, 16) if 2**bits >= _REPEATS * size or 2**bits == size), 0)
        if self._bits and size < 2**self._bits:
            edges = (np.arange(size + 1) * 2**self._bits + int(rng.random() * size)) // size
            self._table = pool.repeat(edges[1:] - edges[:-1])
        words = sum((it + 3) // 4 for it in sizes)
        self._ahead = self._slots(words) if self._bits and 0 < words <= _MOST_AHEAD else _NO_SLOTS

    def _slots(self, words: int) -> NDArray[np.uint16]:
        slots = self._rng.bit_generator.random_raw(words).astype(_WORD, copy=False).view(_SLOT)
        slots >>= 16 - self._bits
        return slots

    def fill(self, out: NDArray[Any]) -> NDArray[Any]:
        """Fill a contiguous array of the pool's type with draws, and return it."""
        if self._bits:
            words = (out.size + 3) // 4
            drawn = self._ahead if len(self._ahead) else self._slots(words)
            slots, self._ahead = drawn[: out.size].astype(np.intp), drawn[4 * words :]
        else:
            slots = places(self._rng, len(self._table), out.size)
        return self._table.take(slots.reshape(out.shape), out=out, mode="clip")


def places(rng: np.random.Generator, count: int, shape: int | tuple[int, int]) -> Ints:
    """Random whole numbers below `count`. Unlike `rng.integers`, it uses as much of the stream whatever the count."""
    return (rng.random(shape) * count).astype(np.intp)


@np.errstate(all="ignore")
def standardised(values: Floats) -> Floats:
    """Centred and scaled to a variance of 1 along the last axis."""
    centred = values - values.mean(-1, keepdims=True)
    return centred / centred.std(-1, keepdims=True)


@functools.cache
def normal_pool() -> Floats:
    """Evenly spaced quantiles of the standard normal distribution, which fill a table exactly."""
    levels = (np.arange(2**_SMALL_TABLE) + 0.5) / 2**_SMALL_TABLE
    return standardised(np.array([NormalDist().inv_cdf(level) for level in levels.tolist()]))


class SkewedPool:
    """Residuals that give each cell an error whose shape depends on the cell's coefficient of variation.

    `invert(pool, cv)` turns the sorted residuals into amounts with a mean of about 1, for a column of CVs. It is
    tabulated once, for four steps of the squared CV to each doubling, and a cell uses the step at or above its own.
    The errors have mean 0 and variance 1 exactly.
    """

    _MOST = 1024  # residuals kept
    _SHIFT = 50  # leaves a float's exponent and two bits more, which rise in those steps
    _LOWEST, _HIGHEST = (np.array([2.0**-14, 2.0**6]).view(np.int64) >> _SHIFT).tolist()

    def __init__(self, pool: Floats, invert: Callable[[Floats, Floats], Floats]) -> None:
        count = min(len(pool), self._MOST)
        pool = standardised(np.sort(pool)[(2 * np.arange(count) + 1) * len(pool) // (2 * count)])
        tops = ((np.arange(self._LOWEST, self._HIGHEST + 1, dtype=np.int64) + 1) << self._SHIFT).view(float)
        errors = standardised(invert(pool, np.sqrt(tops)[:, None]))
        self._errors = np.where(np.isfinite(errors).all(1, keepdims=True), errors, pool)
        self.ranks = np.arange(count) - count * self._LOWEST  # so that a step's row is found by one product

    def errors(self, ranks: Ints, squared_cvs: Floats) -> Floats:
        """The errors for draws from `ranks`, which are overwritten."""
        steps = squared_cvs.view(np.int64) >> self._SHIFT
        steps.clip(self._LOWEST, self._HIGHEST, out=steps)
        steps *= len(self.ranks)
        ranks += steps
        return self._errors.take(ranks, mode="clip")
