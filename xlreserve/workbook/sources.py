"""A new workbook's inputs, from triangles and options."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.cells import Rows, as_cells, as_rows
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import FLAG, Settings, canonical, choice, resolve
from xlreserve.functions import CATALOGUE, call
from xlreserve.methods.development.pattern import excluded
from xlreserve.methods.weights import ALONE, read_weights
from xlreserve.reading import TriangleOptions, read
from xlreserve.reading.companions import read_companion
from xlreserve.triangle import Triangle, by_origin, by_step
from xlreserve.triangle.calendar import in_periods
from xlreserve.triangle.periods import GRAIN_MONTHS
from xlreserve.workbook import format1, model
from xlreserve.workbook.sheets.case import Case, Inputs, methods_of

_BY_ORIGIN = {"premium": "Premium", "loss_ratio": "LossRatio", "paid": "Paid"}
_FOR_SOME = {"prior": "Prior", "prior_sd": "PriorSD", "ultimates": "Overrides"}
_CHOICES: dict[str, tuple[str, Collection[str]]] = {
    "simulation": ("Simulation", model.SIMULATIONS),
    "centre": ("Centre", model.CENTRES),
}
_ROWS = {"discount": "Discount", "inflation": "Inflation", "booked": "Booked"}
TEXTS = {"title": "Title", "units": "Units", "source": "Source"}
_BY_SIDE = ("factors", "exclude", "exclude_calendar", "tail", "tail_from")


def from_triangle(rows: Any, options: Mapping[str, Any], notes: list[Note]) -> Inputs:
    """A triangle in any layout, put oldest first with its labels. `rows` may be None, for settings alone.

    The option `incurred` is a second triangle, or anything at all if there is no first. So is a whole `paid` one.
    """
    options = dict(options)
    if rows is not None and "incurred" not in options and _shortest_side(options.get("paid")) > 2:
        rows, options["incurred"] = options.pop("paid"), rows
    reading = resolve(TriangleOptions, {it: options[it] for it in TriangleOptions.__annotations__ if it in options})
    triangle = None if rows is None else read(rows, reading, takes_short=True)
    notes += triangle.notes if triangle else ()
    builder = _Builder(triangle, "incurred" in options, reading, notes)
    if builder.both:
        builder.add_incurred(options.pop("incurred"))
    for name, value in options.items():
        if name not in ("labels", "decimal"):
            builder.add(name, value)
    return builder.inputs()


def labelled(triangle: Triangle) -> Rows:
    body = ([origin, *row] for origin, row in zip(triangle.origins, blanked(triangle.values), strict=True))
    return [["Origin", *triangle.ages], *body]


def as_read(triangle: Triangle, ranges: dict[str, Any]) -> Inputs:
    """With what the labels show of the origins' periods, which the sheets cannot read from them."""
    grain = next((name for name, months in GRAIN_MONTHS.items() if months / 12 == triangle.origin_years != 1), None)
    if grain and not as_rows(ranges.get("Setting_origin_grain"))[0][0]:
        ranges["Setting_origin_grain"] = grain
    if triangle.last_months:
        ranges["Setting_last_months"] = triangle.last_months
    places = triangle.origin_places.tolist()
    return Inputs(labelled(triangle), ranges, places=places * (places != list(range(len(places)))))


def with_room(inputs: Inputs, origins: int | None, ages: int | None) -> Inputs:
    """Weights that are the same in every row of the usual room, as `method` gives, fill this room instead."""
    sized, rows = replace(inputs, origins=origins, ages=ages), as_rows(inputs.ranges.get("Weights"))
    if rows != rows[:1] * Case(inputs).room.origins:
        return sized
    return replace(sized, ranges={**inputs.ranges, "Weights": rows[:1] * Case(sized).room.origins})


class _Builder:
    def __init__(self, triangle: Triangle | None, both: bool, reading: Settings, notes: list[Note]) -> None:
        self._reading, self._notes = reading, notes
        self._triangle, self.both, self.sides = triangle, both, model.sides_of(both)
        self.settings = {it.option: it for it in model.every_setting(self.sides)}
        self.ranges: dict[str, Any] = {}
        self._method: str | None = None

    def triangle(self, option: str) -> Triangle:
        if self._triangle is None:
            raise ReserveError(f'"{option}" goes with a triangle. Give the file too.')
        return self._triangle

    def add_incurred(self, rows: Any) -> None:
        self.ranges["Incurred"] = "Origin"
        if paid := self._triangle:
            if _shortest_side(rows) < 2:
                raise ReserveError('"incurred" must be a triangle: a file, a range, or a column of the long data.')
            other = read_companion(paid, "incurred", rows, self._reading, self._notes)
            self.ranges["Incurred"] = labelled(paid.with_values(other.values))

    def add(self, option: str, value: Any) -> None:
        sides = {name: [it for it in self.sides if option in (name, it.own(name))] for name in _BY_SIDE}
        if name := next((name for name in _BY_SIDE if sides[name]), None):
            for side in sides[name]:
                self._add_for(side, name, value, is_own=option != name)
        elif option.title() in model.COUNTS:
            counts = read_companion(self.triangle(option), option, value, self._reading, self._notes)
            self.ranges[option.title()] = labelled(self.triangle(option).with_values(counts.cumulative))
        elif option in TEXTS:
            self.ranges[TEXTS[option]] = value
        elif option in _CHOICES:
            self.ranges[_CHOICES[option][0]] = _chosen(option, value, _CHOICES[option][1])
        elif option == "method":
            self._method = _chosen(option, value, methods_of(self.both))
        elif option == "weights" and len(as_rows(value)) > 1:  # one cell is the GLM's setting of that name
            self._add_weights(value)
        elif option in _ROWS:
            cells = as_cells(value)
            if min(len(cells), len(cells[0])) > 1:
                raise ReserveError(f'"{option}" must be one number here, or a row or column of them.')
            self.ranges[_ROWS[option]] = [[cell for row in cells for cell in row]]
        elif option in self.settings:
            self._add_setting(option, value)
        elif option in (by_name := _BY_ORIGIN | _FOR_SOME) and not (option == "paid" and self.both):
            figures = by_origin(self.triangle(option), option, as_cells(value), blanks=option in _FOR_SOME)
            self.ranges[by_name[option]] = blanked(figures[:, None])
        else:
            by_data = ("incurred", "reported", "closed", *by_name, *_BY_SIDE)
            known = dict.fromkeys([*by_data, "method", *_CHOICES, *_ROWS, *TEXTS, *self.settings])
            raise ReserveError(f'A new workbook has no place for "{option}". It takes {", ".join(known)}.')

    def _add_setting(self, option: str, value: Any) -> None:
        declared = CATALOGUE[self.settings[option].function].options[option]
        parsed = declared.parse(option, value)
        if declared.parser is FLAG and parsed is not None:
            parsed = ("no", "yes")[parsed]
        self.ranges[f"Setting_{option}"] = value if isinstance(parsed, tuple) else parsed  # cells stay as given

    def _add_for(self, side: model.Side, option: str, value: Any, is_own: bool) -> None:
        """What is given for one triangle alone takes the place of what is given for both."""
        if option.startswith("tail"):
            if is_own or f"Setting_{side.own(option)}" not in self.ranges:
                self._add_setting(side.own(option), value)
            return
        triangle, cells = self.triangle(option), as_cells(value)
        if option == "factors":
            if is_own or side.name("Selections") not in self.ranges:
                self.ranges[side.name("Selections")] = blanked(by_step(triangle, option, cells)[None])
            return
        marks = excluded(triangle, cells) if option == "exclude" else in_periods(triangle, option, cells)[:, 1:]
        marks = marks & ~triangle.future[:, 1:] | np.equal(self.ranges.get(side.name("Exclusions"), ""), "x")
        self.ranges[side.name("Exclusions")] = [["x" if it else None for it in row] for row in marks.tolist()]

    def _add_weights(self, value: Any) -> None:
        triangle, names = self.triangle("weights"), [ALONE.get(it, it) for it in methods_of(self.both)]
        columns = read_weights(triangle, as_cells(value), names, {})
        blank = np.full(len(triangle.origins), np.nan)
        self.ranges["Weights"] = blanked(np.transpose([columns.get(name, blank) for name in names]))

    def inputs(self) -> Inputs:
        inputs = as_read(self._triangle, self.ranges) if self._triangle else Inputs(None, self.ranges)
        if self._method and "Weights" in self.ranges:
            raise ReserveError('"method" and "weights" both choose the methods. Keep one.')
        if self._method:
            self.ranges["Weights"] = format1.as_weights(self._method, [], self.both, Case(inputs).room.origins)
        is_open = inputs.triangle and "Setting_model" not in self.ranges
        if is_open and not self._fits(inputs, "odp") and self._fits(inputs, "mack"):
            self.ranges["Setting_model"] = "mack"
            self._notes.append(
                Note("The ODP's GLM cannot fit this triangle, so Model on the Diagnostics sheet is set to mack.")
            )
        return inputs

    def _fits(self, inputs: Inputs, name: str) -> bool:
        reading = ("labels", "both", "incremental", self.ranges.get("Setting_incremental"))
        with suppress(ReserveError):
            return bool(call("DIAG_RESIDUALS", inputs.triangle, *reading, "model", name))
        return False


def _shortest_side(value: Any) -> int:
    rows = as_rows(value)
    return min(len(rows), len(rows[0]))


def _chosen(option: str, value: Any, choices: Collection[str]) -> str:
    spelled = {canonical(it): it for it in choices}
    if (chosen := choice(*spelled).read(as_cells(value))) is None:
        raise ReserveError(f'There is no {option} "{value}". Choose one of: {", ".join(spelled)}.')
    return spelled[chosen]


def blanked(values: Floats) -> Rows:
    return [[None if cell != cell else cell for cell in row] for row in values.tolist()]
