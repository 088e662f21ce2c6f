"""The record of what was frozen, and the mark by which a reviewer knows a frozen figure."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from xlreserve.base.address import on_sheet
from xlreserve.workbook.freeze.listing import LINE, Listing
from xlreserve.workbook.package import Area, Error, Value, Workbook
from xlreserve.workbook.package.formula import function_name, spliced, tokens
from xlreserve.workbook.recalculation.reach import Key, is_ours
from xlreserve.workbook.styles import FROZEN_COLOUR

NO_FIGURE = "n/a"

_WIDTHS, _TALLEST_ROW = (30, 90, 50), 409


class Entry(NamedTuple):
    place: str
    formula: str
    remark: str


class Record:
    def __init__(self, book: Workbook) -> None:
        self.book, self.entries = book, list[Entry]()
        self._tables: Listing | None = None
        self.table_count = 0

    def add(self, place: str, formula: str, remark: str = "") -> None:
        self.entries.append(Entry(place, as_typed(formula), remark))

    def keep(self, formula: str, rows: list[list[Value]], moving: bool) -> str:
        """Put a table that had no cells of its own on a sheet, and return the reference to it.

        One that is `moving` is to its first cell, for a rule that runs through it.
        """
        if self._tables is None:
            self._tables = Listing(
                self.book, "Frozen tables", (14,), "Results that a name, a rule or a longer formula reads."
            )
        page, self.table_count = self._tables, self.table_count + 1
        page.add()
        page.add([as_typed(formula)], "code")
        area = Area.sized(page.row, 0, len(rows), len(rows[0]))
        for row in rows:
            page.add([NO_FIGURE if isinstance(value, Error) else value for value in row], "frozen")
        return on_sheet(page.sheet.name, Area.sized(*area[:2]).address() if moving else area.address(fixed=True))

    def mark(self, cells: Iterable[Key]) -> None:
        for sheet, place in cells:
            sheet[place] = sheet[place]._replace(style=self.book.formats.in_italics(sheet[place].style, FROZEN_COLOUR))

    def write(self, origin: str) -> None:
        page = Listing(self.book, "Frozen values", _WIDTHS, origin)
        page.add(
            ["Figures in purple italics are frozen, or rest on one that is. They do not follow a change."], "frozen"
        )
        page.add()
        page.add(["Where", "The formula that made it", "Remark"], "header left")
        for entry in self.entries:
            lines = max(math.ceil(len(text) * 1.15 / width) for text, width in zip(entry, _WIDTHS, strict=True))
            page.add(
                [text or None for text in entry], ("wrap", "code wrap", "wrap"), min(LINE * lines + 3, _TALLEST_ROW)
            )


def as_typed(formula: str) -> str:
    """The formula without the add-in's path, or the long names under which a file holds its functions."""
    ours = (it for it in tokens(formula) if it.kind == "call" and is_ours(function_name(it)))
    return "=" + spliced(formula, [(it.start, it.end, f"{function_name(it)}(") for it in ours])
