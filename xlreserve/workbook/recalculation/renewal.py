"""Renewing the cached values.

Every formula that the calculator knows is calculated afresh. The saved result of any other is believed only if a
spreadsheet program calculated the file, no other saved result proves out of date, and nothing that it reads has moved.
"""

import math
from collections.abc import Iterable
from typing import Any

from xlreserve.base.cells import Rows, check_size
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.workbook.calculator import Calculator, Unsupported
from xlreserve.workbook.calculator.values import as_date
from xlreserve.workbook.model import REBUILD
from xlreserve.workbook.package import Area, Error, Value, Workbook, Worksheet
from xlreserve.workbook.package.formula import is_relative
from xlreserve.workbook.recalculation.reach import Key, Reaches, filled_by, formulas, where
from xlreserve.workbook.recalculation.spills import resize
from xlreserve.workbook.recalculation.tables import with_addresses

_HIDE_ERRORS = frozenset({"IFERROR", "ISERROR", "ISERR", "ISNUMBER", "ISTEXT", "COUNT", "AGGREGATE"})
_MOST_RESIZES = 20
_NO_ADD_IN = Error("#NAME?")


class Recalculation:
    """Creating it renews the workbook's cached values, in memory."""

    def __init__(self, book: Workbook) -> None:
        self.book, self.reaches = book, Reaches(book)
        self.unknown: dict[Key, str] = {}  # the formulas whose value is not known, and why
        self.believed: dict[Key, str] = {}  # those that cannot be calculated, and whose saved value stands
        self._doubted: set[Key] = set()
        self._believes = book.was_calculated
        self._renew(formulas(book), set(), is_first=True)

    def follow(self, edited: Iterable[Key]) -> None:
        """Renew what depends on cells that have been changed or added."""
        cells = set(edited)
        affected = self.reaches.dependents(cells, roaming=True) | cells | {*self.unknown, *self.believed}
        everything = formulas(self.book)
        spills = any(sheet[place].spill or "ANCHORARRAY" in (sheet[place].formula or "") for sheet, place in everything)
        self._renew([key for key in everything if spills or key in affected], cells)

    def locate(self, name: str) -> tuple[Worksheet, Area] | None:
        """The cells that a defined name stands for."""
        try:
            found = self.calculator.reference(name)
        except (Unsupported, RecursionError):
            return None
        sheet = self.book.sheet(found.sheet) if found else None
        return (sheet, found.area) if found and sheet else None

    def rows(self, sheet: Worksheet, area: Area) -> Rows:
        """A range's values as the add-in takes them. Refuses if one of them cannot be known."""
        check_size(area.height, area.width)
        for key, reason in self.unknown.items():
            if key[0] is sheet and any(area.holds(*place) for _, place in filled_by(key)):
                raise self.cannot_know(key, reason)
        values = [
            [sheet[row, column].value for column in range(area.left, area.right + 1)]
            for row in range(area.top, area.bottom + 1)
        ]
        return [[str(it) if isinstance(it, Error) else it for it in row] for row in values]

    def named(self, name: str) -> Rows:
        if (found := self.locate(name)) is None:
            raise ReserveError(f"The named range {name} has been deleted. {REBUILD}")
        return self.rows(*found)

    def dated(self, sheet: Worksheet, area: Area, everywhere: bool = False) -> Rows:
        """Like `rows`, with dates where the add-in would be handed dates, or `everywhere` that a cell shows one."""
        dates = self.book.formats.dates if everywhere or not self.book.was_saved_by_calc else ()
        return [
            [
                as_date(it, self.book.epoch) if sheet[row, column].style in dates else it
                for column, it in enumerate(values, area.left)
            ]
            for row, values in enumerate(self.rows(sheet, area), area.top)
        ]

    def evaluate(self, formula: str, sheet: Worksheet | None, place: tuple[int, int]) -> list[list[Value]]:
        """The value that a formula would have in a cell. Raises Unsupported."""
        text = with_addresses(formula, self.book, place[0])
        try:
            return self.calculator.rows(text, sheet.name if sheet else "", *place)
        except RecursionError:
            raise Unsupported("a defined name depends on itself") from None

    def cannot_know(self, key: Key, reason: str) -> ReserveError:
        """The refusal, which names the formula at the root of the trouble."""
        alike = [other for other, why in self.unknown.items() if why == reason]
        followers = self.reaches.dependents(cell for other in alike for cell in filled_by(other))
        roots = (it for it in alike if it not in followers and key in self.reaches.dependents(filled_by(it)))
        root = next(roots, None) if key in followers else None
        cause = f"it needs {where(root)}, which" if root else "it"
        return ReserveError(
            f"The current value of {where(key)} cannot be known: {cause} cannot be calculated here ({reason}), and "
            "has no saved value that is sure to be current. Open the workbook in Excel or Calc with the add-in, "
            "recalculate, save, and try again."
        )

    def notes(self) -> list[Note]:
        places = [where(key) for key in self.unknown]
        text = f"Only a spreadsheet program can calculate {listed(places)}. Open the file in one to do so."
        return [Note(text, True)] if places else []

    def _renew(self, keys: list[Key], edited: set[Key], is_first: bool = False) -> None:
        resizes = 0
        while True:
            self.calculator = self._load(keys)
            answers = {key: self.calculator.answer(key[0].name, *key[1]) for key in keys}
            if resized := self._resize(answers):
                edited |= resized
                self._believes &= not is_first
                if (resizes := resizes + 1) > _MOST_RESIZES:
                    raise ReserveError(
                        f"The size of the spill at {where(min(resized, key=where))} never settles. Correct its formula."
                    )
                continue
            moved = self._sort_out(answers)
            suspects = set(self.believed)
            if suspects and not (is_first and any(_was_wrong(*it) for it in moved.items())):
                unknown = (cell for key in self.unknown for cell in filled_by(key))
                suspects &= self.reaches.dependents([*moved, *edited, *unknown], roaming=True)
            if not suspects:
                break
            self._doubted |= suspects
        for (sheet, place), value in moved.items():
            sheet.show(place, value)
        if self.unknown:
            self._clear_outdated([*moved, *edited])
            self.book.calculate_on_opening()

    def _clear_outdated(self, changed: list[Key]) -> None:
        """A blank is better than a value that is, or may well be, wrong."""
        wrong = {key for key in self.unknown if key in self._doubted or self.reaches.of_cell(key).calls_add_in}
        wrong |= self.reaches.dependents([*changed, *(cell for key in wrong for cell in filled_by(key))], roaming=True)
        for sheet, place in (cell for key in wrong & set(self.unknown) for cell in filled_by(key)):
            sheet.show(place, None)

    def _resize(self, answers: dict[Key, Any]) -> set[Key]:
        spills = ((key, it) for key, it in answers.items() if key[0][key[1]].spill and not isinstance(it, Unsupported))
        return {cell for key, answer in spills for cell in resize(key, *answer.shape)}

    def _sort_out(self, answers: dict[Key, Any]) -> dict[Key, Value]:
        """Note the formulas that could not be calculated, and return the cells whose saved value is wrong."""
        self.unknown, self.believed, moved = {}, {}, {}
        for key, answer in answers.items():
            if isinstance(answer, Unsupported):
                (self.believed if self._saved(key) else self.unknown)[key] = str(answer)
                continue
            for sheet, place in filled_by(key):
                value, saved = self.calculator.value(sheet.name, *place), sheet[place].value
                if saved is None and value == "":
                    sheet.assume(place, value)
                elif not same(saved, value):
                    moved[sheet, place] = value
        return moved

    def _saved(self, key: Key) -> Rows | None:
        """A formula's saved result, if it can be believed."""
        sheet, place = key
        if not self._believes or key in self._doubted or sheet[place].value is None:
            return None
        area, reach = sheet.filled_by(place), self.reaches.of_cell(key)
        values = [sheet[it].value for it in area.places()]
        if any(same(it, _NO_ADD_IN) for it in values) or (
            reach.calls_add_in and (reach.functions & _HIDE_ERRORS or isinstance(values[0], Error))
        ):
            return None  # it may have been saved without the add-in
        return [
            ["" if it is None else it for it in values[start : start + area.width]]
            for start in range(0, area.size, area.width)
        ]

    def _load(self, keys: list[Key]) -> Calculator:
        book, loaded = self.book, Calculator()
        for name in book.names:
            loaded.define(
                name.name, "" if is_relative(name.formula) else with_addresses(name.formula, book), name.sheet or ""
            )
        gets_numbers = book.was_saved_by_calc or book.calls_web_add_in  # those hosts hand dates over as numbers
        dates = set() if gets_numbers else book.formats.dates
        for sheet in book.sheets:
            cells = sheet.cells.items()
            loaded.put_all(sheet.name, {place: it.value for place, it in cells if it.value is not None})
            if dates:
                loaded.dates |= {(sheet.name.lower(), *place): book.epoch for place, it in cells if it.style in dates}
        for sheet, place in keys:
            cell, area = sheet[place], sheet.filled_by(place)
            text = with_addresses(cell.formula or "", book, place[0])
            loaded.enter(
                sheet.name, *place, text, area.height, area.width, bool(cell.array), self._saved((sheet, place))
            )
        return loaded


def same(first: Value, second: Value, tolerance: float = 1e-12) -> bool:
    """Calc saves TRUE as 1, and keeps 15 digits."""
    if isinstance(first, float | bool) and isinstance(second, float | bool):
        return math.isclose(first, second, rel_tol=tolerance, abs_tol=tolerance)
    return first == second and isinstance(first, Error) == isinstance(second, Error)


def _was_wrong(key: Key, value: Value) -> bool:
    """Whether a saved result shows that the file was changed after it was last calculated."""
    saved = key[0][key[1]].value
    return saved is not None and not same(saved, _NO_ADD_IN) and not same(saved, value, 1e-9)
