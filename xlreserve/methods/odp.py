"""The over-dispersed Poisson model's prediction error (England and Verrall, 2002, 7.2; Taylor and McGuire, 2016, 5.2).

The error is first order: each known increment's variance, times the square of the reserve's gradient in it. On a plain
triangle the GLM gives that figure, and needs only the known increments. With development options, or where amounts
fall, the gradient is taken through the chain ladder itself.
"""

from dataclasses import dataclass, replace
from typing import Annotated, Unpack

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.errors import Note
from xlreserve.base.options import Option, Settings, choice
from xlreserve.methods import chain_ladder, cross_classified, odp_mack
from xlreserve.methods.chain_ladder import ChainLadderOptions, PatternEstimate
from xlreserve.methods.cross_classified import CrossClassifiedEstimate
from xlreserve.methods.development.pattern import Pattern, is_plain
from xlreserve.methods.glm.fitter import DispersionOptions, NoFitError
from xlreserve.methods.mack import product_of_later
from xlreserve.methods.odp_fit import falls_warning, fit_increments
from xlreserve.reading import TriangleLike, prepare
from xlreserve.results.estimate import ErrorEstimate
from xlreserve.results.result import with_total
from xlreserve.triangle import Triangle


class OdpOptions(ChainLadderOptions, DispersionOptions, total=False):
    form: Annotated[
        str,
        Option(
            choice("cross_classified", "mack"),
            "cross_classified",
            "An increment's mean: a level for its origin times one for its age, or a multiple of the amount before it.",
        ),
    ]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OdpPatternEstimate(ErrorEstimate, PatternEstimate):
    dispersion: float


OdpEstimate = CrossClassifiedEstimate | OdpPatternEstimate


def odp(triangle: TriangleLike, **options: Unpack[OdpOptions]) -> OdpEstimate:
    """The reserve and standard error of the over-dispersed Poisson model, which reproduces the chain ladder.

    >>> from xlreserve import datasets
    >>> round(odp(datasets.load("njm")).total_se)
    14076
    """
    return fit(*prepare(triangle, OdpOptions, options))


@np.errstate(all="ignore")
def fit(triangle: Triangle, settings: Settings) -> OdpEstimate:
    estimate = _fit(triangle, settings)
    warnings = falls_warning(triangle, "ODP")
    return replace(estimate, own_notes=[*estimate.own_notes, *warnings]) if warnings else estimate


def _fit(triangle: Triangle, settings: Settings) -> OdpEstimate:
    if settings.form == "cross_classified" and is_plain(settings):
        try:
            return cross_classified.fit(triangle, settings)
        except NoFitError:
            if triangle.from_increments and triangle.holes.any():
                raise
    best = chain_ladder.fit(triangle, settings)
    notes = [*best.own_notes]
    errors = odp_mack.errors if settings.form == "mack" else _cross_classified_errors
    dispersion, process, parameter = errors(best.pattern, settings.dispersion, notes)
    if len(best.pattern.tail_factors):
        notes.append(Note("The tail has process error, but its factor is taken as known. MACK_ varies it."))
    return OdpPatternEstimate(
        triangle=triangle,
        settings=settings,
        own_notes=notes,
        expected=best.expected,
        process_variance=process,
        parameter_variance=parameter,
        pattern=best.pattern,
        dispersion=dispersion,
    )


def _cross_classified_errors(pattern: Pattern, rule: str | float, notes: list[Note]) -> tuple[float, Floats, Floats]:
    """The dispersion, and the process and parameter variances."""
    model = fit_increments(pattern, rule, notes)
    process = with_total(np.abs(pattern.run_off(pattern.project(pattern.triangle.latest))).sum(1))
    return model.dispersion, model.dispersion * process, model.dispersion * _parameter_variances(pattern, model.means)


def _parameter_variances(pattern: Pattern, means: Floats) -> Floats:
    """Per unit of dispersion: by origin, then in total.

    The increments reach a reserve through its latest amount and the factors. A selected factor varies as its estimate.
    """
    triangle, growth = pattern.triangle, pattern.estimated - 1
    starts, start_variances = means.cumsum(1)[:, :-1] * pattern.used, np.abs(means).cumsum(1)[:, :-1]
    # A factor moves by Σ share × (increment − growth × start), over its pairs.
    weights = pattern.used * 1.0 if pattern.alpha == 1 else np.where(starts == 0, 0.0, starts ** (pattern.alpha - 1.0))
    volumes = (weights * starts).sum(0)
    shares = np.where((volumes == 0) | (pattern.volumes == 0), 0.0, weights / volumes)
    # The covariance of each such term with the origin's later amounts. It is zero unless some increments are negative.
    with_later = shares * (np.abs(means[:, 1:]) - growth * start_variances)
    between = np.triu(with_later.T @ (shares * -growth), 1)
    own = (shares**2 * (np.abs(means[:, 1:]) + growth**2 * start_variances)).sum(0)
    of_factors = between + between.T + np.diag(own)

    by_latest = pattern.cdf[triangle.last] - 1
    by_factor = pattern.project(triangle.latest)[:, : len(growth)] * product_of_later(pattern.factors) * pattern.tail
    by_factor = with_total(by_factor)
    variances = with_total(by_latest**2 * np.abs(means).sum(1)) + (by_factor @ of_factors * by_factor).sum(1)
    variances[-1] += 2 * by_latest @ with_later @ by_factor[-1]
    return np.maximum(variances, 0.0)
