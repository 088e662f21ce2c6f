"""What the simulators that develop a triangle by factors share. Simulations run along the last axis."""

import numpy as np

from xlreserve.base.arrays import Floats, Ints, Mask
from xlreserve.methods.chain_ladder import PatternEstimate
from xlreserve.methods.expected_loss import ExpectedLossEstimate
from xlreserve.simulation.core import Block
from xlreserve.triangle import Triangle

KEPT_FACTOR = "the pseudo-data at some age came near zero or changed sign, and that age kept its estimated factor"
_KEPT_SHARE = "an origin's factor to ultimate was not above 0, and it kept its estimated share of the ultimate"


def block_size(triangle: Triangle) -> int:
    """Enough simulations that threads seldom wait for the interpreter, and few enough to suit the processor's cache."""
    return 2500 if len(triangle.origins) <= 64 else 250


def heights(triangle: Triangle) -> list[int]:
    """For each age, how many origins from the oldest take in all those that have reached it."""
    reached = triangle.last[:, None] >= np.arange(len(triangle.ages))
    return (len(reached) - reached[::-1].argmax(0)).tolist()


def as_index(mask: Mask) -> slice | Ints:
    return as_slice(mask.nonzero()[0])


def as_slice(places: Ints) -> slice | Ints:
    """A slice where the places rise or fall by one, which NumPy serves without a copy."""
    listed = places.tolist()
    for step in (1, -1):
        if listed and listed == list(range(listed[0], end := listed[-1] + step, step)):
            return slice(listed[0], None if end < 0 else end, step)
    return places


def to_ultimate(factors: Floats) -> Floats:
    """For each age, the product of the factors from it onwards."""
    return np.concatenate([factors, np.ones((1, *factors.shape[1:]))])[::-1].cumprod(0)[::-1]


def with_tail(factors: Floats, tail_factors: Floats) -> Floats:
    return np.concatenate([factors, np.repeat(tail_factors[:, None], factors.shape[1], axis=1)])


def run_off(amounts: Floats, factors: Floats) -> Floats:
    """The expected increments of one origin's amounts, at each of the steps that `factors` covers."""
    increments = (factors - 1) * amounts
    increments[1:] *= factors[:-1].cumprod(0)
    return increments


def developing(
    estimate: PatternEstimate, block: Block, latest: Floats, factors: Floats, last: Ints, tail: float = 1.0
) -> Floats:
    """The amounts that the factors apply to: the latest, or under BF and Cape Cod what the prior expects by now.

    The origins stand at the ages `last`. `tail` is what development is left after `factors`.
    """
    if not isinstance(estimate, ExpectedLossEstimate):
        return latest
    estimated = to_ultimate(estimate.pattern.all_factors)
    cdf = to_ultimate(factors)[last] * tail
    block.count(_KEPT_SHARE, (cdf <= 0).any(0))
    developed = 1 / np.where(cdf > 0, cdf, estimated[np.minimum(last, len(estimated) - 1), None])
    return np.ascontiguousarray(estimate.to_date(latest.T, developed.T).T)
