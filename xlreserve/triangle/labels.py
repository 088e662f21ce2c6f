"""The labels of origins and ages: how they are kept and matched, and the number in an age."""

import math
import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import TypeAlias

from xlreserve.base.cells import Cell, as_number, narrowed
from xlreserve.triangle.dates import SERIAL_ZERO

Label: TypeAlias = int | float | str

PRIOR = re.compile(r"prior|earlier|before|older|previous|\bpre\b|[<≤]|vorjahre|antérieur", re.IGNORECASE)
"""Words that mark an origin as the sum of all the earliest periods."""

_AGE = re.compile(r"[^\d#]{0,24}?(\d{1,4}(?:\.\d+)?)(?:\s*(?:-|–|to)\s*(\d{1,4}))?\D{0,12}")
_AGE_STEPS = (0.25, 0.5, 1, 3, 6, 12)


def as_label(cell: Cell) -> Label:
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else cell if math.isfinite(cell) else str(cell)
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def same_label(cell: Cell, label: Label) -> bool:
    """Whether a cell names this label, whichever of them is text, a number or a date."""
    if narrowed(str(as_label(cell))).casefold() == narrowed(str(label)).casefold():
        return True
    number = (cell - SERIAL_ZERO).days if isinstance(cell, date) else as_number(cell)
    if number is not None and isinstance(label, str) and 0 < number < 1e5:
        return (SERIAL_ZERO + timedelta(number)).isoformat() == label
    return number == label


def age(cell: Cell) -> float | None:
    """The number in an age label such as 12, `12m`, `Dev 1` or `12-24`."""
    if isinstance(cell, str) and (match := _AGE.fullmatch(cell)):
        return float(match[2] or match[1])
    return cell if isinstance(cell, float) else None


def look_like_ages(numbers: Sequence[float]) -> bool:
    """Whether bare numbers run as ages do (0, 1, 2; 12, 24, 36; 6, 18, 30; 3, 6, 9, 12, 24), and as amounts do not."""
    if len(numbers) < 2 or not 0 <= numbers[0] <= 24:
        return len(numbers) > 2 and all(abs(it - 365.25 * (j + 1)) < 2 + j / 4 for j, it in enumerate(numbers))  # days
    moves = [after - before for before, after in pairwise(numbers)]
    if len(set(moves)) == 1:
        return moves[0] in _AGE_STEPS and numbers[0] <= 2 * moves[0]
    return len(numbers) > 4 and all(move in (3, 6, 12, 24) for move in moves) and numbers[0] % 3 == 0
