"""The demonstration workbook: the RAA triangle and its reserves, on one sheet."""

from itertools import pairwise
from pathlib import Path

from xlreserve import datasets
from xlreserve.workbook.styles import table_style
from xlreserve.workbook.writer import Block, Rows, Sheet, create

_LEFT = 1
_HEADLINES = (
    ("Chain ladder reserve", "CL_RESERVE", ()),
    ("Mack standard error", "MACK_SE", ()),
    ("ODP standard error", "ODP_SE", ()),
    ("Bootstrap 99.5th percentile", "BOOT_PERCENTILE", (0.995,)),
)
_TABLES = (
    ("Mack", "MACK_TABLE"),
    ("Over-dispersed Poisson", "ODP_TABLE"),
    ("Bootstrap of the over-dispersed Poisson", "BOOT_TABLE"),
)


def write(path: Path) -> None:
    with create(path, "xlreserve: the RAA triangle") as book:
        sheet = book.sheet("RAA")
        sheet.raw.set_column(0, 0, 2)
        sheet.raw.set_column(_LEFT, _LEFT + 11, 11)
        sheet.raw.fit_to_pages(1, 1)
        sheet.raw.set_row(0, 30)
        sheet.put(0, _LEFT, "Claims reserves for the RAA triangle", "title")
        sheet.put(
            1, _LEFT, "Change a blue cell and every figure follows. The formulas need the xlreserve add-in.", "note"
        )
        sheet.put(6, _LEFT, "Cumulative incurred claims, $000 (Reinsurance Association of America)", "heading")
        triangle = sheet.data(7, _LEFT, datasets.load("raa"), _triangle_style, name="Triangle")
        _headlines(sheet, 3, triangle)

        row = triangle.last_row + 2
        ages = triangle.rows[0][1:]
        steps = [f"{age:g} to {later:g}" for age, later in pairwise(ages)]
        sheet.data(row + 1, _LEFT, [["Age", *steps]], table_style)
        sheet.put(row + 2, _LEFT, "Factor", "label")
        block = sheet.live(row + 2, _LEFT + 1, "CL_FACTORS", triangle, style="factor")
        _heading(sheet, row, "Development factors", block)
        for title, function in _TABLES:
            row = block.last_row + 2
            block = sheet.live(row + 1, _LEFT, function, triangle, style=table_style)
            _heading(sheet, row, title, block)


def _headlines(sheet: Sheet, row: int, triangle: Block) -> None:
    sheet.raw.set_row(row + 1, 28)
    for place, (caption, function, arguments) in enumerate(_HEADLINES):
        column = _LEFT + 3 * place
        for line in (row, row + 1):
            sheet.raw.merge_range(line, column, line, column + 1, "", sheet.book.styles["caption"])
        sheet.put(row, column, caption, "caption")
        sheet.live(row + 1, column, function, triangle, *arguments, style="figure amount")


def _heading(sheet: Sheet, row: int, title: str, block: Block) -> None:
    sheet.put(row, _LEFT, title, "heading")
    sheet.put(row, _LEFT + 5, block.formula, "code")


def _triangle_style(rows: Rows, row: int, column: int) -> str:
    return "input amount" if row and column else table_style(rows, row, column)
