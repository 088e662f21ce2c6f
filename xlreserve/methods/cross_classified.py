"""The over-dispersed Poisson model as a GLM, with a level for each origin and age (England and Verrall, 2002, 7.2)."""

from dataclasses import dataclass

import numpy as np

from xlreserve.base.arrays import Floats, Mask, without_rounding
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Settings
from xlreserve.methods.chain_ladder import latest_notes
from xlreserve.methods.glm.design import CrossClassified
from xlreserve.methods.glm.fitter import DispersionOptions, Fit, NoFitError, fit_glm
from xlreserve.reading import TriangleOptions
from xlreserve.results.estimate import ErrorEstimate
from xlreserve.results.notes import hole_notes, named
from xlreserve.results.result import PaidOptions
from xlreserve.triangle import Triangle

_INSTEAD = 'MACK_, BOOT_ and the "model" mack can take this triangle.'


class CrossClassifiedOptions(TriangleOptions, DispersionOptions, PaidOptions, total=False):
    pass


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CrossClassifiedEstimate(ErrorEstimate):
    fit: Fit
    dispersion: float


@np.errstate(all="ignore")
def fit(triangle: Triangle, settings: Settings) -> CrossClassifiedEstimate:
    known = triangle.increments == triangle.increments
    amounts = np.where(known, triangle.increments, 0.0)
    rows, columns = (without_rounding(amounts.sum(axis), np.abs(amounts).sum(axis)) for axis in (1, 0))
    notes = _check(triangle, known, amounts, rows, columns)
    design = CrossClassified(rows > 0, columns > 0)
    try:
        model = fit_glm(design, amounts, known.astype(float), design.parameters(*_start(known, rows, columns)))
    except NoFitError as failure:
        raise NoFitError(
            f"ODP has no finite estimate here. {failure} The usual cause is that the older origins add up to zero "
            f"or less at some age. {_INSTEAD}"
        ) from failure
    dispersion = model.dispersion(settings.dispersion)
    process, parameter = model.prediction_variances(triangle.future, dispersion)
    return CrossClassifiedEstimate(
        triangle=triangle,
        settings=settings,
        own_notes=notes + latest_notes(triangle),
        expected=np.where(triangle.future, model.means, 0.0),
        process_variance=process,
        parameter_variance=parameter,
        fit=model,
        dispersion=dispersion,
    )


def _start(known: Mask, rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """Levels that solve the marginal sums, from the last age backwards. They are exact if no cell is missing."""
    reach = known.shape[1] - 1 - known[:, ::-1].argmax(1)
    totals = np.bincount(reach, rows, len(columns)).tolist()
    shares, reached, volume = [], 1.0, 0.0
    for total, column in zip(reversed(totals), reversed(columns.tolist()), strict=True):
        volume += total / reached
        shares.append(column / volume if volume else 0.0)
        reached = max(reached - shares[-1], 1e-9)
    pattern = np.array(shares[::-1])
    return rows / (known @ pattern), pattern


def _check(triangle: Triangle, known: Mask, amounts: Floats, rows: Floats, columns: Floats) -> list[Note]:
    if len(triangle.ages) < 2:
        raise ReserveError("The triangle has only one age, so it shows no development. Select two ages or more.")
    notes = hole_notes(triangle)
    for sums, axis, prefix, labels in ((columns, 0, "at age", triangle.ages), (rows, 1, "of", triangle.origins)):
        if sums.min() > 0:
            continue
        negative, blank, zero = (
            named(labels, which) for which in (sums < 0, ~known.any(axis) & triangle.future.any(axis), sums == 0)
        )
        if negative:
            raise NoFitError(
                f"The increments {prefix} {negative} add up to less than 0, which a GLM cannot fit. {_INSTEAD}"
            )
        if blank:
            raise ReserveError(f"No increment {prefix} {blank} is known, which ODP needs. Fill one in, or use MACK_.")
        offset = bool(np.compress(sums == 0, amounts, 1 - axis).any())
        text = (
            f"The increments {prefix} {zero} add up to 0, so they are fitted as 0 and take no part in the dispersion."
        )
        notes.append(Note(text, offset))
    return notes
