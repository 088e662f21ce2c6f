"""Drawing from a pool of residuals at the cost of one table look-up each."""

import numpy as np

from xlreserve.triangle import Floats

_SLOTS = 2**16


class Resampler:
    """Sixteen raw random bits pick a slot of a table that repeats the pool.

    The slots left over after the whole repeats take a random subset of the pool, new for each Resampler, so every
    residual is equally likely whatever the pool's size.
    """

    def __init__(self, pool: Floats, rng: np.random.Generator) -> None:
        self._bits = rng.bit_generator.random_raw
        repeats, spare = divmod(_SLOTS, len(pool))
        self._table = np.empty(_SLOTS)
        self._table[spare:].reshape(repeats, len(pool))[:] = pool
        self._table[:spare] = rng.choice(pool, spare, replace=False)

    def fill(self, out: Floats) -> Floats:
        """Fill a contiguous array with draws, and return it."""
        slots = self._bits((out.size + 3) // 4).astype("<u8", copy=False).view("<u2")[: out.size]
        return self._table.take(slots.reshape(out.shape), out=out, mode="wrap")
