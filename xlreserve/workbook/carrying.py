"""A new workbook's inputs, from an earlier workbook of any format. That file is only read."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from xlreserve.base.cells import Rows
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.reading import read_triangle
from xlreserve.reading.files import read_rows
from xlreserve.triangle import Triangle
from xlreserve.triangle.labels import same_label
from xlreserve.workbook import format1, model, refresh, sources
from xlreserve.workbook.package import Area, Workbook, Worksheet
from xlreserve.workbook.recalculation import Recalculation
from xlreserve.workbook.saved import opened
from xlreserve.workbook.sheets.case import Inputs

BY_ORIGIN = ["Premium", "LossRatio", "Paid", "Prior", "PriorSD", "Weights", "Overrides", "Reasons"]
BY_ORIGIN += ["OtherUltimates", "Exclusions", "IncurredExclusions"]
_SINCE_FORMAT_2 = ("tail_from", "last_months", "last_premium")
_OURS = {"Summary", "Data", "Development", "Paid", "Incurred", "Experience", "Methods", "Selection", "Reserves"}
_OURS |= {"Prediction error", "Distribution", "Risk", "Diagnostics", "Models", "About", "Engine"}
_OURS |= {"Last run", "Chart data", "Movement"}
_LATER = ("Reading", "Setting_last_months", "Setting_last_premium")  # an older workbook loses nothing by lacking them


def is_template(path: Path) -> bool:
    with suppress(ReserveError):
        return bool(read_rows(path, None, model.FORMAT))
    return False


def from_workbook(path: Path, notes: list[Note]) -> Inputs:
    """Every input, as values."""
    with opened(path, frozen_too=True) as book:
        ranges = read_inputs(Recalculation(book), notes)
        own = own_sheets(book)
        if book.name("MovementSteps"):
            notes.append(
                Note(f"Movement stays in {path.name}. To keep it, give that file to xlreserve roll as the data.")
            )
    notes.append(Note(f"The inputs of {path.name} were carried over as values."))
    inputs = as_inputs(dict(ranges))
    if lost := [name for name in BY_ORIGIN if _entries(ranges.get(name)) > _entries(inputs.ranges.get(name))]:
        notes.append(Note(f"Entries of {listed(lost, 12)} in rows that have no amounts were not carried over.", True))
    if own:
        notes.append(Note(f"Sheets of your own stay in {path.name}: {listed(own, 12)}.", True))
    return inputs


def _entries(rows: Rows | None) -> int:
    return sum(cell is not None for row in rows or () for cell in row)


def own_sheets(book: Workbook) -> list[str]:
    ours = _OURS - ({"Movement"} if book.name("MovementSteps") is None else set())
    return [sheet.name for sheet in book.sheets if sheet.name not in ours]


def with_formulas(figures: Recalculation, names: Iterable[str]) -> list[str]:
    """Those of the inputs in which the user has put a formula."""
    places = {name: found for name in names if (found := figures.locate(name))}
    return [
        name
        for name, (sheet, area) in places.items()
        if any(sheet[it].formula for it in area.places() if name != "Weights" or it[0] > area.top)
    ]


def as_inputs(ranges: dict[str, Any]) -> Inputs:
    """From what `read_inputs` gives, with the triangle oldest first."""
    rows = ranges.pop("Triangle")
    if len(rows) < 2 or len(rows[0]) < 2:
        return Inputs(None, ranges)
    try:
        reading = {name: ranges[f"Setting_{name}"][0][0] for name in ("incremental", "origin_grain")}
        triangle = read_triangle(rows, labels="both", **reading)
    except (ReserveError, KeyError):  # the new workbook says what is wrong with it
        return Inputs(rows, ranges)
    return sources.as_read(triangle, _in_order(triangle, ranges))


def read_inputs(figures: Recalculation, notes: list[Note], at_refresh: bool = False) -> dict[str, Rows]:
    """By the names of today's format. Each is cut after its last entry, and Weights has no header.

    With `at_refresh`, they are as the last Refresh saw them, as far as it keeps a copy.
    """
    version = refresh.format_of(figures.named(model.FORMAT) if figures.locate(model.FORMAT) else None)
    both = version > 1 and figures.locate("Incurred") is not None
    plan = model.plan(both) if version > 1 else format1.plan()
    names = [name for name in plan.inputs if "Setting" not in name and name != "Target"]
    names += ["ModelNames", "ModelTerms", "Inspected", *sources.TEXTS.values()]
    names += ["Reasons", *model.COUNTS] * (version > 1)
    settings = (it.option for it in model.every_setting(model.sides_of(both)))
    names += [f"Setting_{option}" for option in settings if version > 1 or option not in _SINCE_FORMAT_2]
    ranges = {}
    for name in dict.fromkeys([*names, "Reading", "Overflow"]):
        if found := figures.locate(name):
            rows = figures.dated(*found, everywhere=True)
            if at_refresh and (copy := _copy_of(figures, plan, *found)):
                rows = _with_dates(figures.rows(*copy), rows)
            ranges[name] = _trimmed(rows[name == "Weights" :])
        elif name == "Triangle":
            raise ReserveError("The named range Triangle has been deleted, so there is no triangle to carry over.")
        elif name not in _LATER:
            notes.append(Note(f"The workbook has no range {name}, so that input starts afresh.", True))
    if ranges.pop("Overflow", [[0]])[0][0]:
        notes.append(Note("The entries beyond the shaded area of the Data sheet were not carried over.", True))
    if version == 1:
        usual, origins = ranges.pop("DefaultMethod", [[None]])[0][0], len(ranges["Triangle"]) - 1
        ranges["Weights"] = format1.as_weights(usual, ranges.pop("Methods", []), False, max(origins, 1))
    return ranges


def _copy_of(figures: Recalculation, plan: model.Plan, sheet: Worksheet, area: Area) -> tuple[Worksheet, Area] | None:
    """Where Refresh keeps its copy of these cells."""
    for name in plan.inputs:
        whole, copy = figures.locate(name), figures.locate(f"Last_{name}")
        if whole and copy and whole[0] is sheet and whole[1].holds(area.top, area.left):
            down, across = copy[1].top - whole[1].top, copy[1].left - whole[1].left
            return copy[0], Area(area.top + down, area.left + across, area.bottom + down, area.right + across)
    return None


def _with_dates(copy: Rows, rows: Rows) -> Rows:
    """The copy holds a date as its serial number."""
    return [
        [
            now if isinstance(now, date) and same_label(then, f"{now:%Y-%m-%d}") else then
            for then, now in zip(*pair, strict=True)
        ]
        for pair in zip(copy, rows, strict=True)
    ]


def _in_order(triangle: Triangle, ranges: dict[str, Any]) -> dict[str, Any]:
    """The inputs by origin follow the origins, which the new workbook has oldest first and with no empty row."""
    for name in ranges.keys() & {*BY_ORIGIN, "Incurred", *model.COUNTS}:
        rows = ranges[name]
        places = [row - 1 for row in triangle.source.rows] if name in BY_ORIGIN else [0, *triangle.source.rows]
        ranges[name] = [rows[place] if place < len(rows) else [None] for place in places]
    return ranges


def _trimmed(rows: Rows) -> Rows:
    """The rows up to the last one and the last column that hold anything, with dates as text."""
    filled = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell not in (None, "")] or [(0, 0)]
    height, width = (max(places) + 1 for places in zip(*filled, strict=True))
    return [
        [f"{it:%Y-%m-%d}" if isinstance(it, date) else None if it == "" else it for it in row[:width]]
        for row in rows[:height]
    ]
