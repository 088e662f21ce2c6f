"""The cells and names, and the order in which their formulas are calculated."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from itertools import product
from typing import Any

import numpy as np

from xlreserve.base.address import LAST_COLUMN, LAST_ROW, Area
from xlreserve.base.cells import MAX_CELLS, Rows
from xlreserve.workbook.calculator.steps import Site, prepared
from xlreserve.workbook.calculator.syntax import Name, Reference
from xlreserve.workbook.calculator.values import Array, Failure, Unsupported, as_array, as_date, from_rows, stored
from xlreserve.workbook.package.cell import EPOCH, Error

_DEEPEST = 12


@dataclass(eq=False, slots=True)
class _Formula:
    text: str
    home: Reference
    array: bool
    saved: Rows | None


class _TooDeep(Exception):
    """Names the formulas to calculate first, from the last, so that a long chain does not exhaust Python's stack."""


class Calculator:
    """A formula is calculated when its value is first wanted, and again after any change.

    >>> sheet = Calculator()
    >>> sheet.put("Data", 0, 0, 20)
    >>> sheet.enter("Data", 1, 0, "=A1*2+2")
    >>> sheet.value("Data", 1, 0)
    42.0
    """

    def __init__(self) -> None:
        # By lower-case sheet. A formula's values take its place here, and it waits in `_replaced` for a change.
        self._sheets: dict[str, dict[tuple[int, int], Any]] = defaultdict(dict)
        self._replaced: dict[tuple[str, tuple[int, int]], _Formula] = {}
        self._names: dict[tuple[str, str], str] = {}
        self._ranges: dict[Reference, Array] = {}
        self._answers: dict[_Formula, Any] = {}
        self._started: set[_Formula] = set()
        self._depth = 0
        # The cells whose numbers reach the add-in as dates, by lower-case sheet, with the day that they count from.
        self.dates: dict[tuple[str, int, int], datetime] = {}

    def define(self, name: str, formula: str, sheet: str = "") -> None:
        self._forget()
        self._names[name.upper(), sheet.lower()] = formula

    def put(self, sheet: str, row: int, column: int, value: object) -> None:
        self._forget()
        self._sheets[sheet.lower()][row, column] = stored(value)
        if isinstance(value, date):
            self.dates[sheet.lower(), row, column] = EPOCH
        elif self.dates:
            self.dates.pop((sheet.lower(), row, column), None)

    def put_all(self, sheet: str, values: dict[tuple[int, int], Any]) -> None:
        """Values by row and column, each as a cell holds it."""
        self._forget()
        self._sheets[sheet.lower()].update(values)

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
        home = Reference(sheet.lower(), Area.sized(row, column, height, width))
        held, entry = self._sheets[home.sheet], _Formula(formula, home, array, saved)
        for place in home.area.places():
            held[place] = entry

    def fix_values(self) -> None:
        """Keep the results so far as constants. For use before changes that none of them depends on."""
        self._replaced, self._ranges, self._answers = {}, {}, {}

    def value(self, sheet: str, row: int, column: int) -> Any:
        return self.cell(sheet.lower(), (row, column))

    def rows(self, formula: str, sheet: str = "", row: int = 0, column: int = 0) -> Rows:
        """The value of a name, of a reference with its sheet, or of an array formula, as it would be in a cell."""
        steps, leaves = prepared(formula, True)
        return as_array(steps.value(Site(self, Reference(sheet.lower(), Area.sized(row, column)), leaves))).tolist()

    def reference(self, formula: str, sheet: str = "") -> Reference | None:
        """The cells that a name or a formula refers to, if it is a reference."""
        steps, leaves = prepared(formula, True)
        try:
            return steps.reference(Site(self, Reference(sheet.lower(), Area.sized(0, 0)), leaves))
        except Failure:
            return None

    def answer(self, sheet: str, row: int, column: int) -> Array | Unsupported:
        """A formula's whole result, whatever the size of its range, or the reason that there is none."""
        formula = self._formula_at(sheet.lower(), (row, column))
        if formula not in self._answers:
            with suppress(Unsupported):
                self._settle(formula)
        answer = self._answers[formula]
        return answer if isinstance(answer, Unsupported) else as_array(answer)

    def cell(self, sheet: str, place: tuple[int, int]) -> Any:
        """Here and below, a sheet's name is in lower case."""
        held = self._sheets[sheet]
        if type(value := held.get(place)) is not _Formula:
            return value
        self._settle(value)
        return held[place]

    def range(self, reference: Reference) -> Array:
        if (cells := self._ranges.get(reference)) is None:
            sheet, area = reference
            height, width = area.height, area.width
            if height * width > MAX_CELLS or height > LAST_ROW:
                raise Unsupported("one of its ranges is too large")
            values = list(map(self._sheets[sheet].get, area.places()))
            if _Formula in map(type, values):
                values = [self.cell(sheet, place) for place in area.places()]
            cells = self._ranges[reference] = np.fromiter(values, object, len(values)).reshape(height, width)
        return cells

    def dated(self, reference: Reference) -> Array:
        """A range as the add-in is given it."""
        cells = self.range(reference)
        if self.dates:
            cells = cells.copy()
            for index, place in enumerate(reference.area.places()):
                if epoch := self.dates.get((reference.sheet, *place)):
                    cells.flat[index] = as_date(cells.flat[index], epoch)
        return cells

    def in_use(self, reference: Reference) -> Reference:
        """Whole columns and rows, cut to those that hold anything."""
        sheet, (top, left, bottom, right) = reference
        if bottom != LAST_ROW and right != LAST_COLUMN:
            return reference
        rows, columns = zip(*self._sheets[sheet], (top, left), strict=True)
        return Reference(sheet, Area(top, left, min(bottom, max(rows) + 1), min(right, max(columns) + 1)))

    def spill(self, reference: Reference) -> Reference:
        """The range of the array formula that begins where `reference` does."""
        anchor = self._formula_at(reference.sheet, corner := reference.area[:2])
        if not (type(anchor) is _Formula and anchor.array and anchor.home.area[:2] == corner):
            raise Failure("#REF!")
        return anchor.home

    def definition(self, name: Name, sheet: str) -> str:
        """What a name means in a formula on `sheet`."""
        for scope in (name.sheet or sheet, ""):
            if (formula := self._names.get((name.text, scope))) is not None:
                return formula
        raise Unsupported(f"the name {name.text} is not defined")

    def _formula_at(self, sheet: str, place: tuple[int, int]) -> Any:
        return self._replaced.get((sheet, place)) or self._sheets[sheet].get(place)

    def _forget(self) -> None:
        if self._answers or self._ranges:
            for (sheet, place), formula in self._replaced.items():
                self._sheets[sheet][place] = formula
            self.fix_values()

    def _settle(self, formula: _Formula) -> None:
        """Put a formula's values in its cells."""
        if formula in self._started:
            raise Unsupported(f"{formula.text[:80]} depends on itself")
        if formula not in self._answers:
            if self._depth >= _DEEPEST:
                raise _TooDeep(formula)
            self._calculate(formula)
        answer, (sheet, area) = self._answers[formula], formula.home
        if isinstance(answer, Unsupported):
            if not formula.saved:
                raise Unsupported(*answer.args)
            answer = from_rows(formula.saved)
        held = self._sheets[sheet]
        for place, value in _filling(answer, area):
            if held[place] is formula:
                held[place], self._replaced[sheet, place] = 0.0 if value is None else value, formula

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

    def _attempt(self, formula: _Formula) -> Any:
        if not formula.text:
            return Unsupported("it is a data table")
        try:
            steps, leaves = prepared(formula.text, formula.array)
            value = steps.single(Site(self, formula.home, leaves))
        except Unsupported as reason:
            return reason.with_traceback(None)
        except RecursionError:
            return Unsupported("it is nested too deeply")
        if formula.array or not isinstance(value, np.ndarray):
            return value
        return value[0, 0] if steps.is_add_in else Unsupported(f"{formula.text[:80]} gives a range in one cell")


def _filling(answer: Any, area: Area) -> Any:
    """Each place of a formula's range with its value: a lone row or column repeats, and the rest is #N/A."""
    if not isinstance(answer, np.ndarray):
        return product(area.places(), (answer,))
    filled = from_rows([[Error("#N/A")] * area.width] * area.height)
    rows, columns = (slice(None if size == 1 else size) for size in answer.shape)
    filled[rows, columns] = answer[: area.height, : area.width]
    return zip(area.places(), filled.flat, strict=True)
