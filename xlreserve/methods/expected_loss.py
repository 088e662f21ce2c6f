"""Bornhuetter-Ferguson and Cape Cod (England and Verrall, 2002, section 6.2; Taylor and McGuire, 2016, section 1.6).

Both reserve the undeveloped share of a prior ultimate. Cape Cod estimates the prior's loss ratio from the triangle.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Unpack

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.cells import as_cells
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Option, Settings, number, whole
from xlreserve.methods.chain_ladder import ChainLadderOptions, PatternEstimate
from xlreserve.methods.development.pattern import Pattern, develop
from xlreserve.methods.premium import PremiumOptions, earned_premiums
from xlreserve.reading import TriangleLike, prepare
from xlreserve.results.notes import named
from xlreserve.triangle import Triangle, by_origin


class BornhuetterFergusonOptions(ChainLadderOptions, PremiumOptions, total=False):
    iterations: Annotated[
        int, Option(whole(1, 1000), 1, "How often the result becomes the next prior. 2 is Benktander's method.")
    ]


class CapeCodOptions(ChainLadderOptions, PremiumOptions, total=False):
    decay: Annotated[
        float, Option(number(0, 1), 1.0, "The weight of an origin one period away. 1 pools all origins equally.")
    ]
    trend: Annotated[
        float, Option(number(-1, 1, above=True), 0.0, "The annual trend in the loss ratio, up to the newest origin.")
    ]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ExpectedLossEstimate(PatternEstimate):
    premium: Floats
    loss_ratio: Floats  # each origin's prior, at its own cost level
    to_date: Callable[[Floats, Floats], Floats]  # what the prior expects by now, given the latest and developed shares


def bornhuetter_ferguson(
    triangle: TriangleLike, premium: Any, loss_ratio: Any, **options: Unpack[BornhuetterFergusonOptions]
) -> ExpectedLossEstimate:
    """Reserve the undeveloped share of premium times loss ratio. Each is one number, or one for each origin.

    >>> bornhuetter_ferguson([[100, 200], [120, None]], premium=400, loss_ratio=0.75).total_reserve
    150.0
    """
    return fit_bornhuetter_ferguson(
        *prepare(triangle, BornhuetterFergusonOptions, options, takes_short=True), premium, loss_ratio
    )


def cape_cod(triangle: TriangleLike, premium: Any, **options: Unpack[CapeCodOptions]) -> ExpectedLossEstimate:
    """Bornhuetter-Ferguson with the loss ratio that the latest amounts bear to the premium used up so far.

    >>> cape_cod([[100, 200], [100, None]], premium=400).loss_ratio.tolist()
    [0.5, 0.5]
    """
    return fit_cape_cod(*prepare(triangle, CapeCodOptions, options, takes_short=True), premium)


@np.errstate(all="ignore")
def fit_bornhuetter_ferguson(
    triangle: Triangle, settings: Settings, premium: Any, loss_ratio: Any
) -> ExpectedLossEstimate:
    pattern = develop(triangle, settings)
    premiums = earned_premiums(triangle, premium, settings, pattern.notes)
    return with_prior(pattern, settings, premiums, by_origin(triangle, "loss_ratio", as_cells(loss_ratio)))


def with_prior(pattern: Pattern, settings: Settings, premiums: Floats, ratios: Floats) -> ExpectedLossEstimate:
    _note_negatives(pattern, premium=premiums, loss_ratio=ratios)
    _refuse_percentages(pattern, premiums, ratios)

    def to_date(latest: Floats, developed: Floats) -> Floats:
        prior = premiums * ratios
        for _ in range(settings.iterations - 1):
            prior = latest + prior * (1 - developed)
        return prior * developed

    return _estimate(pattern, settings, to_date, premiums, ratios)


@np.errstate(all="ignore")
def fit_cape_cod(triangle: Triangle, settings: Settings, premium: Any) -> ExpectedLossEstimate:
    pattern = develop(triangle, settings)
    return with_own_ratio(pattern, settings, earned_premiums(triangle, premium, settings, pattern.notes))


def with_own_ratio(pattern: Pattern, settings: Settings, premiums: Floats) -> ExpectedLossEstimate:
    _note_negatives(pattern, premium=premiums)
    triangle, developed, places = pattern.triangle, _developed(pattern), pattern.triangle.origin_places
    years = triangle.period_years(pattern.notes) * triangle.step if settings.trend else 1
    to_newest = (1 + settings.trend) ** ((places[-1] - places) * years)
    weights = settings.decay ** np.abs(places[:, None] - places)
    used_up = weights @ (premiums * developed)
    if (used_up <= 0).any():
        origin = triangle.origins[int((used_up <= 0).argmax())]
        raise ReserveError(f"No premium has been used up for {origin}, so it has no loss ratio. Give premiums above 0.")
    if unpriced := named(triangle.origins, (premiums == 0) & (triangle.latest != 0)):
        text = "Cape Cod leaves those losses out of its loss ratio, and adds nothing to them."
        pattern.notes.append(Note(f'"premium" is 0 for {unpriced}. {text}', True))
    trends = to_newest * (premiums != 0)

    def ratios(latest: Floats, developed: Floats) -> Floats:
        return (latest * trends) @ weights / ((premiums * developed) @ weights) / to_newest

    def to_date(latest: Floats, developed: Floats) -> Floats:
        return premiums * ratios(latest, developed) * developed

    return _estimate(pattern, settings, to_date, premiums, ratios(triangle.latest, developed))


def _refuse_percentages(pattern: Pattern, premiums: Floats, ratios: Floats) -> None:
    """65 may be the cost of a unit of exposure. It stands for 65% if it puts a prior far above every ultimate."""
    largest = np.abs(pattern.triangle.latest * pattern.to_ultimate).max()
    if (wrong := (ratios > 5) & (premiums * ratios > 10 * largest)).any():
        ratio = ratios[wrong].max()
        raise ReserveError(
            f"A loss ratio of {ratio:g} is {ratio:,.0%}, and makes a prior over 10 times the largest ultimate that "
            f"the triangle points to. For {ratio:g}% give {ratio / 100:g}."
        )


def _note_negatives(pattern: Pattern, **given: Floats) -> None:
    for name, values in given.items():
        if negative := named(pattern.triangle.origins, values < 0):
            pattern.notes.append(Note(f'"{name}" is negative for {negative}, and was used as it stands.', True))


def _developed(pattern: Pattern) -> Floats:
    """The share of its ultimate that each origin has reached."""
    cdf = pattern.to_ultimate
    if (cdf <= 0).any():
        raise ReserveError(
            f"The factor from {pattern.steps(pattern.factors <= 0)} is not above 0, so no share of the ultimate is "
            'known to have developed. Select it with the option "factors".'
        )
    return 1 / cdf


def _estimate(
    pattern: Pattern, settings: Settings, to_date: Callable[[Floats, Floats], Floats], premium: Floats, ratio: Floats
) -> ExpectedLossEstimate:
    """Run off the amount that the prior expects by now, in place of the latest amount."""
    return ExpectedLossEstimate(
        triangle=pattern.triangle,
        settings=settings,
        own_notes=pattern.notes,
        expected=pattern.run_off(pattern.project(to_date(pattern.triangle.latest, _developed(pattern)))),
        pattern=pattern,
        premium=premium,
        loss_ratio=ratio,
        to_date=to_date,
    )
