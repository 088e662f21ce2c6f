"""How a simulated reserve moves when part of the triangle is scaled or left out (El Hammouchi, 2023, chapter 1)."""

from dataclasses import dataclass
from typing import Annotated, Any, Unpack

import numpy as np

from xlreserve.base.arrays import Floats, Mask
from xlreserve.base.cells import Rows, shown
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import LABEL, Option, Settings, choice, number
from xlreserve.diagnostics.omission import IncrementOmission, RatioOmission
from xlreserve.diagnostics.periods import cells_of
from xlreserve.diagnostics.report import Report, relative
from xlreserve.reading import TriangleLike, prepare
from xlreserve.results.notes import refusing_as, titled
from xlreserve.simulation.bootstrap import models as bootstrap
from xlreserve.simulation.distribution import TABLE_LEVELS, Distribution, level_name
from xlreserve.triangle import Triangle

_BATCHES = 20
_TARGETS = {"origin": "origin", "age": "development", "calendar": "calendar"}


class SensitivityOptions(bootstrap.BootstrapOptions, total=False):
    origin: Annotated[Any, Option(LABEL, None, 'The origin to change. With "age", it is one cell.')]
    age: Annotated[Any, Option(LABEL._replace(accepts="an age's label"), None, "The age to change.")]
    calendar: Annotated[
        Any,
        Option(
            LABEL._replace(accepts="a calendar period"),
            None,
            'The diagonal to change, as DIAG_ACTUAL_EXPECTED names it, or "latest".',
        ),
    ]
    scale: Annotated[float | None, Option(number(), None, "Multiplies the chosen cells. Unset, they are left out.")]
    scaled: Annotated[
        str,
        Option(
            choice("as_given", "cumulative", "incremental"),
            "as_given",
            "Which amounts are scaled. A scaled increment moves its origin's later cumulative amounts too.",
        ),
    ]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sensitivity(Report):
    """Two distributions whose simulations are paired."""

    base: Distribution
    changed: Distribution

    @property
    def nbytes(self) -> int:
        return self.base.nbytes + self.changed.nbytes

    def to_rows(self) -> Rows:
        """The total's figures. The simulation error is the change's, from batches of the paired simulations."""
        self.base.doubts.require_error()
        self.changed.doubts.require_error()
        pairs = np.array([self.base.samples(), self.changed.samples()])
        base, changed = _measures(pairs)
        errors: list[Any] = [None] * len(base)
        if (batches := min(_BATCHES, pairs.shape[1] // 2)) > 1:
            changes = [np.diff(_measures(batch), axis=0)[0] for batch in np.array_split(pairs, batches, axis=1)]
            errors = (np.std(changes, axis=0, ddof=1) / np.sqrt(batches)).tolist()
        names = ["Reserve", "SE", *map(level_name, TABLE_LEVELS), "Ultimate"]
        before = [*base.tolist(), float(self.base.ultimate.sum())]
        after = [*changed.tolist(), float(self.changed.ultimate.sum())]
        rows = (
            [name, old, new, new - old, relative(new - old, old), error]
            for name, old, new, error in zip(names, before, after, [*errors, errors[0]], strict=True)
        )
        return [["Measure", "Base", "Changed", "Change", "Relative change", "Simulation error"], *rows]


def _measures(samples: Floats) -> Floats:
    return np.column_stack([samples.mean(1), samples.std(1, ddof=1), *np.quantile(samples, TABLE_LEVELS, axis=1)])


def sensitivity(triangle: TriangleLike, **options: Unpack[SensitivityOptions]) -> Sensitivity:
    """Bootstrap the triangle as it is and with some cells scaled or left out, on common random numbers.

    >>> from xlreserve import datasets
    >>> moved = sensitivity(datasets.load("uk_motor"), origin=2010, age=48, scale=1.5, sims=1000)
    >>> moved.changed.total_se > 3 * moved.base.total_se
    True
    """
    return fit(*prepare(triangle, SensitivityOptions, options))


@np.errstate(all="ignore")
def fit(triangle: Triangle, settings: Settings) -> Sensitivity:
    if not settings.common_random_numbers:
        settings.refuse(["common_random_numbers"], "cannot be FALSE, since the two runs must be paired. Leave it out.")
    cells, settings = _chosen_cells(triangle, settings), settings.replace(common_random_numbers=True)
    base, notes = bootstrap.fit(triangle, settings), list[Note]()
    if settings.scale is None:
        settings.refuse(["scaled"], 'needs "scale". Give both, or neither to leave the cells out.')
        changed = _left_out(triangle, cells, base.settings, notes)
    else:
        changed = _after_change(_scaled(triangle, cells, settings, notes), base.settings)
    if bootstrap.is_first_order(base) != bootstrap.is_first_order(changed):  # or the rule would show as a change
        base, changed = (bootstrap.fit(it.triangle, it.settings, first_order=True) for it in (base, changed))
    notes += titled("After the change", (it for it in changed.notes if it not in base.notes))
    return Sensitivity(triangle=triangle, settings=base.settings, notes=base.notes + notes, base=base, changed=changed)


def _after_change(triangle: Triangle, settings: Settings) -> Distribution:
    with refusing_as("After the change"):
        return bootstrap.fit(triangle, settings)


def _left_out(triangle: Triangle, cells: Mask, settings: Settings, notes: list[Note]) -> Distribution:
    """A whole origin or diagonal can be left out though it holds a corner: the corner stays if it must."""
    if settings.model in bootstrap.PER_CLAIM:
        raise ReserveError(f'The model "{settings.model}" cannot leave cells out. Give "scale" to change them instead.')
    omission = (RatioOmission if settings.model in bootstrap.BY_FACTORS else IncrementOmission)(triangle, settings)
    if not (cells & omission.used).any():
        raise ReserveError(
            f"The model does not use {omission.observation} {triangle.places(cells)}, so there is nothing to leave "
            'out. Choose other cells, or give "scale".'
        )
    cells = cells & omission.used
    try:
        changed = _after_change(triangle, omission.without(cells))
    except ReserveError:
        kept = omission.essential(cells)
        cells = cells & ~kept
        if not (kept.any() and cells.any()):
            raise
        changed = _after_change(triangle, omission.without(cells))
        notes.append(
            Note(f"Kept, since the model cannot do without it: {omission.observation} {triangle.places(kept)}.")
        )
    notes.append(Note(f"Left out: {omission.observation} {triangle.places(cells)}. The latest amounts stay."))
    return changed


def _chosen_cells(triangle: Triangle, settings: Settings) -> Mask:
    given = {name: label for name in _TARGETS if (label := settings.in_force[name]) is not None}
    if not given:
        raise ReserveError('Say what to change: "origin" and "age" for a cell, or "origin", "age" or "calendar" alone.')
    cells = triangle.values == triangle.values
    for name, label in given.items():
        cells &= cells_of(triangle, _TARGETS[name], label)
    if not cells.any():
        where = " and ".join(f"{name} {shown(label)}" for name, label in given.items())
        raise ReserveError(f"No known cell has {where}. Choose one on or above the latest diagonal.")
    return cells


def _scaled(triangle: Triangle, cells: Mask, settings: Settings, notes: list[Note]) -> Triangle:
    increments = triangle.from_increments if settings.scaled == "as_given" else settings.scaled == "incremental"
    amounts = triangle.increments if increments else triangle.cumulative
    if (unknown := cells & np.isnan(amounts)).any():
        raise ReserveError(f"The increment of {triangle.places(unknown)} is unknown. Fill the blank cell before it.")
    extra = np.where(cells, amounts * (settings.scale - 1), 0.0)
    if increments != triangle.from_increments:
        extra = extra.cumsum(1) if increments else np.diff(extra, axis=1, prepend=0.0)
    what = "increment" if increments else "cumulative amount"
    notes.append(Note(f"Scaled by {settings.scale:g}: the {what} of {triangle.places(cells)}."))
    return triangle.with_values(triangle.values + extra)
