"""Payments per claim incurred (Taylor and McGuire, 2016, sections 7.8 and 7.9)."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from xlreserve.base.arrays import Floats, Mask
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Settings
from xlreserve.methods.chain_ladder import PatternEstimate
from xlreserve.methods.counts import PerClaimOptions, check_latest_fit, develop_counts, prices, read_counts
from xlreserve.reading import TriangleLike, prepare
from xlreserve.results.estimate import Estimate
from xlreserve.results.notes import named
from xlreserve.triangle import Triangle


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ppci(Estimate):
    counts: PatternEstimate  # the chain ladder of the reported counts
    prices: Floats  # by origin and age
    used: Mask  # the cells behind `per_claim`
    per_claim: Floats  # by age, at the latest diagonal's prices


def ppci(paid: TriangleLike, reported_counts: TriangleLike, **options: Unpack[PerClaimOptions]) -> Ppci:
    """Multiply each origin's ultimate number of claims by the average payment per claim at each age to come.

    >>> ppci([[100, 150], [120, None]], [[8, 10], [16, None]]).total_reserve
    100.0
    """
    return fit(*prepare(paid, PerClaimOptions, options), reported_counts)


@np.errstate(all="ignore")
def fit(paid: Triangle, settings: Settings, reported: Any, name: str = "reported_counts") -> Ppci:
    """`name` is what the user calls the reported counts."""
    notes: list[Note] = []
    counts = develop_counts(paid, name, read_counts(paid, name, reported, settings, notes), notes)
    index, claims = prices(paid, settings.trend, notes), counts.ultimate[:, None]
    payments = paid.increments / index
    if paid.holes.any():
        notes.append(Note(f"Payments that need a blank cell were left out: {paid.places(paid.holes)}."))
    used = (payments == payments) & (claims > 0)
    if missing := named(paid.ages, ~used.any(0) & (paid.future & (claims > 0)).any(0)):
        raise ReserveError(
            f"No origin with claims has a known payment at age {missing}. "
            "Fill the blank cells, or leave that age out of the triangles."
        )
    per_claim = np.where(used.any(0), payments.sum(0, where=used) / (claims * used).sum(0), 0.0)
    check_latest_fit(paid, payments, claims * per_claim, notes)
    return Ppci(
        triangle=paid,
        settings=settings,
        own_notes=notes,
        expected=np.where(paid.future, claims * per_claim * index, 0.0),
        counts=counts,
        prices=index,
        used=used,
        per_claim=per_claim,
    )
