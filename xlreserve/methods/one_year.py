"""The one-year view of Mack's model, and its run-off (Merz and Wüthrich, 2008).

Each year's new link ratios settle their own cells and sharpen the factors. Mack's formula gives the error that remains
after any year, and the variance of a year's claims development result is the fall in it. So the years add up to Mack's
mean squared error, on a triangle of any shape.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import NDArray

from xlreserve.base.arrays import Floats, Ints
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Settings
from xlreserve.methods import mack
from xlreserve.methods.mack import MackEstimate, MackOptions, product_of_later
from xlreserve.reading import TriangleLike, prepare
from xlreserve.results.result import Columns, UncertainResult, variation, with_total
from xlreserve.triangle import Triangle


class RunOff(NamedTuple):
    """For each future year, as seen today."""

    to_develop: Floats  # ultimate less the amount expected at the start of the year
    one_year_se: Floats  # of the year's claims development result
    remaining_se: Floats  # of this year's result and all later ones


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OneYearView(UncertainResult):
    mack: MackEstimate
    years: Ints  # by origin and step: the future year, from 1, in which the step ends; 0 if it is past

    @property
    def ibnr(self) -> Floats:
        return self.mack.ibnr

    @cached_property
    def standard_errors(self) -> Floats:
        """Of next year's claims development result: by origin, then in total."""
        variances = [self._variances(row, horizon=1)[0] for row in range(len(self.origins) + 1)]
        return np.sqrt(variances)

    def run_off(self, origin: object = None) -> RunOff:
        """The squares of the one-year errors add up to Mack's mean squared error."""
        row = self.row(origin)
        rows, horizon = self._rows(row), max(int(self.years[:, : self._amounts.shape[1]].max()), 1)
        variances, expected = self._variances(row, horizon), self.mack.expected[rows, 1:]
        by_year = np.bincount(self.years[rows, : expected.shape[1]].ravel(), expected.ravel(), horizon + 1)
        return RunOff(_from_here_on(by_year)[1 : horizon + 1], np.sqrt(variances), np.sqrt(_from_here_on(variances)))

    def columns(self) -> Columns:
        return super().columns() | {
            "One-year SE": self.standard_errors,
            "One-year CV": variation(self.standard_errors, with_total(self.reserve)),
            "Mack SE": self.mack.standard_errors,
        }

    def _rows(self, row: int) -> slice:
        return slice(row, row + 1) if row < len(self.origins) else slice(None)

    @cached_property
    def _amounts(self) -> Floats:
        """Each origin's expected amount at the start of each step that lies ahead of it."""
        return self.mack.pattern.project(self.latest)[:, : len(self.mack.variances.factors)]

    def _after(self, values: Floats, rows: slice, horizon: int) -> Floats:
        """By year from 0 to `horizon` and by step: the sum of those `values` whose step ends after that year."""
        steps = values.shape[1]
        cells = np.minimum(self.years[rows, :steps], horizon + 1) * steps + np.arange(steps)
        return _from_here_on(np.bincount(cells.ravel(), values.ravel(), (horizon + 2) * steps).reshape(-1, steps))[1:]

    @cached_property
    @np.errstate(all="ignore")
    def _estimation(self) -> Floats:
        """By year from 0, and by step: the factor's variance once the link ratios up to that year are in."""
        step, amounts = self.mack.variances, self._amounts
        weights = np.abs(amounts) ** self.mack.pattern.alpha * (amounts != 0)
        ahead = self._after(weights, slice(None), max(int(self.years[:, : amounts.shape[1]].max()), 1))
        information = (ahead[0] - ahead) * step.estimation
        return step.estimation * np.where(information > 0, step.process / (step.process + information), 1.0)

    @np.errstate(all="ignore")
    def _variances(self, row: int, horizon: int) -> Floats:
        """The variance of the result of each year up to `horizon`."""
        step, rows = self.mack.variances, self._rows(row)
        amounts, estimation = self._amounts[rows], self._estimation[: horizon + 1]
        squares = step.factors**2
        process = self._after(np.abs(amounts) ** (2 - self.mack.pattern.alpha), rows, horizon)
        parameter = self._after(amounts, rows, horizon) ** 2 * estimation
        carried = product_of_later(squares + estimation if self.settings.estimation == "independence" else squares)
        remaining = process * step.process * product_of_later(squares) + parameter * carried
        return np.maximum((remaining[:-1] - remaining[1:]).sum(1), 0.0)


def one_year(triangle: TriangleLike, **options: Unpack[MackOptions]) -> OneYearView:
    """The standard error of the change in the chain ladder's ultimate over the next year, and over each later one.

    >>> from xlreserve import datasets
    >>> round(one_year(datasets.load("raa")).total_se)
    25182
    """
    return fit(*prepare(triangle, MackOptions, options))


def fit(triangle: Triangle, settings: Settings) -> OneYearView:
    estimate = mack.fit(triangle, settings)
    notes, width = [*estimate.own_notes], max(estimate.expected.shape[1], len(estimate.variances.factors) + 1)
    periods = np.maximum(triangle.calendar(width - len(triangle.ages))[:, 1:], 1)
    length = step_years(triangle, notes, "the error of one year is unknown. MACK_ gives that of the whole run-off.")
    years = np.ceil(periods * length - 1e-9).astype(np.intp)
    years[np.arange(width - 1) < triangle.last[:, None]] = 0
    if len(estimate.variances.factors) > len(estimate.factors):
        notes.append(Note("The tail's error emerges in one step after the last age, however long the tail runs.", True))
    if settings.last or settings.drop_high or settings.drop_low:
        text = "Every future link ratio is taken to join those now in use."
        notes.append(Note(f"{text} A moving window or trimming would move the estimate by more in a year.", True))
    if settings.factors is not None:
        notes.append(Note("Selected factors are taken to move from year to year as their estimates do."))
    return OneYearView(triangle=triangle, settings=settings, own_notes=notes, mack=estimate, years=years)


def step_years(triangle: Triangle, notes: list[Note], refusal: str) -> float:
    """The length of a development step. A move between ages shows only at its end, so none should exceed a year."""
    years = triangle.period_years(notes)
    if years > 1 + 1e-9:
        raise ReserveError(f"The ages are more than a year apart, so {refusal}")
    if (np.diff(triangle.age_places)[triangle.last.min() :] * years > 1 + 1e-9).any():
        text = "Some ages are more than a year apart. Such a step's whole error falls in its last year"
        notes.append(Note(f"{text}, and none in those before. Give every year's ages if you have them.", True))
    return years


def _from_here_on(values: NDArray[Any]) -> Floats:
    return values[::-1].cumsum(0)[::-1]
