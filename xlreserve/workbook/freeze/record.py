"""The record of what was frozen, and the mark by which a reviewer knows a frozen figure."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from xlreserve.workbook.package import Area, Error, Value, Workbook
from xlreserve.workbook.package.formula import function_name, spliced, tokens
from xlreserve.workbook.page import FROZEN_COLOUR, LINE, Cells, Page
from xlreserve.workbook.recalculation.reach import Key, is_ours
from xlreserve.workbook.saved import FROZEN_NAME

NO_FIGURE = "n/a"

_WIDTHS, _TALLEST_ROW = (30, 90, 50), 409


class Entry(NamedTuple):
    place: str
    formula: str
    remark: str


class Record:
    def __init__(self, book: Workbook) -> None:
        self.book, self.entries = book, list[Entry]()
        self._tables: Page | None = None
        self.table_count = 0

    def add(self, place: str, formula: str, remark: str = "") -> None:
        self.entries.append(Entry(place, as_typed(formula), remark))

    def remark(self, place: str, remark: str) -> None:
        self.entries = [it._replace(remark=remark) if it.place == place else it for it in self.entries]

    def keep(self, formula: str, rows: list[list[Value]]) -> Cells:
        """Put a table that had no cells of its own on a sheet, where formulas can refer to it."""
        if self._tables is None:
            self._tables = Page(self.book, "Frozen tables", (14,))
            self._tables.title("Frozen tables", "Results that a name, a rule or a longer formula reads.")
        page, self.table_count = self._tables, self.table_count + 1
        page.skip()
        page.say(as_typed(formula), "code")
        area = Area.sized(page.row, 0, len(rows), len(rows[0]))
        for row in rows:
            for column, value in enumerate(row):
                page.text(column, NO_FIGURE if isinstance(value, Error) else value, "frozen")
            page.skip()
        return Cells(page.sheet.name, area)

    def mark(self, cells: Iterable[Key]) -> None:
        for sheet, place in cells:
            sheet[place] = sheet[place]._replace(style=self.book.formats.in_italics(sheet[place].style, FROZEN_COLOUR))

    def write(self, origin: str) -> None:
        if self._tables:
            self._tables.finish()
        page = Page(self.book, "Frozen values", _WIDTHS)
        page.title("Frozen values", origin)
        page.say(
            "Figures in purple italics are frozen, or rest on one that is. They do not follow a change.",
            "frozen",
        )
        page.skip()
        for column, heading in enumerate(("Where", "The formula that made it", "Remark")):
            page.text(column, heading, "header left")
        self.book.define(FROZEN_NAME, None, str(Cells(page.sheet.name, Area.sized(0, 0))))
        for entry in self.entries:
            page.skip()
            lines = max(math.ceil(len(text) * 1.15 / width) for text, width in zip(entry, _WIDTHS, strict=True))
            page.height(min(LINE * lines + 3, _TALLEST_ROW))
            for column, text in enumerate(entry):
                page.text(column, text or None, "code wrap" if column == 1 else "wrap")
        page.finish()


def as_typed(formula: str) -> str:
    """The formula without the add-in's path, or the long names under which a file holds its functions."""
    ours = (it for it in tokens(formula) if it.kind == "call" and is_ours(function_name(it)))
    return "=" + spliced(formula, [(it.start, it.end, f"{function_name(it)}(") for it in ours])
