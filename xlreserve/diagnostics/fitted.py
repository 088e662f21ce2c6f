"""A fitted model as its cells show it. Arrays are by origin and age, with NaN where the fit does not use the cell."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from xlreserve.errors import Note, ReserveError
from xlreserve.methods import residuals
from xlreserve.methods.estimate import ErrorEstimate
from xlreserve.methods.mack import MackEstimate
from xlreserve.methods.odp import OdpEstimate
from xlreserve.triangle import Floats, Mask

KINDS = ("pearson", "deviance", "quantile", "standardised", "studentised")


class FittedCells(ABC):
    actual: Floats  # increments
    expected: Floats
    leverages: Floats
    sizes: Floats  # what the model makes a cell's variance depend on
    notes: list[Note]

    @property
    def used(self) -> Mask:
        return self.expected == self.expected

    @abstractmethod
    def residuals(self, kind: str) -> tuple[Floats, Floats]:
        """Raw, and standardised. The latter is NaN where a residual is zero by construction."""

    @abstractmethod
    def outlier_scores(self) -> tuple[Floats, Floats]:
        """Each residual over a standard deviation estimated without it, and the degrees of freedom of that t."""

    @abstractmethod
    def shift_scores(self, groups: Iterable[Mask]) -> tuple[Floats, float]:
        """For each group of cells, a t for its lying above the model; and the degrees of freedom."""

    @abstractmethod
    def spread_cure(self, grows: bool) -> str:
        """What to try when the residuals' spread grows, or shrinks, with `sizes`."""


class GlmCells(FittedCells):
    def __init__(self, estimate: OdpEstimate) -> None:
        self.fit, self.dispersion, self.notes = estimate.fit, estimate.dispersion, []
        self.actual = estimate.triangle.increments
        known = self.actual == self.actual
        self.weights = known.astype(float)
        self.expected = np.where(known, self.fit.means, np.nan)
        roots = np.linalg.cholesky(self.fit.inverse_information).T
        spreads = sum(self.fit.design.predict(root) ** 2 for root in roots)
        self.leverages = np.where(self.expected > 0, self.fit.means * spreads, np.nan)
        self.sizes = self.expected / np.nanmax(self.expected)
        self.freedom = float(np.nansum(1 - self.leverages))

    def residuals(self, kind: str) -> tuple[Floats, Floats]:
        live, power = self.expected > 0, self.fit.power
        amounts, means, weights = self.actual[live], self.expected[live], self.weights[live]
        raw, variance = np.full(live.shape, np.nan), self.dispersion
        if np.allclose(amounts, means, rtol=residuals.EXACT, atol=0):
            return raw, raw
        if kind == "quantile":
            raw[live], variance = residuals.quantile_residuals(amounts, means, variance / weights, power), 1.0
        else:
            formula = residuals.deviance_residuals if kind == "deviance" else residuals.pearson_residuals
            raw[live] = formula(amounts, means, power) * np.sqrt(weights)
        if kind == "studentised":
            raise ReserveError('"studentised" residuals are for the model "mack". Use "pearson" or "deviance".')
        if kind in ("deviance", "quantile") and (negative := live & (self.actual < 0)).any():
            self.notes.append(Note(f"{negative.sum()} negative increments have a deviance by convention only."))
        return raw, residuals.standardise(raw, variance, self.leverages)

    def outlier_scores(self) -> tuple[Floats, Floats]:
        raw = self.residuals("deviance")[0]
        scores = residuals.standardise(raw, np.nansum(raw**2) / self.freedom, self.leverages)
        return self._studentised(scores), np.full(raw.shape, self.freedom - 1)

    def shift_scores(self, groups: Iterable[Mask]) -> tuple[Floats, float]:
        fit, raw, scores = self.fit, np.nan_to_num(self.residuals("pearson")[0]), []
        information = np.where(self.expected > 0, self.weights * self.expected ** (2 - fit.power), 0.0)
        for cells in groups:
            own = information * cells
            gradient = fit.design.by_origin(own).sum(0)
            absorbed = gradient @ fit.inverse_information @ gradient / own.sum()  # by the other parameters
            shift = (np.sqrt(own) * raw).sum() / np.sqrt(own.sum())
            scores.append(residuals.standardise(shift, (raw**2).sum() / self.freedom, absorbed))
        return self._studentised(np.array(scores)), self.freedom - 1

    def spread_cure(self, grows: bool) -> str:
        return f'Try the model "glm" with a {"higher" if grows else "lower"} "power", or with "weights".'

    def _studentised(self, scores: Floats) -> Floats:
        """Where the other cells fit exactly, the score is very large but finite."""
        highest = np.sqrt(self.freedom - 1e-6)
        return scores * residuals.studentising_factors(scores.clip(-highest, highest), round(self.freedom, 9))


class MackCells(FittedCells):
    """A link ratio belongs to the cell that it leads into, so the first age has nothing."""

    def __init__(self, estimate: MackEstimate) -> None:
        pattern, self.squares, self.notes = estimate.pattern, estimate.sigma**2, []
        self.estimated = residuals.link_residuals(pattern)
        selected = pattern.factors != pattern.estimated
        about_factors = residuals.link_residuals(replace(pattern, estimated=pattern.factors))
        self.links = about_factors._replace(leverages=about_factors.leverages * ~selected)
        self.actual = estimate.triangle.increments
        self.expected = into_cells(np.where(pattern.used, pattern.starts * (pattern.factors - 1), np.nan))
        self.leverages = into_cells(self.links.leverages)
        starts = np.abs(pattern.starts)
        self.sizes = into_cells(starts * (starts > 0).sum(0) / starts.sum(0))

    def residuals(self, kind: str) -> tuple[Floats, Floats]:
        scaled = self.links.standardised(self.squares)
        if kind == "studentised":
            scaled *= residuals.studentising_factors(self.estimated.standardised(self.squares), self.estimated.freedom)
        elif kind in ("deviance", "quantile"):
            self.notes.append(Note(f"Mack's errors are taken as normal, so {kind} residuals equal Pearson's."))
        return into_cells(self.links.raw), into_cells(scaled)

    def outlier_scores(self) -> tuple[Floats, Floats]:
        scores = self.residuals("studentised")[1]
        return scores, into_cells(np.tile(self.estimated.freedom - 1, (len(scores), 1)))

    def shift_scores(self, groups: Iterable[Mask]) -> tuple[Floats, float]:
        """Each step is its own regression, so the residuals of a diagonal are independent."""
        scaled = self.residuals("standardised")[1]
        return np.array([scaled[cells].sum() / np.sqrt(cells.sum()) for cells in groups]), np.inf

    def spread_cure(self, grows: bool) -> str:
        return f'Try an "average" that gives them {"less" if grows else "more"} weight.'


def into_cells(by_step: Floats) -> Floats:
    return np.column_stack([np.full(len(by_step), np.nan), by_step])


def fitted_cells(estimate: ErrorEstimate) -> FittedCells:
    if isinstance(estimate, MackEstimate):
        return MackCells(estimate)
    assert isinstance(estimate, OdpEstimate)
    return GlmCells(estimate)
