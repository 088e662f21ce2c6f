"""Clark's growth curves, in the LDF and Cape Cod forms (Clark, 2003).

An increment is over-dispersed Poisson, with the mean level × exposure × growth. The LDF form has a level for each
origin, and the Cape Cod form one for all. Given the curve the levels are known, so only its two parameters are sought.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, Unpack

import numpy as np

from xlreserve.base.arrays import Floats, Ints
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import BY_ORIGIN, Option, Settings, choice, number, resolve
from xlreserve.methods import chain_ladder, expected_loss
from xlreserve.methods.development.growth import SHAPES, Growth, ages_in_periods
from xlreserve.methods.development.tail import CURVE_PERIODS
from xlreserve.methods.glm.fitter import DispersionOptions, estimate_dispersion
from xlreserve.methods.odp_fit import falls_warning
from xlreserve.reading import TriangleLike, TriangleOptions, prepare
from xlreserve.results.estimate import ErrorEstimate
from xlreserve.results.notes import named
from xlreserve.results.result import PaidOptions, with_total
from xlreserve.triangle import Triangle, by_origin

_MOST_STEPS, _MOST_HALVINGS = 50, 12
_MOST_MULTIPLE, _MOST_WITH_MAX_AGE = 2.0, 3.0  # of the tail factor, and of the total ultimate over the chain ladder's
_MOST_FOR_AN_ORIGIN = 4.0
_LARGE_TAIL = 1.25
_PLAIN = resolve(expected_loss.CapeCodOptions, {})


class ClarkOptions(TriangleOptions, PaidOptions, DispersionOptions, total=False):
    curve: Annotated[str, Option(choice(*SHAPES), "loglogistic", "The growth curve. The Weibull's tail is lighter.")]
    max_age: Annotated[
        float | None,
        Option(number(0, above=True), None, "Where development ends, in development periods. Unset, it never does."),
    ]
    first_age: Annotated[
        float | None,
        Option(number(0.001, 100), None, "The first column's age, in development periods. Unset, the labels give it."),
    ]
    premium: Annotated[Any, Option(BY_ORIGIN, None, "Premium by origin, for the Cape Cod form. Unset, it is the LDF.")]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ClarkEstimate(ErrorEstimate):
    parameters: dict[str, tuple[float, float]]  # each estimate and its standard error. Theta is in development periods
    dispersion: float


class _Increments(NamedTuple):
    """The increments that are fitted. One that follows blank cells spans them."""

    amounts: Floats
    origins: Ints
    starts: Ints  # in the ages with 0 before them
    ends: Ints


class _Point(NamedTuple):
    """A curve, with the levels that are best for it. The likelihood and information are per unit of dispersion."""

    parameters: Floats
    likelihood: float
    score: Floats
    information: Floats  # observed
    means: Floats  # of the increments
    levels: Floats
    level_slopes: Floats  # of each level's logarithm, by parameter and level


@dataclass(frozen=True, eq=False)
class _Model:
    growth: Growth
    ages: Floats  # with 0 before them
    increments: _Increments
    exposures: Floats  # by origin
    shares_level: Floats  # by origin and level: 1 where the origin has that level
    totals: Floats  # the latest amounts, by level
    last: Ints  # each origin's latest age, in `ages`

    def at(self, parameters: Floats) -> _Point:
        cells, to_come = self.increments, self.growth.to_come(parameters, self.ages)
        grown = to_come[:, cells.starts] - to_come[:, cells.ends]
        used_up = ((to_come[:, :1] - to_come[:, self.last]) * self.exposures) @ self.shares_level
        moved, fitted = cells.amounts != 0, self.totals > 0
        sums = _log_sum(cells.amounts[moved], grown[:, moved]) - _log_sum(self.totals[fitted], used_up[:, fitted])
        levels = self.totals / used_up[0]
        means = (self.shares_level @ levels * self.exposures)[cells.origins] * grown[0]
        return _Point(
            parameters, sums[0], sums[1:3], -sums[[[3, 4], [4, 5]],], means, levels, -used_up[1:3] / used_up[0]
        )


def _log_sum(weights: Floats, rows: Floats) -> Floats:
    """Σ weight × ln(value), with its derivatives. Both `rows` and the result are laid out as in `Growth.to_come`."""
    terms = rows / rows[0]
    terms[3:] -= terms[[1, 1, 2]] * terms[[1, 2, 2]]
    terms[0] = np.log(rows[0])
    return terms @ weights


def clark(triangle: TriangleLike, **options: Unpack[ClarkOptions]) -> ClarkEstimate:
    """The reserve and standard error from a growth curve fitted to the increments.

    >>> from xlreserve import datasets
    >>> round(clark(datasets.load("raa"), curve="weibull").total_reserve, -3)
    60000.0
    """
    return fit(*prepare(triangle, ClarkOptions, options))


@np.errstate(all="ignore")
def fit(triangle: Triangle, settings: Settings) -> ClarkEstimate:
    if len(triangle.ages) < 3:
        raise ReserveError("A growth curve has two parameters, so it needs three ages or more. Use CL_ or CAPECOD_.")
    notes = falls_warning(triangle, "Clark")
    model = _model(triangle, settings, notes)
    ages = np.concatenate([model.ages, _tail_ages(triangle, model.ages[-1], settings.max_age, notes)])
    best = _maximum(model)
    if best is None:
        raise _no_convergence(triangle, settings.curve)
    amounts, positive = model.increments.amounts, best.means > 0
    count = int((model.totals > 0).sum()) + 2
    dispersion = estimate_dispersion(amounts[positive], best.means[positive], count, settings.dispersion)

    to_come = model.growth.to_come(best.parameters, ages)[:3]
    scales = model.shares_level @ best.levels * model.exposures
    expected = np.where(np.arange(1, len(ages)) > model.last[:, None], scales[:, None] * -np.diff(to_come[0]), 0.0)
    reserves, covariance = expected.sum(1), dispersion * np.linalg.inv(best.information)
    # A level's logarithm has the variance φ / its total given the curve, and it moves with the curve as well.
    by_curve = scales * (to_come[1:, model.last] - to_come[1:, -1:]) + reserves * (
        best.level_slopes @ model.shares_level.T
    )
    by_curve = np.column_stack([by_curve, by_curve.sum(1)])
    by_level = np.vstack([reserves[:, None] * model.shares_level, reserves @ model.shares_level])
    of_levels = np.where(model.totals == 0, 0.0, dispersion / np.abs(model.totals))

    estimates, variances = np.exp(best.parameters).tolist(), covariance.diagonal().tolist()
    if settings.premium is not None:
        estimates.append(best.levels.item())
        variances.append(of_levels.item() + (best.level_slopes.T @ covariance @ best.level_slopes).item())
    figures = zip(("Omega", "Theta", "Loss ratio"), estimates, variances, strict=False)
    tail = float((1 - to_come[0, -1]) / (1 - to_come[0, len(triangle.ages)]))
    text = f"The {settings.curve} curve adds a tail of {tail:.4g} after age {triangle.ages[-1]}."
    notes.append(Note(f'{text} "max_age" cuts it off.', tail > _LARGE_TAIL))
    estimate = ClarkEstimate(
        triangle=triangle,
        settings=settings,
        own_notes=notes,
        expected=expected,
        process_variance=dispersion * with_total(np.abs(reserves)),
        parameter_variance=by_level**2 @ of_levels + (covariance @ by_curve * by_curve).sum(0),
        parameters={name: (value, value * math.sqrt(variance)) for name, value, variance in figures},
        dispersion=dispersion,
    )
    _check_settled(estimate, tail)
    return estimate


def _model(triangle: Triangle, settings: Settings, notes: list[Note]) -> _Model:
    latest, count = triangle.latest, len(triangle.origins)
    cumulative = np.column_stack([np.zeros(count), triangle.cumulative])
    if latest.sum() <= 0:
        raise ReserveError("The latest amounts add up to 0 or less, and a growth curve only rises. Use CL_ or MACK_.")
    if settings.premium is None:
        exposures, shares_level, fitted = np.ones(count), np.eye(count), latest > 0
        if left_out := named(triangle.origins, ~fitted):
            text = f"The latest amount of {left_out} is not above 0. It is left out of the fit, and projected"
            notes.append(Note(f'{text} as it stands. With "premium", the reserve does not depend on it.', True))
    else:
        exposures, shares_level = by_origin(triangle, "premium", settings.premium), np.ones((count, 1))
        fitted = exposures > 0
        wrong = (exposures < 0) | (~fitted & np.nan_to_num(cumulative).any(1))
        if names := named(triangle.origins, wrong):
            raise ReserveError(f'"premium" is not above 0 for {names}. Correct it, or leave "premium" out.')
    if triangle.holes.any():
        notes.append(Note(f"The increment after a blank cell spans it: {triangle.places(triangle.holes)}."))
    rows, columns = ((cumulative == cumulative) & fitted[:, None]).nonzero()
    origins, starts, ends = (it[rows[1:] == rows[:-1]] for it in (rows[1:], columns[:-1], columns[1:]))
    increments = _Increments(cumulative[origins, ends] - cumulative[origins, starts], origins, starts, ends)
    ages = np.append(0.0, ages_in_periods(triangle, settings.first_age, notes))
    if ages[triangle.last[-1] + 1] < triangle.step:
        text = f"{triangle.origins[-1]} is only part exposed. Its ultimate, and any premium, are the whole period's."
        notes.append(Note(text, True))
    growth = Growth(SHAPES[settings.curve], triangle.step)
    return _Model(growth, ages, increments, exposures, shares_level, latest @ shares_level, triangle.last + 1)


def _tail_ages(triangle: Triangle, last: float, max_age: float | None, notes: list[Note]) -> Floats:
    """Where each period after the last age ends. They are as long as the triangle's last step."""
    if max_age is not None and max_age < last - 1e-9:
        raise ReserveError(
            f'"max_age" is {max_age:g} development periods, and age {triangle.ages[-1]} is already {last:g}. '
            f"Give {last:g} or more."
        )
    end, length = max_age or math.inf, int(triangle.age_places[-1] - triangle.age_places[-2])
    needed, most = (end - last) / length - 1e-9, math.ceil(CURVE_PERIODS * max(triangle.step / length, 1))
    if needed > most:
        notes.append(Note(f"In cash flows, what is left {most} periods after the last age falls in the last of them."))
    ages = last + length * np.arange(1.0, math.ceil(min(needed, most)) + 1)
    ages[-1:] = end
    return ages


def _maximum(model: _Model) -> _Point | None:
    """Newton's method, kept uphill, from a curve with the increments' mean age. None if it finds no peak."""
    cells = model.increments
    mean_age = np.average(model.ages[cells.starts] + model.ages[cells.ends], weights=cells.amounts.clip(min=0)) / 2
    point, size = model.at(np.log([1.0, mean_age])), np.abs(cells.amounts).sum()
    for _ in range(_MOST_STEPS):
        if not np.isfinite(point.likelihood + point.information.sum()):
            return None
        curvatures, axes = np.linalg.eigh(point.information)
        step = axes @ (point.score @ axes / np.maximum(np.abs(curvatures), 1e-12 * size))
        if (longest := np.abs(step).max()) < 1e-8:
            return point if curvatures[0] > 1e-9 * size else None
        step *= min(1, 0.5 / longest)
        for _ in range(_MOST_HALVINGS):
            trial = model.at(point.parameters + step)
            if point.likelihood - 1e-12 * size <= trial.likelihood < math.inf:
                break
            step /= 2
        else:
            return None
        point = trial
    return None


def _no_convergence(triangle: Triangle, curve: str) -> ReserveError:
    moves = np.nansum(triangle.increments, 0)
    if falling := named(triangle.ages, moves < 0):
        cause = f"amounts fall at age {falling}, and a growth curve only rises"
    elif np.count_nonzero(moves) in (1, 2):
        cause = f"amounts move only at age {named(triangle.ages, moves != 0)}"
    else:
        cause = f"the increments do not die away along it by age {triangle.ages[-1]}"
    return ReserveError(f'The {curve} curve does not converge: {cause}. Try the other "curve", or use MACK_.')


def _check_settled(estimate: ClarkEstimate, tail: float) -> None:
    """Refuse figures that come from the curve's shape and not from the data."""
    triangle, settings, ultimate = estimate.triangle, estimate.settings, estimate.ultimate
    most = _MOST_MULTIPLE if settings.max_age is None else _MOST_WITH_MAX_AGE
    curve, cure = f"The {settings.curve} curve", 'Try the other "curve", or use MACK_.'
    if tail > most:
        raise ReserveError(
            f"{curve} has not settled by age {triangle.ages[-1]}: its tail would multiply the ultimates by {tail:.3g}. "
            f'Give {"a lower " * (settings.max_age is not None)}"max_age", try the other "curve", or use MACK_.'
        )
    if estimate.total_se > np.abs(ultimate).sum():
        raise ReserveError(
            f"{curve} fits too badly: the standard error, {estimate.total_se:,.0f}, would exceed the ultimate. {cure}"
        )
    method, plain = _by_factors(triangle, settings)
    multiples = np.where(with_total(plain) > 0, with_total(ultimate) / with_total(plain), 0.0)
    if (wild := multiples > np.append(np.full(len(plain), _MOST_FOR_AN_ORIGIN), most)).any():
        row = int(wild.argmax())
        raise ReserveError(
            f"{curve} strays from the data: the ultimate of {[*triangle.origins, 'all origins'][row]} would be "
            f'{multiples[row]:.3g} times that of {method}. Give "max_age", try the other "curve", or use {method}.'
        )


def _by_factors(triangle: Triangle, settings: Settings) -> tuple[str, Floats]:
    """The family that has the same form with a factor for each age, and its ultimates: zero if it has none."""
    try:
        if settings.premium is None:
            return "CL_", chain_ladder.fit(triangle, _PLAIN).ultimate
        return "CAPECOD_", expected_loss.fit_cape_cod(triangle, _PLAIN, settings.premium).ultimate
    except ReserveError:
        return "", np.zeros(len(triangle.origins))
