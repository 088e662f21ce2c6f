"""Drawing from a pool of residuals at the cost of one table look-up each."""

import numpy as np

from xlreserve.triangle import Floats

_REPEATS = 32  # of the pool in the table, at the least


class Resampler:
    """Raw random bits pick a slot of a table that repeats the pool, and that is small enough to stay in the cache.

    The slots left over after the whole repeats take a random subset of the pool, new for each Resampler, so every
    residual is equally likely. A pool too large for such a table is drawn from directly.
    """

    def __init__(self, pool: Floats, rng: np.random.Generator) -> None:
        self._rng, self._table = rng, pool
        self._slots = next((slots for slots in (2**12, 2**16) if slots >= _REPEATS * len(pool)), None)
        if self._slots:
            repeats, spare = divmod(self._slots, len(pool))
            self._table = np.concatenate([np.tile(pool, repeats), rng.permutation(pool)[:spare]])

    def fill(self, out: Floats) -> Floats:
        """Fill a contiguous array with draws, and return it."""
        if self._slots:
            bits = self._rng.bit_generator.random_raw((out.size + 3) // 4).astype("<u8", copy=False).view("<u2")
            bits &= self._slots - 1
            slots = bits[: out.size].astype(np.intp)
        else:
            slots = self._rng.integers(len(self._table), size=out.size)
        return self._table.take(slots.reshape(out.shape), out=out, mode="clip")
