"""What people keep beside a triangle's amounts: remarks, column numbers, totals and rows of factors."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from xlreserve.cells import Cell
from xlreserve.triangle.grid import Floats, is_placeholder
from xlreserve.triangle.periods import months

_SUMMARY = re.compile(
    r"(?<![a-z])(totals?|subtotal|sum|summe|gesamt|all(?! (prior|earlier|previous|other))|average|avg|mean|median|"
    r"weighted|wtd|ldfs?|cdfs?|ata|age.to.age|factors?|ratios?|pattern|selected|latest|diagonal|current estimate|"
    r"ult|ultimates?|premiums?|exposure|reserves?|ibnr|check|tail)(?![a-z])",
    re.IGNORECASE,
)


def is_text(cell: Cell) -> bool:
    """Text that could be a label, as against an error value or a placeholder."""
    return isinstance(cell, date) or (isinstance(cell, str) and cell[0] != "#" and not is_placeholder(cell))


def is_summary(cell: Cell) -> bool:
    """Whether a label says Total, Premium or the like, and names no period."""
    return _says_summary(cell) and months([cell]) == [None]


def summaries(labels: Mapping[int, Cell]) -> list[int]:
    """The places of such labels, and of those like `Total 2024` unless they are one of a run of periods."""
    places = [place for place, label in labels.items() if _says_summary(label)]
    if all(is_summary(labels[place]) for place in places):
        return places
    found = dict(zip(labels, months(list(labels.values())), strict=True))
    counts = Counter(found.values())
    return [it for it in places if found[it] is None or counts[found[it]] > 1 or counts[None] > len(found) / 2]


def _says_summary(cell: Cell) -> bool:
    return isinstance(cell, str) and _SUMMARY.search(cell) is not None


def is_remark(cells: Sequence[Cell]) -> bool:
    return all(cell is None or is_text(cell) or is_placeholder(cell) for cell in cells)


def are_alike(first: Cell, second: Cell) -> bool:
    """Whether two labels are different periods, written in one way."""
    if first == second or type(first) is not type(second) or None in months([first, second]):
        return False
    return len(str(first)) == len(str(second))


def numbers_columns(row: Floats) -> bool:
    """Whether a row is the (1), (2), (3) of an exhibit, which a spreadsheet takes for negative numbers."""
    numbers = row[row == row].tolist()
    return len(numbers) > 2 and numbers[0] in (-1, -2) and numbers == [numbers[0] - j for j in range(len(numbers))]


def is_total(block: Floats) -> bool:
    """Whether the last row adds up the others."""
    return bool(block[-1].any() and np.allclose(np.nansum(block[:-1], 0), block[-1], rtol=1e-3, atol=0))


def are_factors(row: Floats, amounts: Floats, least: int) -> bool:
    """Whether a row holds `least` or more ratios, which settle near 1, beside amounts of quite another size."""
    ratios = row[row == row]
    if len(ratios) < least or not (0.5 < ratios[-1] < (2 if least > 1 else 50)) or not (ratios % 1).any():
        return False
    sizes = np.abs(amounts[np.abs(amounts) > 0])
    return len(sizes) > 0 and bool(np.median(sizes) > 50 * np.median(np.abs(ratios)))
