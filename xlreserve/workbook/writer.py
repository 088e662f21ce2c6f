"""Writing workbooks whose formulas are live, and already show their values. Rows and columns count from 0."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xlsxwriter

from xlreserve.base.address import Area, on_sheet
from xlreserve.base.atomic import replacing
from xlreserve.base.cells import Rows
from xlreserve.functions import CATALOGUE, respond
from xlreserve.workbook.calculator import Calculator
from xlreserve.workbook.model import FORMAT_VERSION
from xlreserve.workbook.styles import Styles

FORMAT_PROPERTY = "xlreserve format"
NOT_CALCULATED = "not calculated"

Style = str | Callable[[Rows, int, int], str]
"""Style names, or a function that chooses them from the block's rows and a cell's place in them."""


@dataclass(frozen=True)
class Block:
    """Cells that have been written. As an argument of a live formula it stands for their address and their values."""

    sheet: str
    row: int
    column: int
    rows: Rows
    name: str = ""
    formula: str = ""

    @property
    def last_row(self) -> int:
        return self.row + len(self.rows) - 1

    @property
    def last_column(self) -> int:
        return self.column + len(self.rows[0]) - 1

    def reference(self, from_sheet: str = "") -> str:
        cells = Area(self.row, self.column, self.last_row, self.last_column).address(fixed=True)
        return cells if from_sheet == self.sheet else on_sheet(self.sheet, cells)


class Sheet:
    """One worksheet. `raw` is XlsxWriter's own, for widths, charts and the like.

    Cells go to it when the book closes, by when every formula can be calculated.
    """

    def __init__(self, book: "Book", name: str) -> None:
        self.book, self.name = book, name
        self.raw = book.raw.add_worksheet(name)
        self.raw.hide_gridlines(2)
        self.raw.set_paper(9)  # A4
        self.raw.fit_to_pages(1, 0)
        self._styles: dict[tuple[int, int], str] = {}
        self._formulas: dict[tuple[int, int], tuple[str, bool]] = {}

    def put(self, row: int, column: int, value: object, style: str = "") -> None:
        """Write a constant. Text stays text, even if it looks like a formula, a number or a link."""
        self._styles[row, column] = style
        self._formulas.pop((row, column), None)
        self.book.calculator.put(self.name, row, column, value)

    def replace(self, row: int, column: int, value: object) -> None:
        """Write a constant in the style that its cell has."""
        if value is not None or (row, column) in self._styles:
            self.put(row, column, value, self._styles.get((row, column), ""))

    def data(self, row: int, column: int, rows: Sequence[Sequence[Any]], style: Style = "", name: str = "") -> Block:
        """Write constants, under a defined name if one is given."""
        block = Block(self.name, row, column, [list(cells) for cells in rows], name)
        for r, c, value, look in _cells(block.rows, style):
            self.put(row + r, column + c, value, look)
        if name:
            self.book.define(name, block.reference())
        return block

    def enter(self, row: int, column: int, formula: str, style: str = "", array: bool = False) -> None:
        """Write a formula in one cell. Its cached value is calculated from the rest of the book."""
        self._styles[row, column], self._formulas[row, column] = style, (formula, array)
        self.book.calculator.enter(self.name, row, column, formula, array=array)

    def merge(self, row: int, column: int, width: int, style: str = "") -> None:
        if width > 1:
            self.raw.merge_range(row, column, row, column + width - 1, "", self.book.styles[style])

    def formulas(self) -> list[tuple[int, int]]:
        """The cells that were entered as formulas."""
        return list(self._formulas)

    def flush(self) -> None:
        """Hand the cells to XlsxWriter."""
        value_at, styles, raw = self.book.calculator.value, self.book.styles, self.raw
        for (row, column), style in self._styles.items():
            value, (formula, array) = value_at(self.name, row, column), self._formulas.get((row, column), ("", False))
            if array:
                raw.write_array_formula(row, column, row, column, formula, styles[style], value)
            elif formula:
                raw.write_formula(row, column, formula, styles[style], value)
            elif value is None:
                raw.write_blank(row, column, None, styles[style])
            elif isinstance(value, str):
                raw.write_string(row, column, value, styles[style])
            elif isinstance(value, bool):
                raw.write_boolean(row, column, value, styles[style])
            else:
                raw.write_number(row, column, value, styles[style])

    def live(
        self, row: int, column: int, function: str, *arguments: object, style: Style = "", cached: bool = True
    ) -> Block:
        """Write a call to a catalogue function over the cells that its answer fills, and return that answer.

        An argument is a `Block` or a single value. With `cached` false the cells show no answer until the
        spreadsheet has calculated one.
        """
        rows = respond(function, [it.rows if isinstance(it, Block) else it for it in arguments]).rows
        formula = f"={function}({', '.join(map(self._argument, arguments))})"
        block = Block(self.name, row, column, rows, formula=formula)
        spills = CATALOGUE[function].spills or len(rows) * len(rows[0]) > 1
        for r, c, value, look in _cells(rows, style):
            shown, first_look = value if cached else NOT_CALCULATED, self.book.styles[look]
            self.book.calculator.put(self.name, row + r, column + c, shown)
            if r or c:
                self.put(row + r, column + c, shown, look)
            elif spills:
                corners = (row, column, block.last_row, block.last_column)
                self.raw.write_dynamic_array_formula(*corners, formula, first_look, shown)
            else:
                self.raw.write_formula(row, column, formula, first_look, shown)
        return block

    def _argument(self, value: object) -> str:
        if isinstance(value, Block):
            return value.name or value.reference(self.name)
        if isinstance(value, str):
            return '"' + value.replace('"', '""') + '"'
        if isinstance(value, int | float):
            return str(value).upper()
        if value is None:
            return ""
        raise TypeError(f"A formula takes a Block, text, a number or None, not {type(value).__name__}")


class Book:
    def __init__(self, raw: Any) -> None:
        self.raw, self.styles, self.calculator = raw, Styles(raw), Calculator()
        self.sheets: list[Sheet] = []

    def sheet(self, name: str) -> Sheet:
        self.sheets.append(Sheet(self, name))
        return self.sheets[-1]

    def define(self, name: str, reference: str) -> None:
        self.raw.define_name(name, f"={reference}")
        self.calculator.define(name, reference)


@contextmanager
def create(path: Path, title: str) -> Iterator[Book]:
    """Yield a new workbook, which takes the place of `path` only once it is whole."""
    with replacing(path) as draft, draft.open("wb") as file:
        raw = xlsxwriter.Workbook(file, {"in_memory": True})
        raw.set_properties({"title": title})
        raw.set_custom_property(FORMAT_PROPERTY, FORMAT_VERSION)
        yield (book := Book(raw))
        for sheet in book.sheets:
            sheet.flush()
        raw.close()


def _cells(rows: Rows, style: Style) -> Iterator[tuple[int, int, Any, str]]:
    for r, cells in enumerate(rows):
        for c, value in enumerate(cells):
            yield r, c, value, style if isinstance(style, str) else style(rows, r, c)
