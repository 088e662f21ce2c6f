"""A fitted model as its cells show it. Arrays are by origin and age, with NaN where the fit does not use the cell."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from xlreserve.base.arrays import Floats, Mask, without_rounding
from xlreserve.base.errors import Note, ReserveError
from xlreserve.diagnostics.periods import Index
from xlreserve.methods import residuals
from xlreserve.methods.cross_classified import CrossClassifiedEstimate
from xlreserve.methods.glm.regression import RegressionEstimate
from xlreserve.methods.mack import MackEstimate
from xlreserve.results.estimate import ErrorEstimate

KINDS = ("pearson", "deviance", "quantile", "standardised", "studentised")


class FittedCells(ABC):
    actual: Floats  # increments
    expected: Floats
    leverages: Floats
    sizes: Floats  # what the model makes a cell's variance depend on

    @property
    def used(self) -> Mask:
        return self.expected == self.expected

    @abstractmethod
    def residuals(self, kind: str) -> tuple[Floats, Floats]:
        """Raw, and standardised. The latter is NaN where a residual is zero by construction."""

    @abstractmethod
    def notes(self, kind: str) -> list[Note]:
        """What to know of that kind of residual."""

    @abstractmethod
    def outlier_scores(self) -> tuple[Floats, Floats]:
        """Each residual over a standard deviation estimated without it, and the degrees of freedom of that t."""

    @abstractmethod
    def shift_scores(self, groups: Iterable[Index]) -> tuple[Floats, float]:
        """For each group of cells, a t for its lying above the model; and the degrees of freedom."""

    @abstractmethod
    def spread_cure(self, grows: bool) -> str:
        """What to try when the residuals' spread grows, or shrinks, with `sizes`."""


class RegressionCells(FittedCells):
    """The ODP, any other GLM, and the log-normal model, whose residuals are those of the logarithms."""

    def __init__(self, estimate: CrossClassifiedEstimate | RegressionEstimate) -> None:
        fit, self.triangle = estimate.fit, estimate.triangle
        self.fit, self.dispersion, self.past = fit, estimate.dispersion, np.s_[:, : len(estimate.triangle.ages)]
        means = estimate.fitted if isinstance(estimate, RegressionEstimate) else fit.means
        self.actual = estimate.triangle.increments
        self.expected = np.where(fit.weights > 0, means, np.nan)[self.past]
        self.leverages = np.where(fit.used, fit.leverages, np.nan)[self.past]
        self.sizes = self.expected / np.abs(means).max()
        self.freedom = round(np.count_nonzero(fit.used) - fit.effective_parameters, 9)

    def residuals(self, kind: str) -> tuple[Floats, Floats]:
        if kind == "studentised":
            raise ReserveError('"studentised" residuals are for the model "mack". Use "pearson" or "deviance".')
        fit, used, variance = self.fit, self.fit.used, self.dispersion
        amounts, means, weights = fit.amounts[used], fit.means[used], fit.weights[used]
        raw = np.full(used.shape, np.nan)
        if np.allclose(amounts, means, rtol=residuals.EXACT, atol=0):
            return raw[self.past], raw[self.past]
        if kind == "quantile" and fit.power:
            raw[used], variance = residuals.quantile_residuals(amounts, means, variance / weights, fit.power), 1.0
        elif kind == "deviance":
            raw[used] = np.sign(amounts - means) * np.sqrt(fit.deviances[used])
        else:
            raw[used] = residuals.pearson_residuals(amounts, means, fit.power) * np.sqrt(weights)
        return raw[self.past], residuals.standardise(raw[self.past], variance, self.leverages)

    def notes(self, kind: str) -> list[Note]:
        if not self.fit.power:
            return [Note("The residuals are those of the logarithms, for which every kind is the same.")]
        impossible = self.fit.impossible[self.past]
        if kind not in ("deviance", "quantile") or not impossible.any():
            return []
        text = f"The distribution cannot give the increment of {self.triangle.places(impossible)}"
        return [Note(f"{text}, so its {kind} residual is a convention. Pearson residuals need none.")]

    def outlier_scores(self) -> tuple[Floats, Floats]:
        raw = self.residuals("deviance")[0]
        scores = residuals.standardise(raw, np.nansum(raw**2) / self.freedom, self.leverages)
        return self._studentised(scores), np.full(raw.shape, self.freedom - 1)

    def shift_scores(self, groups: Iterable[Index]) -> tuple[Floats, float]:
        fit, raw, scores = self.fit, np.nan_to_num(self.residuals("pearson")[0]), []
        variance = (raw**2).sum() / self.freedom
        for cells in groups:
            own = np.zeros_like(fit.information)
            own[cells] = fit.information[cells]
            gradient = fit.design.by_origin(own).sum(0)
            absorbed = gradient @ fit.inverse_information @ gradient / own.sum()  # by the other parameters
            shift = np.sqrt(own[cells] / own.sum()) @ raw[cells]
            scores.append(residuals.standardise(shift, variance, absorbed))
        return self._studentised(np.array(scores)), self.freedom - 1

    def spread_cure(self, grows: bool) -> str:
        return f'Try the model "glm" with a {"higher" if grows else "lower"} "power", or with "weights".'

    def _studentised(self, scores: Floats) -> Floats:
        """Where the other cells fit exactly, the score is very large but finite."""
        highest = np.sqrt(self.freedom - 1e-6)
        return scores * residuals.studentising_factors(scores.clip(-highest, highest), self.freedom)


class MackCells(FittedCells):
    """A link ratio belongs to the cell that it leads into, so the first age has nothing."""

    def __init__(self, estimate: MackEstimate) -> None:
        pattern, self.squares = estimate.pattern, estimate.sigma**2
        self.estimated = residuals.link_residuals(pattern)
        selected = pattern.factors != pattern.estimated
        about_factors = residuals.link_residuals(replace(pattern, estimated=pattern.factors))
        self.links = about_factors._replace(leverages=about_factors.leverages * ~selected)
        self.actual = estimate.triangle.increments
        growth = without_rounding(pattern.factors - 1, np.abs(pattern.factors))
        self.expected = _into_cells(np.where(pattern.used, pattern.starts * growth, np.nan))
        self.leverages = _into_cells(self.links.leverages)
        starts = np.abs(pattern.starts)
        self.sizes = _into_cells(starts * (starts > 0).sum(0) / starts.sum(0))

    def residuals(self, kind: str) -> tuple[Floats, Floats]:
        scaled = self.links.standardised(self.squares)
        if kind == "studentised":
            scaled *= residuals.studentising_factors(self.estimated.standardised(self.squares), self.estimated.freedom)
        return _into_cells(self.links.raw), _into_cells(scaled)

    def notes(self, kind: str) -> list[Note]:
        text = f"Mack's errors are taken as normal, so {kind} residuals equal Pearson's."
        return [Note(text)] if kind in ("deviance", "quantile") else []

    def outlier_scores(self) -> tuple[Floats, Floats]:
        scores = self.residuals("studentised")[1]
        return scores, _into_cells(np.tile(self.estimated.freedom - 1, (len(scores), 1)))

    def shift_scores(self, groups: Iterable[Index]) -> tuple[Floats, float]:
        """Each step is its own regression, so the residuals of a diagonal are independent."""
        scaled = self.residuals("standardised")[1]
        return np.array([scaled[cells].sum() / np.sqrt(len(cells[0])) for cells in groups]), np.inf

    def spread_cure(self, grows: bool) -> str:
        return f'Try an "average" that gives them {"less" if grows else "more"} weight.'


def _into_cells(by_step: Floats) -> Floats:
    return np.column_stack([np.full(len(by_step), np.nan), by_step])


def fitted_cells(estimate: ErrorEstimate) -> FittedCells:
    if isinstance(estimate, MackEstimate):
        return MackCells(estimate)
    assert isinstance(estimate, CrossClassifiedEstimate | RegressionEstimate)
    return RegressionCells(estimate)
