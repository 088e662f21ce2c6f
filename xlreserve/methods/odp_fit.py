"""The chain ladder seen as an over-dispersed Poisson model: its fitted increments, and their dispersion.

A fitted increment m has variance φ |m|, so amounts may fall. The analytic error and the bootstrap both start here.
"""

from typing import NamedTuple

import numpy as np

from xlreserve.base.arrays import Floats, Mask
from xlreserve.base.errors import Note
from xlreserve.methods.development.pattern import Pattern
from xlreserve.methods.glm.fitter import estimate_dispersion
from xlreserve.triangle import Triangle

_MANY_FALLS = 0.05  # of all the movement after the first age


class OdpFit(NamedTuple):
    """Arrays are by origin and age."""

    means: Floats  # zero in the future
    informative: Mask  # the cells that have a residual
    parameters: int
    dispersion: float


def fit_increments(pattern: Pattern, rule: str | float, notes: list[Note]) -> OdpFit:
    """`rule` is the option "dispersion". An increment whose link ratio is left out has no residual."""
    pattern.require_model()
    triangle = pattern.triangle
    actual, means = triangle.increments, fitted_increments(pattern)
    informative = (actual == actual) & (means != 0)
    if (ignored := (np.abs(actual) > 0) & ~informative).any():
        text = f"Increments that are fitted as 0 have no residual: {triangle.places(ignored)}."
        notes.append(Note(f"{text} The error may be understated.", True))
    informative[:, 1:] &= pattern.used
    informative[:, 0] &= pattern.used[:, 0] | (triangle.last == 0)
    if (means < 0).any():
        notes.append(Note("Some fitted increments are negative. Variances use their absolute values."))
    parameters = int(informative.any(0).sum() + informative.any(1).sum() - 1)
    if informative.sum() <= parameters and not pattern.run_off(pattern.project(triangle.latest)).any():
        notes.append(Note("Nothing is projected, and there are too few increments to estimate an error.", True))
        return OdpFit(means, np.zeros_like(informative), parameters, 0.0)
    dispersion = estimate_dispersion(actual[informative], means[informative], parameters, rule)
    return OdpFit(means, informative, parameters, dispersion)


def falls_warning(triangle: Triangle, method: str) -> list[Note]:
    moves = np.nan_to_num(triangle.increments[:, 1:])
    if (share := -moves[moves < 0].sum() / np.abs(moves).sum()) > _MANY_FALLS:
        text = f"Falls are {share:.0%} of the movement after the first age. {method} ties a cell's variance to its net"
        return [Note(f"{text} mean, which suits that badly. Prefer MACK_.", True)]
    return []


def fitted_increments(pattern: Pattern) -> Floats:
    """Past increments by backwards recursion from the latest diagonal. Zero in the future."""
    triangle = pattern.triangle
    fitted = np.repeat(triangle.latest[:, None], len(triangle.ages), axis=1)
    # Development from nothing has no factor to go back by, so the amounts before it are fitted as they stand.
    factors = np.where((pattern.volumes == 0) & pattern.ends.any(0), 0.0, pattern.estimated)
    for j, factor in reversed(list(enumerate(factors))):
        earlier = fitted[:, j + 1] / factor if factor else np.nan_to_num(triangle.cumulative[:, j])
        fitted[:, j] = np.where(triangle.last > j, earlier, triangle.latest)
    increments = np.diff(fitted, axis=1, prepend=0.0)
    increments[:, 1:][:, np.abs(factors - 1) < 1e-14] = 0.0  # a factor of 1, but for rounding
    return increments
