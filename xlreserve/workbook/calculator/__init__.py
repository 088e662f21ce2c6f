"""Calculating a workbook's formulas without a spreadsheet program, to give each one its cached value.

It knows the catalogue's functions and a few native ones, and raises `Unsupported` for anything else.
Rows and columns count from 0.
"""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from xlreserve.cells import MAX_CELLS, Rows
from xlreserve.functions import CATALOGUE, respond
from xlreserve.workbook.calculator.natives import OF_CELLS, OF_RANGES, single
from xlreserve.workbook.calculator.references import REFERENCES
from xlreserve.workbook.calculator.syntax import Area, Call, Name, parse, substituted
from xlreserve.workbook.calculator.values import (
    Array,
    Error,
    Failure,
    Unsupported,
    as_array,
    cellwise,
    from_rows,
    guarded,
    stored,
)
from xlreserve.workbook.package.address import LAST_COLUMN, LAST_ROW

__all__ = ["Area", "Calculator", "Error", "Unsupported"]


@dataclass(frozen=True, eq=False, slots=True)
class _Formula:
    text: str
    area: Area
    array: bool


class _TooDeep(Exception):
    """Names the formulas to calculate first, from the last, so that a long chain does not exhaust Python's stack."""


_DEEPEST, _LAST_DAY = 12, 2_900_000
_OF_WHOLE_COLUMNS = {
    "COUNT",
    "COUNTA",
    "MATCH",
    "MAX",
    "MIN",
    "SUM",
    "SUMIF",
    "SUMIFS",
    "VLOOKUP",
    "HLOOKUP",
    "AVERAGE",
}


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
        self._names: dict[Name, str] = {}
        self._known: dict[Area | _Formula, Array] = {}
        self._started: set[_Formula] = set()
        self._depth = 0
        self._answers: dict[_Formula, Array | Unsupported] = {}
        self._saved: dict[_Formula, Array] = {}
        # The cells whose numbers reach the add-in as dates, by lower-case sheet, with the day that they count from.
        self.dates: dict[tuple[str, int, int], datetime] = {}

    def define(self, name: str, formula: str, sheet: str = "") -> None:
        self._forget()
        self._names[Name(name.upper(), sheet.lower())] = formula

    def put(self, sheet: str, row: int, column: int, value: object) -> None:
        self._forget()
        self._sheets.setdefault(sheet.lower(), {})[row, column] = stored(value)

    def enter(
        self,
        sheet: str,
        row: int,
        column: int,
        formula: str,
        height: int = 1,
        width: int = 1,
        array: bool = False,
        saved: Rows | None = None,
    ) -> None:
        """`saved` stands in for the result if the formula is unsupported."""
        self._forget()
        entry = _Formula(formula, Area(sheet.lower(), row, column, row + height - 1, column + width - 1), array)
        places = ((row + r, column + c) for r in range(height) for c in range(width))
        self._sheets.setdefault(sheet.lower(), {}).update(dict.fromkeys(places, entry))
        if saved:
            self._saved[entry] = from_rows(saved)

    def value(self, sheet: str, row: int, column: int) -> Any:
        return self._shown(self._sheets.get(sheet.lower(), {}).get((row, column)), row, column)

    def rows(self, formula: str, sheet: str = "", row: int = 0, column: int = 0) -> Rows:
        """The value of a name, of a reference with its sheet, or of an array formula, as it would be in a cell."""
        return as_array(self._evaluate(parse(formula), Area(sheet.lower(), row, column, row, column), True)).tolist()

    def area(self, formula: str, sheet: str = "") -> Area | None:
        """The cells that a name or a formula refers to, if it is a reference."""
        try:
            return self._reference(parse(formula), Area(sheet.lower(), 0, 0, 0, 0))
        except Failure:
            return None

    def answer(self, sheet: str, row: int, column: int) -> Array | Unsupported:
        """A formula's whole result, whatever the size of its range, or the reason that there is none."""
        formula = self._sheets[sheet.lower()][row, column]
        with suppress(Unsupported):
            self._result(formula)
        return self._answers[formula]

    def _forget(self) -> None:
        self._known.clear()
        self._answers.clear()

    def _shown(self, cell: Any, row: int, column: int) -> Any:
        if type(cell) is not _Formula:
            return cell
        known = self._known.get(cell)
        return (self._result(cell) if known is None else known)[row - cell.area.top, column - cell.area.left]

    def _result(self, formula: _Formula) -> Array:
        if formula not in self._known:
            if formula in self._started:
                raise Unsupported(f"{formula.text[:80]} depends on itself")
            if self._depth >= _DEEPEST and formula not in self._answers:
                raise _TooDeep(formula)
            if formula not in self._answers:
                self._calculate(formula)
            answer = self._answers[formula]
            if isinstance(answer, Unsupported) and formula not in self._saved:
                raise Unsupported(*answer.args)
            cells = self._saved[formula] if isinstance(answer, Unsupported) else answer
            self._known[formula] = _filling(cells, formula.area)
        return self._known[formula]

    def _calculate(self, first: _Formula) -> None:
        waiting, is_outermost = [first], self._depth == 0
        self._depth += 1
        try:
            while waiting:
                self._started.add(waiting[-1])
                try:
                    self._answers[waiting[-1]] = self._attempt(waiting[-1])
                    self._started.remove(waiting.pop())
                except _TooDeep as deeper:
                    if not is_outermost:
                        raise _TooDeep(first, *deeper.args) from None
                    waiting += deeper.args
        finally:
            self._depth -= 1
            self._started.difference_update(waiting)

    def _attempt(self, formula: _Formula) -> Array | Unsupported:
        try:
            tree = parse(formula.text)
            cells = as_array(self._evaluate(tree, formula.area, formula.array))
        except Unsupported as reason:
            return reason.with_traceback(None)
        except RecursionError:
            return Unsupported("it is nested too deeply")
        if cells.size == 1 or formula.array:
            return cells
        if isinstance(tree, Call) and tree.name in CATALOGUE:
            return cells[:1, :1]
        return Unsupported(f"{formula.text[:80]} gives a range in one cell")

    def _evaluate(self, tree: Any, home: Area, array: bool) -> Any:
        if not isinstance(tree, tuple):
            return tree
        if type(tree) is Call and tree.name not in REFERENCES:
            return self._call(tree, home, array)
        try:
            if area := self._reference(tree, home):
                return self._range(area)
        except Failure as failure:
            return Error(failure.args[0])
        if isinstance(tree, Name):
            return self._evaluate(self._definition(tree, home), home, True)
        return self._call(tree, home, array) if isinstance(tree, Call) else tree

    def _definition(self, name: Name, home: Area) -> Any:
        for scope in (name.sheet or home.sheet, ""):
            if (formula := self._names.get(Name(name.text, scope))) is not None:
                return parse(formula)
        raise Unsupported(f"the name {name.text} is not defined")

    def _reference(self, tree: Any, home: Area) -> Area | None:
        if isinstance(tree, Area):
            return tree if tree.sheet else Area(home.sheet, *tree[1:])
        if isinstance(tree, Name):
            return self._reference(self._definition(tree, home), home)
        if not (isinstance(tree, Call) and tree.name in REFERENCES and tree.arguments):
            return None
        first, *rest = tree.arguments
        if (area := self._reference(first, home)) is None:
            return None
        if tree.name == "ANCHORARRAY":
            anchor = self._sheets.get(area.sheet, {}).get((area.top, area.left))
            if not (type(anchor) is _Formula and anchor.array and anchor.area[:3] == area[:3]):
                raise Failure("#REF!")
            return anchor.area
        values = [
            self._reference(it, home) if tree.name == ":" else single(self._evaluate(it, home, True)) for it in rest
        ]
        try:
            return REFERENCES[tree.name](area, *values)
        except TypeError:
            raise Unsupported(f"it uses {tree.name} with other arguments than xlreserve knows") from None

    def _argument(self, name: str, tree: Any, home: Area, array: bool) -> Any:
        """Whole columns are cut to the rows in use, for the functions to which blanks make no difference."""
        try:
            area = self._reference(tree, home) if name in CATALOGUE or name in _OF_WHOLE_COLUMNS else None
        except Failure as failure:
            return Error(failure.args[0])
        if area is None:
            return self._evaluate(tree, home, array)
        if area.bottom == LAST_ROW or area.right == LAST_COLUMN:
            rows, columns = zip(*self._sheets.get(area.sheet, ()), (area.top, area.left), strict=True)
            area = area._replace(bottom=min(area.bottom, max(rows) + 1), right=min(area.right, max(columns) + 1))
        cells = self._range(area)
        if name in CATALOGUE and self.dates:
            cells = cells.copy()
            for row, column in np.ndindex(cells.shape):
                epoch, days = self.dates.get((area.sheet, area.top + row, area.left + column)), cells[row, column]
                if epoch and isinstance(days, float) and 0 < days < _LAST_DAY:
                    cells[row, column] = epoch + timedelta(days)
        return cells

    def _range(self, area: Area) -> Array:
        if area not in self._known:
            rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
            if len(rows) * len(columns) > MAX_CELLS or len(rows) > LAST_ROW:
                raise Unsupported("one of its ranges is too large")
            held = self._sheets.get(area.sheet, {})
            self._known[area] = from_rows([[self._shown(held.get((r, c)), r, c) for c in columns] for r in rows])
        return self._known[area]

    def _call(self, call: Call, home: Area, array: bool) -> Any:
        name, trees = call
        if name in ("ROW", "COLUMN"):
            return _places(name, self._reference(trees[0], home) if trees else home)
        if name == "SINGLE" and len(trees) == 1:  # Excel's @
            cells = as_array(self._evaluate(trees[0], home, array))
            if cells.size == 1 or self._reference(trees[0], home) is None:
                return cells[0, 0]
        if name == "LET" and trees:
            return self._evaluate(_unfolded(trees), home, True)
        array = array or name == "SUMPRODUCT"
        first = [self._argument(name, tree, home, array) for tree in trees[:1]]
        if name == "IF" and len(trees) > 1 and isinstance(test := single(first[0]), bool | float):
            return self._evaluate((*trees, False)[1 if test else 2], home, array)
        values = [*first, *(self._argument(name, tree, home, array) for tree in trees[1:])]
        if name in CATALOGUE:
            return _add_in(name, values)
        try:
            return _native(name, values, array)
        except TypeError:
            raise Unsupported(f"it uses {name} with other arguments than xlreserve knows") from None


def _places(name: str, area: Area | None) -> Array:
    if area is None:
        raise Unsupported(f"it uses {name} of something other than a range")
    if name == "ROW":
        return from_rows([[row + 1.0] for row in range(area.top, area.bottom + 1)])
    return from_rows([[column + 1.0 for column in range(area.left, area.right + 1)]])


def _unfolded(trees: tuple[Any, ...]) -> Any:
    """What LET's names, their meanings and its last argument come to."""
    tree = trees[-1]
    for name, meaning in reversed(list(zip(trees[:-1:2], trees[1::2], strict=False))):
        tree = substituted(tree, name, meaning)
    return tree


def _native(name: str, values: list[Any], array: bool) -> Any:
    if name in OF_RANGES:
        return guarded(OF_RANGES[name])(*values)
    if name not in OF_CELLS:
        raise Unsupported(f"it uses {name}")
    values = [single(value) for value in values]
    if np.ndarray not in map(type, values):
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
    if cells.shape == (height, width) == (1, 1) and cells[0, 0] is not None:
        return cells
    filled = from_rows([[Error("#N/A")] * width] * height)
    rows, columns = (slice(None if size == 1 else size) for size in cells.shape)
    filled[rows, columns] = cells[:height, :width]
    filled[filled == None] = 0.0  # noqa: E711 - NumPy compares each cell
    return filled
