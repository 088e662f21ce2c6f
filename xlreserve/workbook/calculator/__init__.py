"""Calculating a workbook's formulas without a spreadsheet program, to give each one its cached value.

It knows the catalogue's functions and a few native ones, and raises `Unsupported` for anything else.
Rows and columns count from 0.
"""

from typing import Any, NamedTuple

import numpy as np

from xlreserve.cells import MAX_CELLS, Rows
from xlreserve.functions import CATALOGUE, respond
from xlreserve.workbook.calculator.natives import OF_CELLS, OF_RANGES, single
from xlreserve.workbook.calculator.syntax import Area, Call, Name, parse
from xlreserve.workbook.calculator.values import (
    Array,
    Error,
    Unsupported,
    as_array,
    cellwise,
    from_rows,
    guarded,
    stored,
)

__all__ = ["Area", "Calculator", "Error", "Unsupported"]


class _Formula(NamedTuple):
    text: str
    area: Area
    array: bool


class Calculator:
    """Cells and names. A formula is calculated when its value is first wanted, and again after any change.

    >>> sheet = Calculator()
    >>> sheet.put("Data", 0, 0, 20)
    >>> sheet.enter("Data", 1, 0, "=A1*2+2")
    >>> sheet.value("Data", 1, 0)
    42.0
    """

    def __init__(self) -> None:
        self._sheets: dict[str, dict[tuple[int, int], Any]] = {}
        self._names: dict[str, str] = {}
        self._known: dict[Area | _Formula, Array] = {}
        self._started: set[_Formula] = set()

    def define(self, name: str, formula: str) -> None:
        self._known.clear()
        self._names[name.upper()] = formula

    def put(self, sheet: str, row: int, column: int, value: object) -> None:
        self._known.clear()
        self._sheets.setdefault(sheet.lower(), {})[row, column] = stored(value)

    def enter(
        self, sheet: str, row: int, column: int, formula: str, height: int = 1, width: int = 1, array: bool = False
    ) -> None:
        self._known.clear()
        entry = _Formula(formula, Area(sheet.lower(), row, column, row + height - 1, column + width - 1), array)
        places = ((row + r, column + c) for r in range(height) for c in range(width))
        self._sheets.setdefault(sheet.lower(), {}).update(dict.fromkeys(places, entry))

    def value(self, sheet: str, row: int, column: int) -> Any:
        cell = self._sheets.get(sheet.lower(), {}).get((row, column))
        return self._result(cell)[row - cell.area.top, column - cell.area.left] if type(cell) is _Formula else cell

    def rows(self, formula: str) -> Rows:
        """The value of a name, of a reference with its sheet, or of an array formula made of these."""
        return as_array(self._evaluate(parse(formula), Area("", 0, 0, 0, 0), True)).tolist()

    def _result(self, formula: _Formula) -> Array:
        if formula not in self._known:
            if formula in self._started:
                raise Unsupported(f"{formula.text[:80]} depends on itself")
            self._started.add(formula)
            try:
                cells = as_array(self._evaluate(parse(formula.text), formula.area, formula.array))
            except RecursionError:
                raise Unsupported("its chain of formulas is too long") from None
            finally:
                self._started.discard(formula)
            if cells.size > 1 and not formula.array:
                raise Unsupported(f"{formula.text[:80]} gives a range in one cell")
            self._known[formula] = _filling(cells, formula.area)
        return self._known[formula]

    def _evaluate(self, tree: Any, home: Area, array: bool) -> Any:
        if isinstance(tree, Name):
            return self._evaluate(self._definition(tree), home, True)
        if isinstance(tree, Area):
            return self._range(tree if tree.sheet else tree._replace(sheet=home.sheet))
        return self._call(tree, home, array) if isinstance(tree, Call) else tree

    def _definition(self, name: Name) -> Any:
        if name.text not in self._names:
            raise Unsupported(f"the name {name.text} is not defined")
        return parse(self._names[name.text])

    def _range(self, area: Area) -> Array:
        if area not in self._known:
            rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
            if len(rows) * len(columns) > MAX_CELLS:
                raise Unsupported("one of its ranges is too large")
            self._known[area] = from_rows([[self.value(area.sheet, r, c) for c in columns] for r in rows])
        return self._known[area]

    def _call(self, call: Call, home: Area, array: bool) -> Any:
        name, trees = call
        if name in ("ROW", "COLUMN"):
            return self._places(name, trees[0] if trees else home)
        array = array or name == "SUMPRODUCT"
        first = [self._evaluate(tree, home, array) for tree in trees[:1]]
        if name == "IF" and first and isinstance(test := single(first[0]), bool | float):
            return self._evaluate((*trees, False)[1 if test else 2], home, array)
        values = [*first, *(self._evaluate(tree, home, array) for tree in trees[1:])]
        if name in CATALOGUE:
            return _add_in(name, values)
        try:
            return _native(name, values, array)
        except TypeError:
            raise Unsupported(f"it uses {name} with other arguments than xlreserve knows") from None

    def _places(self, name: str, tree: Any) -> Array:
        area = self._definition(tree) if isinstance(tree, Name) else tree
        if not isinstance(area, Area):
            raise Unsupported(f"it uses {name} of something other than a range")
        if name == "ROW":
            return from_rows([[row + 1.0] for row in range(area.top, area.bottom + 1)])
        return from_rows([[column + 1.0 for column in range(area.left, area.right + 1)]])


def _native(name: str, values: list[Any], array: bool) -> Any:
    if name in OF_RANGES:
        return guarded(OF_RANGES[name])(*values)
    if name not in OF_CELLS:
        raise Unsupported(f"it uses {name}")
    values = [single(value) for value in values]
    if not any(isinstance(value, np.ndarray) for value in values):
        return guarded(OF_CELLS[name])(*values)
    if not array:
        raise Unsupported(f"it gives {name} a range outside an array formula")
    return cellwise(guarded(OF_CELLS[name]), values)


def _add_in(name: str, values: list[Any]) -> Array:
    reply = respond(name, [it.tolist() if isinstance(it, np.ndarray) else it for it in map(single, values)])
    cells = from_rows(reply.rows)
    if reply.refused:
        cells[0, 0] = Error("#VALUE!")
    return cells


def _filling(cells: Array, area: Area) -> Array:
    """A formula's result as its range shows it: a blank is 0, a lone row or column repeats, and the rest is #N/A."""
    height, width = area.bottom - area.top + 1, area.right - area.left + 1
    filled = from_rows([[Error("#N/A")] * width] * height)
    rows, columns = (slice(None if size == 1 else size) for size in cells.shape)
    filled[rows, columns] = cells[:height, :width]
    filled[filled == None] = 0.0  # noqa: E711 - NumPy compares each cell
    return filled
