"""Payments per claim finalised, in operational time (Taylor and McGuire, 2016, sections 7.8 and 7.9).

Operational time is the share of an origin's ultimate number of claims that has closed. The cost of a closure depends
on it and not on age, so faster settlement brings payments forward and leaves their sum alone.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Unpack

import numpy as np

from xlreserve.base.arrays import Floats, Ints, Mask
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Settings
from xlreserve.methods.chain_ladder import PatternEstimate
from xlreserve.methods.counts import PerClaimOptions, check_latest_fit, develop_counts, prices, read_closed, read_counts
from xlreserve.reading import TriangleLike, prepare
from xlreserve.results.estimate import Estimate
from xlreserve.results.notes import named
from xlreserve.triangle import Triangle

_RECENT = 3  # origins behind each age's closure rate
_LEAST_CLOSURES = 20  # behind each knot of the cost curve
_MOST_KNOTS = 16
_MOST_CONDITION = 100  # beyond it the data cannot tell neighbouring knots apart
_LEAST_TIME = 0.5  # that some origin must have reached, or most of the cost curve is a guess
_LARGE_TAIL = 0.25  # of the reserve


class Closures(NamedTuple):
    """How fast claims close. Cells are by origin and age."""

    numbers: Floats  # closed in each cell
    at_risk: Floats  # ultimate claims not closed at its start
    used: Mask
    rates: Floats  # by age, and then 1 for the period after the last


class CostCurve(NamedTuple):
    """The cost of a closure at the latest diagonal's prices: straight between the knots, and level outside them."""

    knots: Floats  # operational times
    costs: Floats
    used: Mask  # by origin and age. The rest have a row for each of these cells, and a column for each knot
    shares: Floats  # each knot's weight in the cell's average cost
    effects: Floats  # how a unit paid in the cell moves each knot's cost


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ppcf(Estimate):
    counts: PatternEstimate  # the chain ladder of the reported counts
    closed: Floats  # to date, by origin
    prices: Floats  # by origin and age, and for the period after the last
    closures: Closures
    curve: CostCurve


def ppcf(
    paid: TriangleLike, reported_counts: TriangleLike, closed_counts: TriangleLike, **options: Unpack[PerClaimOptions]
) -> Ppcf:
    """Project the claims that are still to close, and multiply them by the cost of a closure.

    >>> round(ppcf([[50, 100], [80, None]], [[10, 10], [10, None]], [[5, 10], [8, None]]).total_reserve, 6)
    20.0
    """
    return fit(*prepare(paid, PerClaimOptions, options), reported_counts, closed_counts)


@np.errstate(all="ignore")
def fit(
    paid: Triangle,
    settings: Settings,
    reported_counts: Any,
    closed_counts: Any,
    names: tuple[str, str] = ("reported_counts", "closed_counts"),
) -> Ppcf:
    """`names` are what the user calls the two triangles of counts."""
    notes: list[Note] = []
    reported = read_counts(paid, names[0], reported_counts, settings, notes)
    closed = read_closed(paid, reported, names[1], closed_counts, settings, notes)
    counts, to_date = develop_counts(paid, names[0], reported, notes), np.nanmax(closed, axis=1)
    claims = np.maximum(counts.ultimate, to_date)[:, None]
    if not (claims[:, 0] > to_date * (1 + 1e-12)).any():
        raise ReserveError(
            f'By "{names[1]}" no origin has open claims, or claims still to be reported, so there is no closure to '
            "project. If payments go on after closure, use PPCI_."
        )
    if raised := named(paid.origins, to_date > counts.ultimate):
        notes.append(Note(f"More claims have closed than the chain ladder expects in all: {raised}.", True))
    numbers, index = np.diff(closed, axis=1, prepend=0.0), prices(paid, settings.trend, notes, extra_ages=1)
    payments = paid.increments / index[:, :-1]
    if (blank := paid.holes | (np.isnan(closed) & ~paid.future)).any():
        notes.append(Note(f"Payments and closures that need a blank cell were left out: {paid.places(blank)}."))
    closures = _closures(numbers, claims - closed + numbers)
    curve = _cost_curve(payments, numbers, closed, claims, notes)
    fitted = np.full(paid.shape, np.nan)
    fitted[curve.used] = numbers[curve.used] * (curve.shares @ curve.costs)
    check_latest_fit(paid, payments, fitted, notes)

    ahead = np.column_stack([paid.future, np.ones(len(claims), dtype=bool)])
    unclosed = (claims - to_date[:, None]) * np.where(ahead, 1 - closures.rates, 1.0).cumprod(1)
    times = operational_time(np.column_stack([to_date, claims - unclosed]), claims)
    spent = cost_up_to(curve.knots, curve.costs[:, None], times[..., None])[..., 0]
    expected = np.where(ahead, claims * np.diff(spent) * index, 0.0)
    if (tail := expected[:, -1].sum()) > 0:
        text = f"{unclosed[:, -2].sum():,.1f} claims outlast age {paid.ages[-1]}, and close in the next period"
        notes.append(Note(f"{text} for {tail:,.2f}.", bool(tail > _LARGE_TAIL * expected.sum())))
    return Ppcf(
        triangle=paid,
        settings=settings,
        own_notes=notes,
        expected=expected,
        counts=counts,
        closed=to_date,
        prices=index,
        closures=closures,
        curve=curve,
    )


def operational_time(closed: Floats, claims: Floats) -> Floats:
    return closed / np.where(claims > 0, claims, 1.0)


def cost_up_to(knots: Floats, costs: Floats, times: Floats) -> Floats:
    """The area under cost curves, from 0 to `times`. Each column of `costs` is a curve, as is the last axis of both."""
    edges, levels = np.concatenate([[0.0], knots]), np.concatenate([costs[:1], costs, costs[-1:]])
    widths, zeros = np.diff(edges)[:, None], np.zeros((1, costs.shape[1]))
    areas = np.concatenate([zeros, (widths * (levels[:-2] + costs) / 2).cumsum(0)])
    slopes = np.concatenate([zeros, np.diff(costs, axis=0) / widths[1:], zeros])
    piece = knots.searchsorted(times)
    into, at = times - edges[piece], piece * costs.shape[1] + np.arange(costs.shape[1])
    return np.asarray(areas.take(at) + into * (levels.take(at) + into * slopes.take(at) / 2))


def _closures(numbers: Floats, at_risk: Floats) -> Closures:
    used = at_risk > 0
    used &= used[::-1].cumsum(0)[::-1] <= _RECENT
    rates = np.where(used.any(0), numbers.sum(0, where=used) / at_risk.sum(0, where=used), 1.0)
    return Closures(numbers, at_risk, used, np.append(rates.clip(0, 1), 1.0))


def _cost_curve(payments: Floats, numbers: Floats, closed: Floats, claims: Floats, notes: list[Note]) -> CostCurve:
    """Least squares on each cell's average cost, weighted by its closures. Payments without a closure count too."""
    used = np.isfinite(payments + numbers) & (claims > 0)
    starts, ends = (operational_time(it, claims)[used] for it in (closed - numbers, closed))
    weights, reached = numbers[used], ends.max(initial=0, where=numbers[used] > 0)
    if reached < _LEAST_TIME:
        raise ReserveError(
            f"No origin has closed more than {reached:.0%} of its claims, so nothing shows what the rest will cost. "
            "Check that the closed counts are cumulative, or use PPCI_."
        )
    knots = _knots(used.nonzero()[1], (starts + ends) / 2, weights)
    while True:
        shares = _shares(knots, starts, ends)
        gram = shares.T @ (shares * weights[:, None])
        scale = np.maximum(gram.diagonal(), 1e-300) ** -0.5
        values, vectors = np.linalg.eigh(gram * scale * scale[:, None])
        if values[0] * _MOST_CONDITION < values[-1]:
            worst = np.abs(vectors[:, 0]).argmax()
        else:
            effects = shares @ np.linalg.inv(gram)
            costs = payments[used] @ effects
            if not costs.min() < 0:
                break
            worst = costs.argmin()
        if len(knots) == 1:
            raise ReserveError("The payments add up to less than zero, so a closure has no cost. Give them gross.")
        knots = np.delete(knots, worst)
    points = ", ".join(f"{cost:,.4g} at {knot:.1%}" for knot, cost in zip(knots, costs, strict=True))
    notes.append(Note(f"The cost of a closure, by the share of claims closed: {points}."))
    return CostCurve(knots, costs, used, shares, effects)


def _knots(ages: Ints, times: Floats, weights: Floats) -> Floats:
    """The mean operational time of each age's closures. Ages with few are pooled, from the last backwards."""
    numbers, sums = np.bincount(ages, weights), np.bincount(ages, weights * times)
    knots, number, total = [], 0.0, 0.0
    for own, own_sum in zip(numbers[::-1].tolist(), sums[::-1].tolist(), strict=True):
        number, total = number + own, total + own_sum
        if number >= _LEAST_CLOSURES:
            knots.append(total / number)
            number = total = 0.0
    found = np.unique(np.round(knots or [total / number], 9))
    return np.asarray(found[np.linspace(0, len(found) - 1, min(len(found), _MOST_KNOTS)).round().astype(int)])


def _shares(knots: Floats, starts: Floats, ends: Floats) -> Floats:
    """Each knot's mean weight in the curve over each span. A span of no length is widened a little."""
    ends, each = np.maximum(ends, starts + 1e-7)[:, None], np.eye(len(knots))
    areas = cost_up_to(knots, each, ends) - cost_up_to(knots, each, starts[:, None])
    return np.asarray(areas / areas.sum(1, keepdims=True))
