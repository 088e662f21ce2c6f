"""A back-test on one triangle: hide its last diagonals, refit, and compare what came with what was expected."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Unpack

import numpy as np

from xlreserve.base.arrays import Floats, Mask
from xlreserve.base.cells import Rows, as_cells
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Option, Settings, whole
from xlreserve.diagnostics.models import ModelOptions, fit_model, own_settings
from xlreserve.methods.glm.predictor import observe
from xlreserve.methods.mack import MackEstimate
from xlreserve.reading import TriangleLike, prepare
from xlreserve.results.estimate import ErrorEstimate
from xlreserve.results.notes import refusing_as
from xlreserve.results.ranges import Range
from xlreserve.results.result import with_total
from xlreserve.triangle import Triangle, by_cell, by_step
from xlreserve.triangle.model import Source

_FIGURES = ["Actual", "Expected", "Difference", "SE", "Percentile"]


class BacktestOptions(ModelOptions, total=False):
    diagonals: Annotated[int, Option(whole(1, 10_000), 1, "How many of the latest diagonals are hidden.")]


@dataclass(frozen=True, eq=False)
class Backtest:
    """Arrays of cells have the shape of the earlier triangle, which is `estimate.triangle`."""

    settings: Settings
    notes: list[Note]
    estimate: ErrorEstimate
    actual: Floats  # the hidden increments that the earlier triangle forecasts; NaN elsewhere

    def by_origin(self) -> Rows:
        """Each origin's movement over the hidden diagonals, and the total."""
        triangle, tested = self.estimate.triangle, self.actual == self.actual
        figures, ages = self._figures(tested), triangle.ages
        rows = [
            [triangle.origins[i], ages[triangle.last[i]], ages[tested[i].nonzero()[0][-1]], *figures[i]]
            for i in triangle.order
            if tested[i].any()
        ]
        return [["Origin", "From age", "To age", *_FIGURES], *rows, ["Total", None, None, *figures[-1]]]

    def by_calendar(self) -> Rows:
        """The movement on each hidden diagonal, counted from the earlier valuation, and the total."""
        periods, tested = self.estimate.triangle.calendar(), self.actual == self.actual
        rows = [[it, *self._figures(tested & (periods == it))[-1]] for it in np.unique(periods[tested]).tolist()]
        return [["Period", *_FIGURES], *rows, ["Total", *self._figures(tested)[-1]]]

    @np.errstate(all="ignore")
    def _figures(self, cells: Mask) -> Rows:
        """For the sum of these cells: by origin, then in total."""
        actual = with_total(np.where(cells, self.actual, 0.0).sum(1))
        expected = with_total((self.estimate.expected[:, : cells.shape[1]] * cells).sum(1))
        columns = np.transpose([actual, expected, np.sqrt(_variances(self.estimate, cells))]).tolist()
        return [[came, mean, came - mean, se, Range(mean, se, 0.0).probability(came)] for came, mean, se in columns]


def backtest(triangle: TriangleLike, **options: Unpack[BacktestOptions]) -> Backtest:
    """What the model would have forecast for the latest diagonals, and where each outcome fell in its range.

    >>> rows = [[100, 150, 165, 170], [110, 160, 180, None], [120, 190, None, None], [130, None, None, None]]
    >>> total = backtest(rows, model="mack").by_origin()[-1]
    >>> print(f"actual {total[3]:.0f}, expected {total[4]:.0f}")
    actual 90, expected 73
    """
    return fit(*prepare(triangle, BacktestOptions, options))


def fit(triangle: Triangle, settings: Settings) -> Backtest:
    if settings.model == "lognormal":
        raise ReserveError('A back-test takes the "model" odp, mack or glm. The nearest is glm with "power", 2.')
    settings = own_settings(settings)
    settings.refuse(("estimation", "paid", "extend"), "has no bearing on a back-test. Leave it out.")
    count, hidden = settings.diagonals, triangle.calendar() > -settings.diagonals
    seen = (triangle.values == triangle.values) & ~hidden
    rows, width = seen.any(1).nonzero()[0], int(seen.any(0).nonzero()[0].max(initial=-1)) + 1
    outcomes = hidden & (triangle.increments == triangle.increments)
    if not outcomes[rows, :width].any():
        raise ReserveError(f'With {count} diagonals hidden, too little is left to forecast them. Lower "diagonals".')
    earlier = _earlier(triangle, np.where(seen, triangle.values, np.nan)[rows, :width], rows.tolist(), count)
    with refusing_as(f"With the last {count} diagonals hidden"):
        estimate = fit_model(earlier, settings.replace(**_cut_options(triangle, settings, seen, rows.tolist(), width)))
    notes = [*estimate.notes, Note("Percentiles are those of a normal distribution with the model's mean and error.")]
    if left_out := int(outcomes.sum() - outcomes[rows, :width].sum()):
        notes.append(Note(f"{left_out} hidden cells are of origins or ages that were new then, and are not tested."))
    if settings.in_force.get("factors") is not None:
        notes.append(Note("The selected factors may owe something to the hidden cells, which flatters them.", True))
    return Backtest(settings, notes, estimate, np.where(outcomes, triangle.increments, np.nan)[rows, :width])


def _earlier(triangle: Triangle, values: Floats, rows: list[int], count: int) -> Triangle:
    """The triangle as it stood, as if it filled a bare range in the user's order of origins."""
    source, width = triangle.source, values.shape[1]
    places = tuple(np.argsort(np.argsort([source.rows[i] for i in rows])).tolist())
    return replace(
        triangle,
        values=values,
        origins=tuple(triangle.origins[i] for i in rows),
        ages=triangle.ages[:width],
        origin_places=triangle.origin_places[rows],
        age_places=triangle.age_places[:width],
        now=triangle.now - count,
        source=Source((len(rows), width), places, tuple(range(len(rows))), 0, source.has_origins, source.has_ages),
    )


def _cut_options(triangle: Triangle, settings: Settings, seen: Mask, rows: list[int], width: int) -> dict[str, Any]:
    """The options that lie against the triangle, cut to the earlier one. No outcome lies in the tail."""
    given = settings.in_force
    rows = sorted(rows, key=triangle.source.rows.__getitem__)
    cut: dict[str, Any] = {name: None for name in ("paid", "tail", "tail_se", "tail_sigma") if name in given}
    if given.get("exclude") is not None:
        marks = by_cell(triangle, "exclude", given["exclude"], len(triangle.ages) - 1)
        cut["exclude"] = tuple(tuple(marks[i][j] if seen[i, j + 1] else None for j in range(width - 1)) for i in rows)
    if given.get("factors") is not None:
        selections = by_step(triangle, "factors", given["factors"])[: width - 1].tolist()
        cut["factors"] = (tuple(it if it == it else None for it in selections),)
    if given.get("weights") is not None or given.get("exposure") is not None:
        data = observe(triangle, settings, [])
        cut["weights"] = data.all_weights[sorted(rows), :width]
        cut["exposure"] = as_cells(data.exposure[rows, :width]) if given["exposure"] is not None else None
    return cut | {"extend": 0}


def _variances(estimate: Any, cells: Mask) -> Floats:
    """The mean squared error of the sum of some future increments: by origin, then in total."""
    if not isinstance(estimate, MackEstimate):
        weights = np.where(cells, getattr(estimate, "weights", 1.0), 1.0)
        return np.add(*estimate.fit.prediction_variances(cells, estimate.dispersion, weights))
    pattern, step = estimate.pattern, estimate.variances
    amounts = pattern.project(estimate.latest)[:, :-1]
    # How far the sum moves when the amount at the end of a step does, with all that later factors make of it.
    effects = cells[:, 1:].astype(float)
    for j in reversed(range(effects.shape[1] - 1)):
        effects[:, j] += effects[:, j + 1] * step.factors[j + 1] - cells[:, j + 2]
    effects *= estimate.triangle.future[:, 1:]
    process = (effects**2 * np.abs(amounts) ** (2 - pattern.alpha)) @ step.process
    return with_total(process) + with_total(effects * amounts) ** 2 @ step.estimation
