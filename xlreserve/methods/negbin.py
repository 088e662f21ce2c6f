"""The negative binomial chain ladder and its normal approximation (England and Verrall, 2002, 7.3, 7.4, appendices)."""

from dataclasses import dataclass
from typing import Annotated, Unpack

import numpy as np

from xlreserve.base.arrays import Floats, Mask, without_rounding
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Option, Settings, choice, resolve
from xlreserve.methods.chain_ladder import PatternEstimate, latest_notes
from xlreserve.methods.development.pattern import DevelopmentOptions, Pattern, develop
from xlreserve.methods.glm.fitter import DispersionOptions
from xlreserve.methods.residuals import unit_deviances
from xlreserve.reading import TriangleLike, TriangleOptions, prepare
from xlreserve.results.estimate import ErrorEstimate
from xlreserve.results.result import PaidOptions, with_total
from xlreserve.triangle import Triangle


class NegbinOptions(TriangleOptions, DispersionOptions, PaidOptions, total=False):
    approximation: Annotated[
        str,
        Option(
            choice("none", "normal"), "none", '"normal" gives each age its own variance, and allows factors below 1.'
        ),
    ]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NegbinEstimate(ErrorEstimate, PatternEstimate):
    dispersion: float  # under the normal approximation, what the estimation variances are scaled by
    step_variances: Floats  # of each step's end, per unit of its start
    factor_se: Floats


def negbin(triangle: TriangleLike, **options: Unpack[NegbinOptions]) -> NegbinEstimate:
    """The chain ladder reserve with the standard error of the recursive negative binomial model.

    >>> from xlreserve import datasets
    >>> round(negbin(datasets.load("raa"), approximation="normal").total_se)
    25706
    """
    return fit(*prepare(triangle, NegbinOptions, options))


@np.errstate(all="ignore")
def fit(triangle: Triangle, settings: Settings) -> NegbinEstimate:
    pattern = develop(triangle, resolve(DevelopmentOptions, {}))
    notes = pattern.notes + latest_notes(triangle)
    if (from_zero := (pattern.starts == 0) & (pattern.ends != 0)).any():
        notes.append(Note(f"Development from zero takes no part in the variances: {triangle.places(from_zero)}.", True))
    if (pattern.starts < 0).any() or (triangle.latest < 0).any():
        notes.append(Note("A negative amount counts by its absolute value in the variances."))
    if settings.approximation == "normal":
        variances, dispersion = _normal_variances(pattern, settings, notes)
        of_factors = dispersion * variances
    else:
        variances, dispersion = _variances(pattern, settings)
        of_factors = variances
    of_factors = np.where(pattern.volumes == 0, 0.0, of_factors * np.abs(pattern.starts).sum(0) / pattern.volumes**2)

    projected = pattern.project(triangle.latest)
    amounts = with_total(projected)
    process, parameter = np.zeros(len(projected)), np.zeros(len(amounts))
    for step, factor in enumerate(pattern.factors):
        process = process * factor**2 + variances[step] * np.abs(projected[:, step])
        parameter = parameter * (factor**2 + of_factors[step]) + of_factors[step] * amounts[:, step] ** 2
    return NegbinEstimate(
        triangle=triangle,
        settings=settings,
        own_notes=notes,
        expected=pattern.run_off(projected),
        process_variance=with_total(process),
        parameter_variance=parameter,
        pattern=pattern,
        dispersion=dispersion,
        step_variances=variances,
        factor_se=np.sqrt(of_factors),
    )


def _variances(pattern: Pattern, settings: Settings) -> tuple[Floats, float]:
    """φ λ (λ - 1) for each step, and φ."""
    growth = without_rounding(pattern.factors - 1, np.ones_like(pattern.factors))
    if (growth < 0).any():
        raise ReserveError(
            f"The factor from {pattern.steps(growth < 0)} is below 1, which makes the negative binomial's variance "
            'negative. Give "approximation" as "normal".'
        )
    dispersion = settings.dispersion
    if isinstance(dispersion, str):
        dispersion = _dispersion(pattern, (pattern.starts != 0) & (growth > 0), dispersion)
    return dispersion * pattern.factors * growth, dispersion


def _dispersion(pattern: Pattern, used: Mask, rule: str) -> float:
    if not used.any():
        return 0.0
    freedom = np.count_nonzero(used) - np.count_nonzero(used.any(0))
    if not freedom:
        raise ReserveError(
            'No factor above 1 has two link ratios to give a dispersion. Use a larger triangle, or give "dispersion".'
        )
    starts, ends, factors = pattern.starts[used], pattern.ends[used], pattern.factors[used.nonzero()[1]]
    if rule == "pearson":
        parts = (ends - factors * starts) ** 2 / np.abs(starts * factors * (factors - 1))
    else:  # the Poisson deviance of the increment, less that of the cumulative amount
        parts = unit_deviances(ends - starts, (factors - 1) * starts) - unit_deviances(ends, factors * starts)
    return float(np.abs(parts).sum() / freedom)


def _normal_variances(pattern: Pattern, settings: Settings, notes: list[Note]) -> tuple[Floats, float]:
    """Each step's mean squared residual (7.4.4), and the dispersion of the residuals that they standardise."""
    if settings.dispersion != "pearson":
        raise ReserveError('The normal approximation has a variance for each age, and no "dispersion". Leave it out.')
    used = pattern.starts != 0
    counts = used.sum(0)
    if counts.max() < 2 and (pattern.ends != pattern.starts).any():
        raise ReserveError("No factor has two link ratios to give a variance. Use a larger triangle.")
    residuals = without_rounding(pattern.ends - pattern.factors * pattern.starts, np.abs(pattern.ends))
    variances = np.where(used, residuals**2 / np.abs(pattern.starts), 0.0).sum(0) / np.maximum(counts, 1)
    varied = counts[(counts > 1) & (variances > 0)]
    if (counts < 2).any():
        text = f"With under two link ratios from {pattern.steps(counts < 2)}, the variance repeats the step before."
        notes.append(Note(text))
    source = np.maximum.accumulate(np.where(counts > 1, np.arange(len(counts)), (counts > 1).argmax()))
    return variances[source], float(varied.sum() / (varied - 1).sum()) if len(varied) else 1.0
