"""From a path, and perhaps a sheet, range or name, to rows of cells."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from xlreserve.cells import MAX_CELLS, Cell, Rows, as_cell, check_size
from xlreserve.collector import without_collection
from xlreserve.errors import Note, ReserveError
from xlreserve.triangle.files.book import MAX_SHEET_CELLS, Area, area_of, check_bytes, too_many_cells
from xlreserve.triangle.files.text import read_text
from xlreserve.triangle.numbers import read_numbers

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Location(NamedTuple):
    """`cells` is an address (`B2:K11`, `Paid!B2:K11`), a defined name or a table."""

    path: Path
    sheet: str | None = None
    cells: str | None = None
    encoding: str | None = None


class Table(NamedTuple):
    """`rows` are as the file holds them: uneven, with "" for a blank and, from a text file, text for a number."""

    rows: Iterator[list[Any]]
    area: Area
    separator: str | None  # of a text file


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

    `cells` is an address, a defined name or a table. `decimal` is `point` or `comma`.
    What had to be assumed is added to `notes`. With `margins`, a text file keeps its last blank rows and columns.
    """
    notes = [] if notes is None else notes
    with open_table(
        Location(Path(path), sheet, cells, encoding), notes, MAX_SHEET_CELLS if cells else MAX_CELLS
    ) as table:
        return table_cells(table, decimal, notes, margins)


def table_cells(table: Table, decimal: str | None, notes: list[Note], margins: bool = False) -> Rows:
    """What `read_rows` gives, from a file that is open already."""
    if table.area.is_bounded:
        check_size(table.area.bottom - table.area.top, table.area.right - table.area.left)
    raw, size = [], 0
    for row in table.rows:
        raw.append(row)
        if (size := size + (len(row) or 1)) > MAX_CELLS:
            raise too_many_cells(MAX_CELLS)
    rows = [[as_cell(cell) for cell in row] for row in raw]
    if table.separator:
        _convert_text(rows, decimal, table.separator, notes)
    return _squared(rows, table.area, margins and bool(table.separator))


@contextmanager
def open_table(location: Location, notes: list[Note], most: int) -> Iterator[Table]:
    """A file's rows, one at a time. A refusal raised within the block gains the file's name."""
    path, sheet, cells, encoding = location
    try:
        with without_collection(), ExitStack() as stack:
            if (signature := _signature(path)) in (_ZIP, _COMPOUND):
                from xlreserve.triangle.files.workbooks import read_sheet  # too slow to load for every formula

                (rows, area), separator = read_sheet(path, signature == _ZIP, sheet, cells, most, stack), None
            else:
                area = _text_area(sheet, cells)
                rows, separator = read_text(path, encoding, notes)
            if area != Area():
                rows = (row[area.left : area.right] for row in islice(rows, area.top, area.bottom))
            yield Table(rows, area, separator)
    except ReserveError as refusal:
        raise ReserveError(f"{path.name}: {refusal}") from None
    except OSError as error:
        raise ReserveError(f"{path} cannot be read ({error.strerror}). Check the name, and close the file.") from None


def _signature(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise ReserveError("It is a folder or a pipe. Give a CSV file or a workbook.")
    check_bytes(path.stat().st_size)
    with path.open("rb") as file:
        return file.read(4)


def _text_area(sheet: str | None, cells: str | None) -> Area:
    area = area_of(cells) if cells else Area()
    if sheet or area is None:
        raise ReserveError(
            f'A text file has no sheets or names, so no "{sheet or cells}". Give a range such as B2:K11.'
        )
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
