"""Triangles for the template's tests, and ways to look into a workbook that share no code with it."""

import functools
import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from openpyxl.utils import get_column_letter, range_boundaries

from tests.support.office import ErrorValue
from xlreserve.workbook import template

_WRITTEN = {}


def triangle(origins, ages, step=1, label=lambda i: 2001 + i):
    """A labelled cumulative triangle with `step` ages to an origin period. One more origin adds a diagonal to it."""
    rng = np.random.default_rng(7)
    means = 1000 * np.exp(-np.arange(60) / (2 * step))
    amounts = (means * rng.gamma(30, 1 / 30, (60, 60)) + 5).round().cumsum(1)
    header = ["Origin", *(12 // step * (j + 1) for j in range(ages))]
    rows = ([amounts.item(i, j) if j < (origins - i) * step else None for j in range(ages)] for i in range(origins))
    return [header, *([label(i), *row] for i, row in enumerate(rows))]


def written(path, inputs):
    """The review workbook for these inputs. Tests that ask for the same one share the work of writing it."""
    if (key := repr(inputs)) not in _WRITTEN:
        template.write(path, inputs)
        _WRITTEN[key] = path.read_bytes()
    path.write_bytes(_WRITTEN[key])
    return path


class Saved:
    """The values cached in a file. `book[name]` gives a named range's rows, or its value if it is one cell."""

    def __init__(self, path):
        self._book = openpyxl.load_workbook(io.BytesIO(Path(path).read_bytes()), data_only=True, read_only=True)
        self.names, self.sheets = self._book.defined_names, self._book.sheetnames
        self.rows = functools.cache(self._rows)

    def _rows(self, sheet):
        """From A1. A sheet is read only when it is wanted."""
        self._book[sheet].reset_dimensions()
        rows = list(self._book[sheet].values)
        width = max(map(len, rows), default=0)
        return [[*row, *[None] * (width - len(row))] for row in rows]

    def __getitem__(self, name):
        [(sheet, address)] = self.names[name].destinations
        return self.at(sheet, address)

    def at(self, sheet, address):
        (left, top, right, bottom), held = range_boundaries(address), self.rows(sheet)
        rows = [held[r][left - 1 : right] if r < len(held) else [] for r in range(top - 1, bottom)]
        rows = [row + [None] * (right - left + 1 - len(row)) for row in rows]
        return rows if ":" in address else rows[0][0]

    def texts(self, sheet):
        return [cell for row in self.rows(sheet) for cell in row if isinstance(cell, str) and cell]

    def row(self, sheet, label):
        """The numbers after this label, in the first row that has it."""
        row = next(row for row in self.rows(sheet) if label in row)
        return [cell for cell in row[row.index(label) + 1 :] if isinstance(cell, int | float)]

    def total(self, name):
        """The Total row of a table, by heading."""
        return dict(zip(self[name][0], next(row for row in self[name] if row[0] == "Total"), strict=True))

    def errors(self):
        return [(sheet, text) for sheet in self.sheets for text in self.texts(sheet) if text.startswith("#")]


def address(book, name):
    """Of a named range in a workbook that is open in Calc."""
    sheet, cells = book.document.NamedRanges.getByName(name).ReferredCells.AbsoluteName.rsplit(".", 1)
    return f"""{sheet.strip("$'")}!{cells}"""


def assert_shows(book, path, sheets=None):
    """The workbook open in Calc shows, in every cell, what is cached in the file."""
    saved = Saved(path)
    for sheet in sheets or saved.sheets:
        rows = saved.rows(sheet)
        shown = book.values(f"{sheet}!A1:{get_column_letter(len(rows[0]))}{len(rows)}")
        assert not [cell for row in shown for cell in row if isinstance(cell, ErrorValue)], sheet
        for number, (row, cached) in enumerate(zip(shown, rows, strict=True), 1):
            cached = ["" if it is None else int(it) if isinstance(it, bool) else it for it in cached]
            if row != cached:
                close = [it if isinstance(it, str) else pytest.approx(it, rel=1e-9, abs=1e-9) for it in cached]
                assert row == close, f"{sheet}, row {number}"


def incurred_of(paid):
    header, *rows = paid
    return [header, *([it[0], *(x and round(x * (1.03 + 0.9 / j)) for j, x in enumerate(it[1:], 1))] for it in rows)]


class Sheets:
    """The named ranges of a workbook that is open in Calc."""

    def __init__(self, book):
        self.book, self.place = book, functools.cache(functools.partial(address, book))

    def errors(self):
        found = (self.book.sheet(name).queryFormulaCells(4) for name in self.book.document.Sheets.ElementNames)
        return [it.RangeAddressesAsString for it in found if it.Count]

    def __getitem__(self, name):
        return [[None if cell == "" else cell for cell in row] for row in self.book.values(self.place(name))]

    def __setitem__(self, name, value):
        """The rest of the range is cleared."""
        rows, old = value if isinstance(value, list) else [[value]], self[name]
        padded = [[*row, *[None] * (len(old[0]) - len(row))] for row in rows]
        if (new := padded + [[None] * len(old[0])] * (len(old) - len(rows))) != old:
            self.book.set(self.place(name), new)
