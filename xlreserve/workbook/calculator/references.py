"""The functions that make one reference from another."""

from collections.abc import Callable
from typing import Any

from xlreserve.workbook.calculator.syntax import Area
from xlreserve.workbook.calculator.values import Failure, Unsupported, number
from xlreserve.workbook.package.address import LAST_COLUMN, LAST_ROW


def _index(area: Area, *places: Any) -> Area:
    height, width = area.bottom - area.top + 1, area.right - area.left + 1
    at = [int(number(place)) for place in places]
    if len(at) != 2 and not (len(at) == 1 and 1 in (height, width)):
        raise Unsupported("it uses INDEX of a table without both a row and a column")
    row, column = at if len(at) == 2 else (1, at[0]) if height == 1 else (at[0], 1)
    if row < 0 or column < 0:
        raise Failure("#VALUE!")
    if row > height or column > width:
        raise Failure("#REF!")
    return _offset(area, max(row - 1, 0), max(column - 1, 0), 1 if row else height, 1 if column else width)


def _offset(area: Area, down: Any, right: Any, height: Any = None, width: Any = None) -> Area:
    top, left = area.top + int(number(down)), area.left + int(number(right))
    bottom = top + (area.bottom - area.top if height is None else int(number(height)) - 1)
    last = left + (area.right - area.left if width is None else int(number(width)) - 1)
    if bottom < top - 1 or last < left - 1:
        raise Unsupported("it uses OFFSET with a negative size")
    if not (0 <= top <= bottom <= LAST_ROW and 0 <= left <= last <= LAST_COLUMN):
        raise Failure("#REF!")
    return Area(area.sheet, top, left, bottom, last)


def _between(first: Area, second: Area | None) -> Area:
    if second is None or second.sheet != first.sheet:
        raise Unsupported("the ends of one of its ranges are not cells of one sheet")
    return Area(first.sheet, *map(min, first[1:3], second[1:3]), *map(max, first[3:], second[3:]))


REFERENCES: dict[str, Callable[..., Area]] = {
    ":": _between,
    "ANCHORARRAY": lambda area: area,  # the calculator widens it to the formula's range
    "INDEX": _index,
    "OFFSET": _offset,
    "XLR_CELLS": lambda area: area,
}
