"""How the reserve and its error move when each observation in turn is left out."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.cells import Rows
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Settings, resolve
from xlreserve.diagnostics.models import ModelOptions, fit_model, own_settings
from xlreserve.diagnostics.omission import IncrementOmission, RatioOmission
from xlreserve.diagnostics.report import Report, relative
from xlreserve.methods.cross_classified import CrossClassifiedEstimate
from xlreserve.methods.glm import model as glm
from xlreserve.methods.glm.fitter import NoFitError, fit_glm
from xlreserve.methods.glm.regression import RegressionEstimate
from xlreserve.methods.residuals import EXACT
from xlreserve.reading import TriangleLike, prepare
from xlreserve.results.estimate import ErrorEstimate
from xlreserve.triangle import Triangle

MEASURES = ("reserve", "se")

_MOST_CELLS = {"mack": 7_500, "odp": 2_000, "glm": 2_000, "lognormal": 1_000}
"""Each takes one refit. These allow square triangles of 120, 60 and 40 origins."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Influence(Report):
    """Each change is the total without a cell less the total with it: by origin and age, NaN where there is none."""

    total_reserve: float
    total_se: float
    reserve_changes: Floats
    se_changes: Floats

    @property
    def nbytes(self) -> int:
        return self.reserve_changes.nbytes + self.se_changes.nbytes

    def changes(self, measure: str = "reserve") -> Floats:
        return {"reserve": self.reserve_changes, "se": self.se_changes}[measure]

    def to_rows(self, measure: str = "reserve", top: int | None = None) -> Rows:
        """The cells, from the one that moves `measure` most."""
        changes, triangle = self.changes(measure), self.triangle
        known = changes == changes
        rows: Rows = [["Origin", "Age", "Reserve change", "SE change", "Relative reserve change", "Relative SE change"]]
        for i, j in np.argwhere(known)[(-np.abs(changes[known])).argsort(kind="stable")[:top]].tolist():
            reserve, se = float(self.reserve_changes[i, j]), float(self.se_changes[i, j])
            shares = relative(reserve, self.total_reserve), relative(se, self.total_se)
            rows.append([triangle.origins[i], triangle.ages[j], reserve, se, *shares])
        return rows


def influence(triangle: TriangleLike, **options: Unpack[ModelOptions]) -> Influence:
    """Refit the model without each observation: an increment, or for Mack the link ratio that leads into a cell.

    >>> from xlreserve import datasets
    >>> influence(datasets.load("raa"), model="mack").to_rows("se")[1][:2]
    [1982, 24]
    """
    return fit(*prepare(triangle, ModelOptions, options))


@np.errstate(all="ignore")
def fit(triangle: Triangle, settings: Settings) -> Influence:
    settings = own_settings(settings)
    if (count := np.count_nonzero(triangle.values == triangle.values)) > (most := _MOST_CELLS[settings.model]):
        raise ReserveError(
            f'Leaving out each of {count:,} cells would take too long: the limit for the model "{settings.model}" is '
            f"{most:,}. Use longer periods, or try the cells that DIAG_RESIDUALS picks out with DIAG_SENSITIVITY."
        )
    full = fit_model(triangle, settings)
    refits = _Refits(full, settings) if settings.model in ("mack", "lognormal") else _WarmRefits(full, settings)
    changes, used = np.full((2, *triangle.shape), np.nan), refits.omission.used
    for i, j in np.argwhere(used).tolist():
        with suppress(ReserveError):
            changes[:, i, j] = refits.totals(i, j)
    if np.isnan(changes).all():
        raise ReserveError("The model needs every observation, so none can be left out. Use a larger triangle.")
    changes -= np.array([full.total_reserve, full.total_se])[:, None, None]
    notes = [*full.notes, Note(f"Each figure leaves out {refits.omission.observation} its cell. Latest amounts stay.")]
    if (essential := used & np.isnan(changes[0])).any():
        notes.append(
            Note(f"The model cannot be fitted without these, so they are blank: {triangle.places(essential)}.")
        )
    return Influence(
        triangle=triangle,
        settings=settings,
        notes=notes,
        total_reserve=full.total_reserve,
        total_se=full.total_se,
        reserve_changes=changes[0],
        se_changes=changes[1],
    )


class _Refits:
    """The whole model, fitted again. A smoother keeps the smoothing that all the data gave it."""

    def __init__(self, full: ErrorEstimate, settings: Settings) -> None:
        if isinstance(full, RegressionEstimate):
            settings = settings.replace(smoothing=full.smoothing)
        elif settings.model == "odp":  # the default GLM is the same model, and it takes weights
            settings = resolve(glm.GlmOptions, {}).replace(**{**settings.in_force, "model": "glm"})
        self.triangle = full.triangle
        self.omission = (RatioOmission if settings.model == "mack" else IncrementOmission)(full.triangle, settings)

    def totals(self, i: int, j: int) -> tuple[float, float]:
        """The reserve and its standard error without one cell."""
        cell = np.zeros(self.triangle.shape, dtype=bool)
        cell[i, j] = True
        refit = fit_model(self.triangle, self.omission.without(cell))
        return refit.total_reserve, refit.total_se


class _WarmRefits(_Refits):
    """A GLM needs only a few steps of the fitter, unless the cell's absence turns an origin or an age to zero."""

    def __init__(self, full: ErrorEstimate, settings: Settings) -> None:
        super().__init__(full, settings)
        assert isinstance(full, CrossClassifiedEstimate | glm.GlmEstimate)
        self.full, self.case_reserve = full, float(full.case_reserve.sum())
        self.future = full.future if isinstance(full, glm.GlmEstimate) else full.triangle.future
        self.weights = np.where(self.future, full.weights, 1.0) if isinstance(full, glm.GlmEstimate) else 1.0

    def totals(self, i: int, j: int) -> tuple[float, float]:
        full, fit = self.full, self.full.fit
        if not fit.used[i, j] and not fit.amounts[i, j]:
            return full.total_reserve, full.total_se
        if not fit.used[i, j] or fit.leverages[i, j] > 1 - EXACT:
            return super().totals(i, j)
        weights, amounts = fit.weights.copy(), fit.amounts.copy()
        weights[i, j] = amounts[i, j] = 0.0
        try:
            refit = fit_glm(fit.design, amounts, weights, fit.parameters, fit.power, fit.penalty)
        except NoFitError:
            return super().totals(i, j)
        dispersion = refit.dispersion(full.settings.dispersion)
        process, parameter = refit.prediction_variances(self.future, dispersion, self.weights)
        return float(refit.means[self.future].sum()) + self.case_reserve, float(process[-1] + parameter[-1]) ** 0.5
