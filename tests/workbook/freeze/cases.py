"""A review workbook to refresh and to freeze."""

from tests.workbook.books import written
from tests.workbook.freeze.books import RAA
from xlreserve.workbook import template


def changed(rows, cells):
    return [[cells.get((r, c), it) for c, it in enumerate(row)] for r, row in enumerate(rows)]


def write(path, rows=RAA):
    """With room for one more origin and age."""
    return written(path, template.Inputs(rows, {"Setting_sims": 200}, len(rows), len(rows[0])))
