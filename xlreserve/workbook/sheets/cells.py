"""References to rectangles of cells, written for formulas that are copied down and across."""

from dataclasses import dataclass, replace
from typing import Any

from xlreserve.base.address import cell_address, on_sheet


@dataclass(frozen=True)
class Cells:
    """As text it is its first cell, written so that a formula which is copied moves through it.

    So a column by origin is `$D8`, a line by age is `D$8`, a grid is `D8`, and a single cell is `$D$8`.
    """

    sheet: str
    top: int
    left: int
    height: int = 1
    width: int = 1

    def __str__(self) -> str:
        return on_sheet(self.sheet, cell_address(self.top, self.left, self.height == 1, self.width == 1))

    @property
    def bottom(self) -> int:
        return self.top + self.height - 1

    @property
    def right(self) -> int:
        return self.left + self.width - 1

    @property
    def all(self) -> str:
        return self._range(True, True, self.bottom, self.right) if self.height * self.width > 1 else str(self)

    @property
    def column(self) -> str:
        """Of a grid: the one that the formula stands under."""
        return self._range(True, False, self.bottom, self.left)

    @property
    def row(self) -> str:
        """Of a grid: the one that the formula stands beside."""
        return self._range(False, True, self.top, self.right)

    @property
    def onwards(self) -> str:
        """Of a line: from the formula's own column to the end."""
        return f"{self}:{cell_address(self.top, self.right, True, True)}"

    @property
    def total(self) -> "Cells":
        """Of a table's column: the cell over its first origin."""
        return Cells(self.sheet, self.top - 1, self.left)

    def moved(self, down: int = 0, right: int = 0) -> "Cells":
        return replace(self, top=self.top + down, left=self.left + right)

    def part(self, row: int = 0, column: int = 0, height: int = 0, width: int = 0) -> "Cells":
        """With no height or width, as far as the end."""
        sizes = height or self.height - row, width or self.width - column
        return Cells(self.sheet, self.top + row, self.left + column, *sizes)

    def at(self, row: int, column: int = 0) -> "Cells":
        return self.part(row, column, 1, 1)

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return self.top, self.left, self.bottom, self.right

    @property
    def series(self) -> list[Any]:
        """As a chart takes it."""
        return [self.sheet, *self.corners]

    def _range(self, fixed_rows: bool, fixed_columns: bool, bottom: int, right: int) -> str:
        ends = (cell_address(*it, fixed_rows, fixed_columns) for it in ((self.top, self.left), (bottom, right)))
        return on_sheet(self.sheet, ":".join(ends))


def local(formula: str, sheet: str) -> str:
    """A formula as it reads on that sheet."""
    return formula.replace(on_sheet(sheet, ""), "")
