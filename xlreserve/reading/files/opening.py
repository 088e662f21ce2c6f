"""From a path, and perhaps a sheet, range or name, to rows of cells."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from xlreserve.base.cells import MAX_CELLS, Cell, Rows, as_cell, check_size
from xlreserve.base.collector import without_collection
from xlreserve.base.errors import Note, ReserveError
from xlreserve.reading.files.book import MAX_SHEET_CELLS, Area, UnknownName, area_of, check_bytes, check_count
from xlreserve.reading.files.text import read_text
from xlreserve.reading.files.titles import titled
from xlreserve.reading.numbers import read_numbers
from xlreserve.reading.wide.several import MOST_SEARCHED

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Location(NamedTuple):
    """`cells` is an address (`B2:K11`, `Paid!B2:K11`), a defined name, a table or a triangle's title."""

    path: Path
    sheet: str | None = None
    cells: str | None = None
    encoding: str | None = None


class Table(NamedTuple):
    """`rows` are as the file holds them: uneven, with "" for a blank and, from a text file, text for a number."""

    rows: Iterator[list[Any]]
    area: Area = Area()
    separator: str | None = None  # of a text file

    def peek(self, count: int) -> tuple[list[list[Any]], "Table"]:
        """The first rows, and the table with no row used up."""
        top = list(islice(self.rows, count))
        return top, self._replace(rows=chain(top, self.rows))


def read_rows(
    path: str | Path,
    sheet: str | None = None,
    cells: str | None = None,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    notes: list[Note] | None = None,
    margins: bool = False,
) -> Rows:
    """The rows that a spreadsheet would pass for a file's cells: None for a blank, and an error as its text.

    `cells` is an address, a defined name, a table or a triangle's title. `decimal` is `point` or `comma`.
    What had to be assumed is added to `notes`. With `margins`, a text file keeps its last blank rows and columns.
    """
    notes = [] if notes is None else notes
    location = Location(Path(path), sheet, cells, encoding)
    with open_table(location, notes, MAX_SHEET_CELLS if cells else MAX_CELLS) as table:
        return table_cells(table, decimal, notes, margins)


def table_cells(table: Table, decimal: str | None, notes: list[Note], margins: bool = False) -> Rows:
    """What `read_rows` gives, from a file that is open already."""
    if table.area.is_bounded:
        check_size(table.area.bottom - table.area.top, table.area.right - table.area.left)
    rows = _cells(table.rows, MAX_CELLS)
    if table.separator:
        _convert_text(rows, decimal, table.separator, notes)
    return _squared(rows, table.area, margins and bool(table.separator))


def _cells(rows: Iterator[list[Any]], most: int) -> list[list[Cell]]:
    raw, size = [], 0
    for row in rows:
        raw.append(row)
        check_count(size := size + (len(row) or 1), most)
    return [[as_cell(cell) for cell in row] for row in raw]


@contextmanager
def open_table(location: Location, notes: list[Note], most: int = MAX_SHEET_CELLS) -> Iterator[Table]:
    """A file's rows, one at a time. A refusal raised within the block gains the file's name."""
    path = location.path
    try:
        with without_collection(), ExitStack() as stack:
            try:
                table = _open(location, notes, most, stack)
            except UnknownName as unknown:
                sheets = {it: _whole_sheet(location._replace(sheet=it, cells=None)) for it in unknown.sheets}
                sheet, cells = titled(unknown, sheets)
                notes.append(Note(f'"{unknown.name}" is the triangle at {f"{sheet}!" if sheet else ""}{cells}.'))
                table = _open(location._replace(sheet=sheet, cells=cells), notes, most, stack)
            yield table
    except ReserveError as refusal:
        raise ReserveError(f"{path.name}: {refusal}") from None
    except OSError as error:
        raise ReserveError(f"{path} cannot be read ({error.strerror}). Check the name, and close the file.") from None


def _open(location: Location, notes: list[Note], most: int, stack: ExitStack) -> Table:
    path, sheet, cells, encoding = location
    if (signature := _signature(path)) in (_ZIP, _COMPOUND):
        from xlreserve.reading.files.workbooks import read_sheet  # too slow to load for every formula

        (rows, area), separator = read_sheet(path, signature == _ZIP, sheet, cells, most, stack), None
    else:
        area = _text_area(sheet, cells)
        rows, separator = read_text(path, encoding, notes)
    if area != Area():
        rows = (row[area.left : area.right] for row in islice(rows, area.top, area.bottom))
    return Table(rows, area, separator)


def _whole_sheet(location: Location) -> Rows:
    """The cells in which to look for a title: none, if the sheet is empty or too large to be one of triangles."""
    with ExitStack() as stack, suppress(ReserveError):
        table = _open(location, [], MOST_SEARCHED, stack)
        return _squared(_cells(table.rows, MOST_SEARCHED), Area(), margins=False)
    return []


def _signature(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise ReserveError("It is a folder or a pipe. Give a CSV file or a workbook.")
    check_bytes(path.stat().st_size)
    with path.open("rb") as file:
        return file.read(4)


def _text_area(sheet: str | None, cells: str | None) -> Area:
    area = area_of(cells) if cells else Area()
    if sheet:
        raise ReserveError(f'A text file has no sheets or names, so no "{sheet}". Give a range such as B2:K11.')
    if area is None:
        text = f'A text file has no sheets or names, and no triangle titled "{cells}". Give a range such as B2:K11.'
        raise UnknownName(text, str(cells))
    return area


def _convert_text(rows: list[list[Cell]], decimal: str | None, separator: str, notes: list[Note]) -> None:
    texts = list(dict.fromkeys(cell for row in rows for cell in row if isinstance(cell, str)))
    numbers = read_numbers(texts, decimal, separator, notes).tolist()
    values: dict[Cell, Cell] = {text: it for text, it in zip(texts, numbers, strict=True) if it == it}
    values |= {"TRUE": True, "FALSE": False}
    for row in rows:
        row[:] = [values.get(cell, cell) for cell in row]


def _squared(rows: list[list[Cell]], area: Area, margins: bool) -> Rows:
    """A range keeps its size. Without `margins`, a whole sheet ends with its last filled row and column."""
    for row in rows:
        while row and row[-1] is None and not margins:
            row.pop()
    while rows and not rows[-1]:
        rows.pop()
    height, width = len(rows), max(map(len, rows), default=0)
    if area.is_bounded:
        height, width = area.bottom - area.top, area.right - area.left
    elif not rows:
        raise ReserveError("It holds no data there. Choose another file, sheet or range.")
    check_size(height, width)
    return [[*row, *[None] * (width - len(row))] for row in [*rows, *[[]] * (height - len(rows))]]
