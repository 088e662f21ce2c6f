"""Laying other ranges against a triangle: a value for each origin, for each age, or for each cell."""

import math

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.cells import (
    GIVE_DECIMAL,
    Cell,
    Cells,
    as_number,
    decimal_evidence,
    decimal_mark,
    narrowed,
    parse_either,
    parse_number,
    shown,
)
from xlreserve.base.errors import ReserveError
from xlreserve.triangle.labels import same_label
from xlreserve.triangle.model import Triangle


def by_origin(triangle: Triangle, name: str, cells: Cells, *, blanks: bool = False, total: bool = True) -> Floats:
    """A number for each origin, oldest first. With `blanks`, a blank is allowed and becomes NaN.

    With `total`, one more value that sums the others is passed over.
    """
    cells = tuple(tuple(narrowed(it) if isinstance(it, str) else it for it in row) for row in cells)
    values = _origin_cells(triangle, name, cells, total)
    if texts := [cell for cell in values if isinstance(cell, str)]:
        values = _parsed(values, texts, triangle.source.decimal or decimal_mark(texts) or "point")
    return _numbers(name, values, [f"origin {origin}" for origin in triangle.origins], blanks)


def by_step(triangle: Triangle, name: str, cells: Cells) -> Floats:
    """A number, or NaN for a blank, for each step from one age to the next."""
    steps = len(triangle.ages) - 1
    values = _line(cells)
    if values and _is_heading(values[0]):
        values = values[1:]
    if values is None or len(values) < steps or any(cell is not None for cell in values[steps:]):
        raise ReserveError(
            f'"{name}" must be a row of {steps} cells, one for each step from an age to the next. '
            'A blank keeps the estimate, and a tail goes in the option "tail".'
        )
    with_commas = [cell for cell in values if isinstance(cell, str) and "," in narrowed(cell)]
    evident, doubtful = decimal_evidence(map(narrowed, with_commas), GIVE_DECIMAL)
    mark = triangle.source.decimal or evident or "point"
    if doubtful and mark != "comma":  # no factor runs to thousands, so a point is never in doubt
        raise ReserveError(f'"{name}" holds the text "{doubtful[0]}". Enter a number, or give "decimal" as "comma".')
    values = _parsed(values, with_commas, mark)
    return _numbers(name, values[:steps], [f"age {age}" for age in triangle.ages[:steps]], blanks=True)


def by_cell(triangle: Triangle, name: str, cells: Cells, width: int) -> list[list[Cell]]:
    """A cell for each origin, oldest first, and for each of the first `width` ages.

    The range may be bare, labelled as the triangle's own output is, or of the size of the triangle's range.
    """
    source, count = triangle.source, len(triangle.origins)
    height, given_width = len(cells), len(cells[0])
    named = {it for row in cells[:5] if row[0] for it in triangle.origins if same_label(row[0], it)}
    is_as_wide = source.shape[1] - given_width in (0, 1)
    if len(named) > 1 and given_width > 1 and source.has_origins:
        start = source.first_column if given_width == source.shape[1] else 1
        found = (next((row for row in cells if same_label(row[0], origin)), None) for origin in triangle.origins)
        rows = [(None,) * (given_width - start) if row is None else row[start:] for row in found]
    elif height == source.shape[0] != len(source.origin_rows) and (is_as_wide or source.origin_rows[0]):
        start = source.first_column if is_as_wide else 0
        if not _only_labels_beside(triangle, cells, start):
            raise _misshapen(name, count, width, cells)
        rows = [cells[row][start:] for row in source.rows]
    else:
        rows = _bare_rows(triangle, name, cells, width)
    if len(rows[0]) < width or any(cell not in (None, 0) for row in rows for cell in row[len(triangle.ages) :]):
        raise _misshapen(name, count, width, cells)
    return [list(row[:width]) for row in rows]


def _only_labels_beside(triangle: Triangle, cells: Cells, start: int) -> bool:
    """Whether a range as tall as the triangle's lines up with it, and is not a bare one that was selected too large."""
    source = triangle.source
    margin = [cell for row in source.rows for cell in cells[row][:start] if cell]
    header = [cell for cell in cells[source.origin_rows[0] - 1][start:] if cell] if source.origin_rows[0] else []
    if (margin and len(margin) < len(source.rows) - 1) or (len(header) == 1 < len(triangle.ages) - 1):
        return False
    return start == source.first_column or len(set(header)) > 1


def _bare_rows(triangle: Triangle, name: str, cells: Cells, width: int) -> list[tuple[Cell, ...]]:
    source, blank = triangle.source, (None,) * len(cells[0])
    places = [source.origin_rows.index(row) for row in source.rows]
    if len(cells) == len(places) - 1 and triangle.last[-1] == 0:  # the newest origin has no link ratio
        return [*(cells[place - (places[-1] == 0)] for place in places[:-1]), blank]
    if len(cells) == len(places):
        places = [triangle.order.index(i) for i in range(len(places))]
    spare = (cell for index, row in enumerate(cells) if index > len(source.origin_rows) - 1 for cell in row)
    if len(cells) <= max(places) or any(cell not in (None, 0) for cell in spare):
        raise _misshapen(name, len(places), width, cells)
    return [cells[place] for place in places]


def _misshapen(name: str, count: int, width: int, cells: Cells) -> ReserveError:
    return ReserveError(
        f'"{name}" must have {count} rows and {width} columns to match the triangle, '
        f"not {len(cells)} and {len(cells[0])}. Select those cells, without labels."
    )


def _is_heading(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[0] != "#" and parse_either(cell) is None


def _line(cells: Cells) -> list[Cell] | None:
    if len(cells) == 1:
        return list(cells[0])
    return [row[0] for row in cells] if len(cells[0]) == 1 else None


def _origin_cells(triangle: Triangle, name: str, cells: Cells, total: bool) -> list[Cell]:
    source, count = triangle.source, len(triangle.origins)
    values = _line(cells)
    if values is None:
        return _by_label(triangle, name, cells)
    if len(values) == 1:
        return values * count
    has_heading = _is_heading(values[0])
    above = values[: source.origin_rows[0]]  # beside the triangle's header, a number would be an origin's
    if len(values) == source.shape[0] and (
        all(as_number(cell) is None for cell in above) if above else not has_heading
    ):
        return [values[row] for row in source.rows]
    values = values[has_heading:]
    if total and len(values) == count + 1 > 3 and _ends_with_total(values):
        values = values[:-1]
    for rows in (sorted(source.rows), source.origin_rows):
        if len(values) >= len(rows) and all(cell is None for cell in values[len(rows) :]):
            return [values[rows.index(row)] for row in source.rows]
    raise ReserveError(
        f'"{name}" has {len(values)} values, and the triangle has {count} origins. '
        "Give one for each origin, or one number for all."
    )


def _ends_with_total(values: list[Cell]) -> bool:
    *parts, total = (as_number(cell) or 0.0 for cell in values)
    return total != 0 and math.isclose(sum(parts), total, rel_tol=1e-3)


def _by_label(triangle: Triangle, name: str, cells: Cells) -> list[Cell]:
    for pairs in (cells, tuple(zip(*cells, strict=True))):
        if len(pairs[0]) != 2:
            continue
        found = [[value for label, value in pairs if same_label(label, origin)] for origin in triangle.origins]
        for origin, values in zip(triangle.origins, found, strict=True):
            if len(values) > 1:
                raise ReserveError(f'"{name}" lists origin {origin} more than once. Keep one value for it.')
        if any(found):
            return [values[0] if values else None for values in found]
    raise ReserveError(
        f'"{name}" is a range of {len(cells)} by {len(cells[0])} cells. '
        "Give one row, one column, or the triangle's origin labels with a value beside each."
    )


def _parsed(values: list[Cell], texts: list[str], mark: str) -> list[Cell]:
    """The values, with the number in place of each of these texts that holds one."""
    numbers = {text: number for text in texts if (number := parse_number(text, mark)) is not None}
    return [numbers.get(cell, cell) if isinstance(cell, str) else cell for cell in values]


def _numbers(name: str, values: list[Cell], places: list[str], blanks: bool) -> Floats:
    numbers = [as_number(cell) for cell in values]
    for cell, number, place in zip(values, numbers, places, strict=True):
        if number is None and not (blanks and cell is None):
            raise ReserveError(f'"{name}" holds {shown(cell)} for {place}. Enter a number.')
    return np.array(numbers, dtype=float)
