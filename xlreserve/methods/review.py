"""A reserve review: each method on paid and on incurred amounts, and a weighted selection among them."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import BY_ORIGIN, Option, Settings, cells, declared
from xlreserve.methods import chain_ladder, expected_loss
from xlreserve.methods.chain_ladder import PatternEstimate
from xlreserve.methods.development.pattern import DevelopmentOptions, Pattern
from xlreserve.methods.development.tail import LEAST_TAIL, MOST_FITTED_TAIL
from xlreserve.methods.premium import PremiumOptions, earned_premiums
from xlreserve.methods.sides import check_order, for_side, on_side, one_sided, two_sided
from xlreserve.methods.weights import DECAY, METHODS, read_others, selection_weights
from xlreserve.reading import TriangleLike, TriangleOptions, prepare
from xlreserve.reading.companions import is_blank, read_companion
from xlreserve.results.estimate import Estimate
from xlreserve.results.notes import named
from xlreserve.results.result import Columns, with_total
from xlreserve.triangle import Triangle, by_origin

_CAPE_COD = declared(expected_loss.CapeCodOptions)


class _SharedOptions(TriangleOptions, DevelopmentOptions, PremiumOptions, total=False):
    loss_ratio: Annotated[Any, Option(BY_ORIGIN, None, "The expected loss ratio, for Expected, BF and Benktander.")]
    decay: Annotated[float, replace(_CAPE_COD["decay"], default=DECAY)]
    trend: Annotated[float, _CAPE_COD["trend"]]
    weights: Annotated[
        Any,
        Option(
            cells("a header of methods, over one row for all origins or a row for each"),
            None,
            "Each row is scaled to add up to 1. A blank row keeps the default.",
        ),
    ]
    others: Annotated[
        Any,
        Option(
            cells("a header of names, over a row for each origin"),
            None,
            'The ultimates of further methods, such as Munich\'s, to which "weights" can give a weight by name.',
        ),
    ]
    ultimates: Annotated[Any, Option(BY_ORIGIN, None, "Ultimates chosen by hand. A blank keeps the weighted one.")]


ReviewOptions = two_sided("ReviewOptions", _SharedOptions, declared(DevelopmentOptions))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Review(Estimate):
    """`triangle` is the paid one, so `reserve` is the whole unpaid amount."""

    incurred: Floats | None  # to date
    methods: dict[str, Floats]  # the ultimates of each method that has its inputs
    weights: dict[str, Floats]
    patterns: dict[str, Pattern]  # by side

    @property
    def case_reserve(self) -> Floats:
        return self._incurred() - self.latest

    @property
    def ibnr(self) -> Floats:
        """Ultimate less incurred."""
        return self.ultimate - self._incurred()

    @property
    def reserve(self) -> Floats:
        return self.expected.sum(1)

    @property
    def ultimate(self) -> Floats:
        return self.latest + self.reserve

    def columns(self) -> Columns:
        amounts = {"Paid": self.latest, "Incurred": self.incurred, **{it: self.methods.get(it) for it in METHODS}}
        case, ibnr = (None, None) if self.incurred is None else (self.case_reserve, self.ibnr)
        amounts |= {"Ultimate": self.ultimate, "Case": case, "IBNR": ibnr, "Reserve": self.reserve}
        blank = [None] * (len(self.origins) + 1)
        return {name: blank if values is None else with_total(values) for name, values in amounts.items()}

    def _incurred(self) -> Floats:
        if self.incurred is None:
            raise ReserveError('Case reserves and IBNR need "incurred". Give that triangle, or use REVIEW_RESERVE.')
        return self.incurred


def review(paid: TriangleLike, incurred: TriangleLike = None, premium: Any = None, **options: Any) -> Review:
    """Weigh the methods on paid and incurred triangles into one ultimate. The options are those of REVIEW_TABLE.

    >>> result = review([[100, 150], [120, None]], [[180, 200], [200, None]], weights=[["Incurred CL"], [1]])
    >>> round(result.total_reserve, 2), result.case_reserve.tolist()
    (152.22, [50.0, 80.0])
    """
    return fit(*prepare(paid, ReviewOptions, options, takes_short=True), incurred, premium)


@np.errstate(all="ignore")
def fit(paid: Triangle, settings: Settings, incurred: Any, premium: Any) -> Review:
    notes: list[Note] = []
    premiums = None if is_blank(premium) else earned_premiums(paid, premium, settings, notes)
    if premiums is None:
        settings.refuse(["loss_ratio"], 'needs "premium". Give the premiums, or leave it out.')
    ladders: dict[str, PatternEstimate] = {}
    own = for_side("paid", settings)
    if is_blank(incurred):
        settings.refuse(one_sided("incurred", settings), 'needs the triangle "incurred".')
    else:
        other = read_companion(paid, "incurred", incurred, settings, notes)
        ladders["incurred"] = on_side("incurred", notes, chain_ladder.fit, other, for_side("incurred", settings))
        check_order(paid, other, notes)
        if own.tail is None:
            plain = on_side("paid", [], chain_ladder.fit, paid, own)
            own = own.replace(tail=_tail_to_incurred(plain, ladders["incurred"], notes))
    ladders["paid"] = on_side("paid", notes, chain_ladder.fit, paid, own)

    methods = {f"{side.title()} CL": it.ultimate for side, it in ladders.items()}
    refusals: dict[str, str] = {}
    if premiums is not None:
        ratios = None if settings.loss_ratio is None else by_origin(paid, "loss_ratio", settings.loss_ratio)
        for side, ladder in ladders.items():
            _add_priors(side, ladder, premiums, ratios, methods, refusals, notes)
    if settings.others is not None:
        methods |= read_others(paid, settings.others)
    weights = selection_weights(paid, settings.weights, methods, premiums, refusals, notes)
    ultimates = np.sum([weights[name] * np.nan_to_num(methods[name]) for name in methods], axis=0)
    if settings.ultimates is not None:
        ultimates = _overridden(paid, ultimates, settings, notes)
    return Review(
        triangle=paid,
        settings=settings,
        own_notes=notes,
        expected=(ultimates - paid.latest)[:, None] * _payment_shares(ladders["paid"].pattern),
        incurred=ladders["incurred"].latest if "incurred" in ladders else None,
        methods=methods,
        weights=weights,
        patterns={side: it.pattern for side, it in ladders.items()},
    )


def _tail_to_incurred(paid: PatternEstimate, incurred: PatternEstimate, notes: list[Note]) -> float:
    """The tail with which both chain ladders give the oldest origin that has losses the same ultimate."""
    both = ((paid.ultimate > 0) & (incurred.ultimate > 0)).nonzero()[0]
    if not len(both):
        return 1.0
    origin, tail = paid.origins[both[0]], float(incurred.ultimate[both[0]] / paid.ultimate[both[0]])
    if not LEAST_TAIL < tail <= MOST_FITTED_TAIL:
        raise ReserveError(
            f'The paid tail that takes {origin} to its incurred ultimate is {tail:.4g}. Give "paid_tail" as a number.'
        )
    text = f'The paid tail, {tail:.6g}, takes {origin} to its incurred chain ladder ultimate. "paid_tail" replaces it.'
    notes.append(Note(text))
    return tail


def _add_priors(
    side: str,
    ladder: PatternEstimate,
    premiums: Floats,
    ratios: Floats | None,
    methods: dict[str, Floats],
    refusals: dict[str, str],
    notes: list[Note],
) -> None:
    """The methods that need premiums. One that is refused is left blank, which matters only if it has a weight."""
    pattern, settings, name = ladder.pattern, ladder.settings, side.title()
    fits: dict[str, tuple[Any, ...]] = {f"{name} Cape Cod": (expected_loss.with_own_ratio, pattern, settings, premiums)}
    if ratios is not None:
        methods["Expected"] = premiums * ratios
        for method, iterations in (("BF", 1), ("Benktander", 2)):
            own = settings.replace(iterations=iterations)
            fits[f"{name} {method}"] = (expected_loss.with_prior, pattern, own, premiums, ratios)
    for method, call in fits.items():
        try:
            methods[method] = on_side(side, notes, *call).ultimate
        except ReserveError as refusal:
            refusals[method] = str(refusal)
            notes.append(Note(f"{method} is blank. {refusal}", True))


def _overridden(paid: Triangle, ultimates: Floats, settings: Settings, notes: list[Note]) -> Floats:
    if len(settings.ultimates) == len(settings.ultimates[0]) == 1 < len(paid.origins):
        raise ReserveError('"ultimates" is one cell. Give a row or column by origin, with blanks for the others.')
    given = by_origin(paid, "ultimates", settings.ultimates, blanks=True)
    notes.append(Note(f"Chosen by hand: the ultimate of {named(paid.origins, given == given)}."))
    if below := named(paid.origins, given < paid.latest):
        notes.append(Note(f"The chosen ultimate of {below} is below the amount paid.", True))
    return np.where(given == given, given, ultimates)


def _payment_shares(pattern: Pattern) -> Floats:
    """How each origin's reserve is paid: as the paid pattern's rises are, or at once if there are none."""
    rises = pattern.run_off(pattern.project(np.ones(len(pattern.triangle.origins)))).clip(min=0)
    idle = np.flatnonzero(rises.sum(1) == 0)
    rises[idle, pattern.triangle.last[idle]] = 1.0  # the latest age stands for the next period
    return rises / rises.sum(1, keepdims=True)
