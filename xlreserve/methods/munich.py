"""The Munich chain ladder (Quarg and Mack, 2004): each triangle's factors respond to the ratio of paid to incurred.

A side's next amount is f × own + slope × (other − usual × own), where `usual` is the age's ratio of the other side to
this one, and the slope is lambda × sigma / rho. Written so, it needs no division by an origin's own amount.
"""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np

from xlreserve.base.arrays import Floats, Mask
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Option, Settings, choice, declared
from xlreserve.methods.development.pattern import DevelopmentOptions, Pattern, develop
from xlreserve.methods.mack_sigma import SigmaOptions, sigma_squares
from xlreserve.methods.sides import SIDES, check_order, for_side, on_side, two_sided
from xlreserve.reading import TriangleLike, TriangleOptions, prepare
from xlreserve.reading.companions import read_companion
from xlreserve.results.notes import named
from xlreserve.results.result import Columns, Result, require_finite, with_total
from xlreserve.triangle import Triangle

_UNSTABLE = 2.0  # a step that corrects by more than this many times an origin's gap leaves a wider gap than it found
_MOST_APART = 2.0  # how many times above both chain ladders, or below both, an ultimate may be
_MOST_WIDENING = 0.1  # of the gap between the two total ultimates, as a share of the larger chain ladder
_SIGMA = declared(SigmaOptions)["sigma"]


class _SharedOptions(TriangleOptions, DevelopmentOptions, total=False):
    sigma: Annotated[str | float, _SIGMA]
    basis: Annotated[str, Option(choice(*SIDES), "paid", "The reserve is this side's ultimate less the amount paid.")]


MunichOptions = two_sided("MunichOptions", _SharedOptions, {**declared(DevelopmentOptions), "sigma": _SIGMA})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MunichEstimate(Result):
    """`triangle` is the paid one, so `reserve` is the whole unpaid amount, on the side that `basis` names."""

    incurred: Floats  # to date
    paid_ultimate: Floats
    incurred_ultimate: Floats
    lambdas: dict[str, float]  # by side

    @property
    def ibnr(self) -> Floats:
        return (self.paid_ultimate if self.settings.basis == "paid" else self.incurred_ultimate) - self.latest

    def columns(self) -> Columns:
        paid, incurred = with_total(self.paid_ultimate), with_total(self.incurred_ultimate)
        return {
            "Paid": with_total(self.latest),
            "Incurred": with_total(self.incurred),
            "Paid ultimate": paid,
            "Incurred ultimate": incurred,
            "Ratio": [a / b if b else None for a, b in zip(paid.tolist(), incurred.tolist(), strict=True)],
        }


class _Side(NamedTuple):
    """Arrays are by step."""

    pattern: Pattern
    usual: Floats  # the other side's amounts over this one's, at the step's first age
    slopes: Floats
    correlation: float  # lambda
    own_notes: list[Note]


def munich(paid: TriangleLike, incurred: TriangleLike, **options: Any) -> MunichEstimate:
    """Project paid and incurred amounts together, so that their ultimates draw near. The options are MUNICH_TABLE's.

    >>> from xlreserve import datasets
    >>> result = munich(datasets.load("njm"), datasets.load("njm_incurred"))
    >>> result.to_rows()[0][3:]
    ['Paid ultimate', 'Incurred ultimate', 'Ratio']
    """
    return fit(*prepare(paid, MunichOptions, options), incurred)


@np.errstate(all="ignore")
def fit(paid: Triangle, settings: Settings, incurred: Any) -> MunichEstimate:
    notes: list[Note] = []
    other = read_companion(paid, "incurred", incurred, settings, notes)
    check_order(paid, other, notes)
    sides = [
        on_side(side, notes, _fit_side, own, rest, for_side(side, settings))
        for side, own, rest in zip(SIDES, (paid, other), (other, paid), strict=True)
    ]
    ultimates = _project(sides, _steadied(sides, notes))
    require_finite(ultimates)
    _check_ultimates(sides, ultimates)
    return MunichEstimate(
        triangle=paid,
        settings=settings,
        own_notes=notes,
        incurred=other.latest,
        paid_ultimate=ultimates[0],
        incurred_ultimate=ultimates[1],
        lambdas={name: side.correlation for name, side in zip(SIDES, sides, strict=True)},
    )


def _fit_side(triangle: Triangle, other: Triangle, settings: Settings) -> _Side:
    if settings.average != "volume":
        raise ReserveError(
            f'The Munich chain ladder weighs by volume, so "average" cannot be "{settings.average}". '
            'Leave it out, and give its factors with "paid_factors" or "incurred_factors".'
        )
    pattern = develop(triangle, settings)
    notes = [*pattern.notes]
    sigmas = np.sqrt(sigma_squares(pattern, settings.sigma, notes))
    usual, gaps, rhos, has_ratio = _ratios(triangle.cumulative[:, :-1], other.cumulative[:, :-1])
    if (flat := (rhos == 0) & (np.arange(len(rhos)) >= triangle.last.min())).any():
        text = f"From {pattern.steps(flat)} the factor is the plain chain ladder's: the ratio of paid to incurred"
        notes.append(Note(f"{text} does not differ between origins there, as when paid equals incurred."))

    # A lone link ratio is its own average, so its residual says nothing.
    paired = has_ratio & (pattern.starts > 0) & ((pattern.starts != 0).sum(0) > 1) & (sigmas > 0) & (rhos > 0)
    x = (gaps / rhos)[paired]
    y = ((pattern.ends - pattern.estimated * pattern.starts) / np.sqrt(pattern.starts) / sigmas)[paired]
    correlation = float(x @ y / (x @ x)) if x @ x > 0 else 0.0
    if not x.any():
        notes.append(Note("No residuals give a lambda, so this side is the plain chain ladder.", True))
    elif correlation < 0:
        notes.append(Note(f"Lambda is {correlation:.4g}. Below 0, it drives paid and incurred apart.", True))
    else:
        notes.append(Note(f"Lambda is {correlation:.4g}, from {len(x)} pairs of residuals."))
    return _Side(pattern, usual, np.where(rhos > 0, correlation * sigmas / rhos, 0.0), correlation, notes)


def _ratios(own: Floats, other: Floats) -> tuple[Floats, Floats, Floats, Mask]:
    """Each age's usual ratio of `other` to `own`; the cells' weighted gaps from it; rho; and the cells with a ratio."""
    has_ratio = (own > 0) & (other > 0)
    counts = has_ratio.sum(0)
    usual = np.where(counts > 0, other.sum(0, where=has_ratio) / own.sum(0, where=has_ratio), 1.0)
    deviations = np.where(has_ratio, other / own - usual, 0.0)
    gaps = np.where(has_ratio, deviations * np.sqrt(own), 0.0)
    varies = np.abs(deviations).max(0) > 1e-12 * usual  # by more than rounding
    return usual, gaps, np.where(varies, np.sqrt((gaps**2).sum(0) / (counts - 1)), 0.0), has_ratio


def _steadied(sides: list[_Side], notes: list[Note]) -> Floats:
    """The slopes, by side and step. Where paid is near incurred rho is tiny, and sigma / rho has no bound."""
    pattern = sides[0].pattern
    # The share of an origin's relative gap from the usual ratio that the two corrections move in one step.
    moved = np.sum(
        [np.where(it.slopes == 0, 0.0, np.abs(it.slopes * it.usual / it.pattern.factors)) for it in sides], 0
    )
    unstable = (moved > _UNSTABLE) & (np.arange(len(moved)) >= pattern.triangle.last.min())
    if unstable.any():
        text = f"From {pattern.steps(unstable)} the ratio of paid to incurred varies too little to steer the factors."
        notes.append(Note(f"{text} The corrections were cut to the size of each origin's gap from that ratio.", True))
    return np.array([it.slopes for it in sides]) / np.where(unstable, moved, 1.0)


def _project(sides: list[_Side], slopes: Floats) -> Floats:
    """The ultimates, by side and origin. A tail has no ratios behind it, so it is not corrected."""
    last = sides[0].pattern.triangle.last
    amounts = np.array([it.pattern.triangle.latest for it in sides])
    on_own = np.array([it.pattern.factors for it in sides]) - slopes * np.array([it.usual for it in sides])
    for j in range(last.min(), slopes.shape[1]):
        amounts = np.where(last <= j, on_own[:, j, None] * amounts + slopes[:, j, None] * amounts[::-1], amounts)
    return amounts * np.array([[it.pattern.tail] for it in sides])


def _check_ultimates(sides: list[_Side], ultimates: Floats) -> None:
    triangle = sides[0].pattern.triangle
    plain = np.array([it.pattern.triangle.latest * it.pattern.cdf[triangle.last] for it in sides])
    bounds = np.concatenate([plain * _MOST_APART, plain / _MOST_APART])
    if (wild := (ultimates < bounds.min(0)) | (ultimates > bounds.max(0))).any():
        side, i = np.argwhere(wild)[0]
        raise ReserveError(
            f"The Munich correction runs away for {named(triangle.origins, wild.any(0))}: "
            f"the {SIDES[side]} ultimate would be {ultimates[side, i]:,.2f}, where the chain ladders give "
            f'{plain[0, i]:,.2f} and {plain[1, i]:,.2f}. Leave out odd ratios with "exclude", or use REVIEW_.'
        )
    before, after = plain.sum(1), ultimates.sum(1)
    if np.ptp(after) - np.ptp(before) > _MOST_WIDENING * np.abs(before).max():
        widest = triangle.origins[int((np.ptp(ultimates, axis=0) - np.ptp(plain, axis=0)).argmax())]
        raise ReserveError(
            f"The Munich correction drives paid and incurred apart, most of all for {widest}: the total ultimates "
            f"would differ by {np.ptp(after):,.0f}, and the chain ladders' by {np.ptp(before):,.0f}. Use REVIEW_."
        )
