"""The functions that make one reference from another."""

from collections.abc import Callable
from typing import Any

from xlreserve.base.address import LAST_COLUMN, LAST_ROW, Area
from xlreserve.workbook.calculator.syntax import Reference
from xlreserve.workbook.calculator.values import Failure, Unsupported, number


def _index(cells: Reference, *places: Any) -> Reference:
    height, width = cells.area.height, cells.area.width
    at = [int(number(place)) for place in places]
    if len(at) != 2 and not (len(at) == 1 and 1 in (height, width)):
        raise Unsupported("it uses INDEX of a table without both a row and a column")
    row, column = at if len(at) == 2 else (1, at[0]) if height == 1 else (at[0], 1)
    if row < 0 or column < 0:
        raise Failure("#VALUE!")
    if row > height or column > width:
        raise Failure("#REF!")
    return _offset(cells, max(row - 1, 0), max(column - 1, 0), 1 if row else height, 1 if column else width)


def _offset(cells: Reference, down: Any, right: Any, height: Any = None, width: Any = None) -> Reference:
    sheet, old = cells
    top, left = old.top + int(number(down)), old.left + int(number(right))
    rows = old.height if height is None else int(number(height))
    columns = old.width if width is None else int(number(width))
    if rows < 0 or columns < 0:
        raise Unsupported("it uses OFFSET with a negative size")
    new = Area.sized(top, left, rows, columns)
    if not (0 <= top <= new.bottom <= LAST_ROW and 0 <= left <= new.right <= LAST_COLUMN):
        raise Failure("#REF!")
    return Reference(sheet, new)


def _between(first: Reference, second: Reference | None) -> Reference:
    if second is None or second.sheet != first.sheet:
        raise Unsupported("the ends of one of its ranges are not cells of one sheet")
    return Reference(first.sheet, first.area.around(second.area))


REFERENCES: dict[str, Callable[..., Reference]] = {
    ":": _between,
    "ANCHORARRAY": lambda cells: cells,  # the calculator widens it to the formula's range
    "INDEX": _index,
    "OFFSET": _offset,
    "XLR_CELLS": lambda cells: cells,
}
