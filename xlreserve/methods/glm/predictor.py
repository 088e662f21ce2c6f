"""From the options to a regression's design: what the GLM and the log-normal model share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Annotated, Any, NamedTuple, TypedDict

import numpy as np

from xlreserve.base.arrays import Floats, Ints, Mask, without_rounding
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Option, Settings, cells, choice, number, whole
from xlreserve.methods.glm.cell_ranges import read_exposure, read_weights
from xlreserve.methods.glm.design import Additive
from xlreserve.methods.glm.fitter import Fit, NoFitError
from xlreserve.methods.glm.smoother import best_smoothing, departures
from xlreserve.methods.glm.terms import TERMS, Grid, Term, expand, identified, quoted, split
from xlreserve.results.notes import hole_notes, named
from xlreserve.triangle import Triangle

_MOST_TO_SEARCH = 500
_PREDICTORS = {
    "chain_ladder": "1; origin; development",
    "hoerl": "1; origin; LN(j); j",
    "wright": "1; origin",
    "smooth": "1; origin; LN(j); j",
}


class PredictorOptions(TypedDict, total=False):
    predictor: Annotated[
        str, Option(choice(*_PREDICTORS), "chain_ladder", "The run-off's shape. Each origin has a level of its own.")
    ]
    terms: Annotated[
        Any,
        Option(
            TERMS,
            None,
            "A predictor of your own: origin, development, calendar, and formulas in k (origin), j (age) and "
            "t (calendar period), separated by semicolons. No constant is added.",
        ),
    ]
    smoothing: Annotated[
        float | None,
        Option(
            number(0, 1e100),
            None,
            'For the predictor "smooth": 0 is the chain ladder, and 10,000 the Hoerl curve. Unset, GCV chooses it.',
        ),
    ]
    extend: Annotated[int, Option(whole(0, 600), 0, "Continue the curve for this many ages after the last.")]
    exposure: Annotated[
        Any,
        Option(
            cells("a value for each origin or each cell, or a formula"),
            None,
            "What the means are proportional to: by origin, by cell with the future included, or a formula in k, j, t.",
        ),
    ]
    weights: Annotated[
        Any,
        Option(
            cells("a value for each cell, origin or age, or a formula"),
            None,
            "Each increment's weight, 0 to leave it out: a range like the triangle, a column by origin, a row by age, "
            "or a formula such as t>5.",
        ),
    ]


class Observations(NamedTuple):
    """By origin and age, further ages included."""

    grid: Grid
    amounts: Floats  # the increments; zero where the weight is
    weights: Floats  # in the fit
    all_weights: Floats  # those of the future too
    exposure: Floats


def observe(triangle: Triangle, settings: Settings, notes: list[Note]) -> Observations:
    if len(triangle.ages) < 2:
        raise ReserveError("The triangle has only one age, so it shows no development. Select two ages or more.")
    notes += hole_notes(triangle)
    grid = Grid(triangle, settings.extend)
    increments = np.pad(triangle.increments, ((0, 0), (0, grid.extend)), constant_values=np.nan)
    known = increments == increments
    weights = read_weights(grid, settings.weights, known, notes)
    fitted = known & (weights > 0)
    amounts = np.where(fitted, increments, 0.0)
    exposure = read_exposure(grid, settings.exposure, amounts, fitted)
    return Observations(grid, amounts, weights * (fitted & (exposure > 0)), weights, exposure)


@dataclass(frozen=True, eq=False)
class Predictor:
    grid: Grid
    terms: Sequence[str]
    design: Additive
    names: Sequence[str]  # of the parameters
    roughness: Floats | None  # of each parameter, for a smoother
    zero_levels: int  # the levels of factors that are fitted as zero, with no parameter
    unknown: Mask  # past cells that have no mean, for want of an exposure or of any data at their level
    exposure: Floats

    @property
    def live(self) -> Mask:
        """The cells whose means are not zero by construction."""
        return self.design.offset > -np.inf

    def solve(
        self, fit: Callable[[Floats | None], Fit], smoothing: float | None, information: Floats
    ) -> tuple[Fit, float | None]:
        """The fit under the penalty, if any, and its smoothing, which is relative to an average age's information."""
        try:
            if self.roughness is None:
                return fit(None), smoothing
            unit = self.roughness * information.sum() / np.count_nonzero(information.any(0))
            if smoothing is None and len(unit) > _MOST_TO_SEARCH:
                raise ReserveError(
                    f'GCV takes up to {_MOST_TO_SEARCH} origins and ages, counted together. Give "smoothing".'
                )
            if smoothing is None:
                smoothing = best_smoothing(lambda it: fit(it * unit).gcv(self.zero_levels), self.roughness)
            return fit(smoothing * unit), smoothing
        except NoFitError as failure:
            raise ReserveError(
                f"The fit does not converge: no finite estimate was found for {self._drifting(failure)}. The usual "
                'cause is increments at or below zero. Leave them out with "weights", or use fewer terms, a lower '
                '"power" or MIXTURE_.'
            ) from failure

    def _drifting(self, failure: NoFitError) -> str:
        if failure.drift is None or not np.isfinite(failure.drift).all():
            return quoted(self.terms)
        reach = self.design.gram(np.ones(self.grid.shape)).diagonal() ** 0.5
        moves = np.abs(failure.drift) * reach
        return quoted([self.names[i] for i in np.argsort(-moves, kind="stable") if moves[i] >= 0.01 * moves.max()])

    def tail_notes(self, means: Floats) -> list[Note]:
        """A warning if a curve's means, per unit of exposure, rise into the last age. A tail that rises is refused."""
        if "development" in self.terms:
            return []
        first = self.grid.triangle.shape[1] - 1
        rates = (means / self.exposure / self.grid.lengths)[:, first - 1 :]
        rising = self.grid.future[:, first:] & (rates[:, 1:] > rates[:, :-1] * (1 + 1e-9)) & (rates[:, :-1] > 0)
        if not rising.any():
            return []
        age = self.grid.ages[first + rising.any(0).argmax()]
        text = f"The curve turns upward in the tail: the increments rise at age {age}."
        if rising[:, 1:].any():
            raise ReserveError(f'{text} Leave "extend" out, or choose terms that fall with age.')
        return [Note(f"{text} Check the terms.", True)]


def build(
    data: Observations, settings: Settings, notes: list[Note], sizes: Floats, usable: Mask | bool = True
) -> Predictor:
    """A factor's level has a mean of zero where its `sizes` add up to zero. Only `usable` cells give parameters."""
    grid, fitted = data.grid, (data.weights > 0) & usable
    terms = expand(grid, _chosen_terms(settings))
    offset = np.log(np.nan_to_num(data.exposure))
    if settings.predictor == "wright":
        shares, times = _wright(grid)
        terms += [Term(name, [name], values) for name, values in (("LN(time)", np.log(times)), ("time", times))]
        offset = offset + np.log(shares)
    texts = [term.text for term in terms]
    if "development" not in texts and grid.lengths.max() > 1:
        notes.append(Note("The ages are unevenly spaced, so j counts the shortest step, and the curve is per step."))
        offset = offset + np.log(grid.lengths)
    unknown, present, zero_levels = np.isnan(data.exposure), [], 0
    for term in terms:
        if term.levels is None:
            present.append(np.ones(1, dtype=bool))
            continue
        seen, positive = _levels(term, term.levels, data, sizes, notes)
        offset = np.where(positive[term.levels], offset, -np.inf)
        unknown |= ~seen[term.levels] & (data.exposure != 0)
        zero_levels += int(np.count_nonzero(seen & ~positive))
        present.append(positive)
    fitted &= offset > -np.inf
    full = _every_effect(terms, offset)
    kept = np.concatenate(present) & fitted.any()
    kept = identified(terms, full.gram(fitted.astype(float)), kept)
    design = replace(full, basis=full.basis[:, kept])
    names = list(compress((name for term in terms for name in term.names), kept))
    notes += _term_notes(data, settings, texts)
    predictor = Predictor(grid, texts, design, names, None, zero_levels, unknown, data.exposure)
    knots = fitted.sum(0) > 0
    smooths = settings.predictor == "smooth" and "development" not in texts and np.count_nonzero(knots) > 3
    return _with_spline(predictor, knots) if smooths else predictor


def _chosen_terms(settings: Settings) -> str:
    if settings.terms and settings.predictor != "chain_ladder":
        raise ReserveError(f'"terms" and the "predictor" {settings.predictor} each set the whole model. Give one.')
    if settings.smoothing is not None and settings.predictor != "smooth":
        raise ReserveError('"smoothing" applies only where "predictor" is "smooth". Set that, or leave it out.')
    unsmoothed = settings.smoothing == 0 and not settings.extend
    terms: str = settings.terms or _PREDICTORS["chain_ladder" if unsmoothed else settings.predictor]
    if settings.extend and "development" in split(terms.lower()):
        raise ReserveError(
            '"extend" needs a curve, and a parameter for each age says nothing of later ones. '
            'Set "predictor" to "hoerl" or "smooth", or give "terms" in j.'
        )
    return terms


def _wright(grid: Grid) -> tuple[Floats, Floats]:
    """The share of a full period that each age has to pay in, and its average delay: the curve's time.

    Claims have half of the period in which they occur, so the times run 0.5, 1, 2… An origin that spans several
    development steps is the average of that many shorter ones.
    """
    ages = grid.j - np.arange(max(round(grid.triangle.step), 1))[:, None]
    shares = np.clip(ages / 2, 0, 1)
    times = (shares * np.maximum(ages - 1, 0.5)).sum(0) / shares.sum(0)
    return shares.mean(0), np.broadcast_to(times, grid.shape)


def _levels(term: Term, levels: Ints, data: Observations, sizes: Floats, notes: list[Note]) -> tuple[Mask, Mask]:
    """Which of a factor's levels have data, and which have a mean above zero."""

    def total(values: Floats | Mask) -> Floats:
        return np.bincount(levels.ravel(), values.ravel(), len(term.names)).astype(float)

    sums = without_rounding(total(data.weights * sizes), total(data.weights * np.abs(sizes)))
    seen = total(data.weights) > 0
    if (missing := ~seen & (total(data.grid.future & (data.exposure > 0)) > 0)).any():
        raise ReserveError(
            f'No increment is fitted for {named(term.names, missing)}, and the term "{term.text}" needs one. '
            "Fill one in or give one a weight, or use a trend in that term's place."
        )
    if negative := named(term.names, sums < 0):
        raise ReserveError(
            f"The increments of {negative} add up to less than 0, and a mean must be above it. "
            f'Use a curve or a trend in place of "{term.text}", or MACK_ or MIXTURE_.'
        )
    if (zero := seen & (sums == 0)).any():
        matters = term.text != "development" or bool(total(data.amounts != 0)[zero].any())
        text = f"The increments of {named(term.names, zero)} leave nothing above 0 to fit"
        notes.append(Note(f"{text}, so their means are 0, with no error.", matters))
    return seen, sums > 0


def _every_effect(terms: Sequence[Term], offset: Floats) -> Additive:
    """The design with a parameter for every column of every term, in the terms' order."""
    formulas = [term.values for term in terms if term.levels is None]
    factors, effects, next_formula, next_level = [], [], 0, len(formulas)
    for term in terms:
        if term.levels is None:
            effects.append(next_formula)
            next_formula += 1
        else:
            factors.append(term.levels + next_level)
            effects += range(next_level, next_level + len(term.names))
            next_level += len(term.names)
    return Additive(
        np.dstack([np.empty((*offset.shape, 0)), *formulas]), factors, np.eye(next_level)[:, effects], offset
    )


def _with_spline(predictor: Predictor, knots: Mask) -> Predictor:
    design, (shapes, roughness) = predictor.design, departures(predictor.grid.j, knots)
    (effects, count), (ages, more) = design.basis.shape, shapes.shape
    basis = np.block([[design.basis, np.zeros((effects, more))], [np.zeros((ages, count)), shapes]])
    levels = np.broadcast_to(effects + np.arange(ages), predictor.grid.shape)
    return replace(
        predictor,
        design=replace(design, factors=[*design.factors, levels], basis=basis),
        names=[*predictor.names, *(f"spline {number + 1}" for number in range(more))],
        roughness=np.concatenate([np.zeros(count), roughness]),
    )


def _term_notes(data: Observations, settings: Settings, terms: Sequence[str]) -> list[Note]:
    notes = []
    if "calendar" in terms:
        notes.append(Note("Future calendar periods stay at the level of the latest. For a trend, use t.", True))
    if settings.exposure is not None and "origin" in terms and not np.ptp(data.exposure, axis=1).any():
        text = 'Each origin has a parameter, which takes the place of its "exposure". Give "terms" without "origin".'
        notes.append(Note(text, True))
    if settings.terms and data.grid.triangle.step != 1:
        step = data.grid.triangle.step
        notes.append(Note(f"In the terms, k counts origins, and j and t development steps: t = {step:g}*(k-1)+j."))
    return notes
