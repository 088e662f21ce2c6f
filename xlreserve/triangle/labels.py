"""What origin and age labels mean: years, quarters, months and dates in the forms that people write."""

import math
import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import TypeAlias

from xlreserve.cells import Cell, as_number

Label: TypeAlias = int | float | str

GRAIN_MONTHS = {"year": 12, "half": 6, "quarter": 3, "month": 1}
SERIAL_ZERO = date(1899, 12, 30)

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_YEAR = re.compile(r"(?<!\d)(?:19|20|21)\d\d(?!\d)")
_PART = re.compile(r"([qh]) ?([1-4])(?!\d)|(?<!\d)([1-4]) ?([qh])")
_FISCAL = re.compile(r"(\d{4})[/-](\d\d|\d{4})")
_AGE = re.compile(r"[^\d#]{0,24}?(\d{1,4}(?:\.\d+)?)(?:\s*(?:-|–|to)\s*(\d{1,4}))?\D{0,12}")
_AGE_STEPS = (0.25, 0.5, 1, 3, 6, 12)


def as_label(cell: Cell) -> Label:
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else cell if math.isfinite(cell) else str(cell)
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def same_label(cell: Cell, label: Label) -> bool:
    """Whether a cell names this label, whichever of them is text, a number or a date."""
    if str(as_label(cell)).casefold() == str(label).casefold():
        return True
    number = (cell - SERIAL_ZERO).days if isinstance(cell, date) else as_number(cell)
    if number is not None and isinstance(label, str) and 0 < number < 1e5:
        return (SERIAL_ZERO + timedelta(number)).isoformat() == label
    return number == label


def months(cells: Sequence[Cell]) -> list[int | None]:
    """The month, counted from year 0, in which each label falls. None for a label that is no period."""
    numbers = [cell for cell in cells if isinstance(cell, float)]
    if len(numbers) == len(cells) and None not in (years := list(map(_year, numbers))):
        return years
    form = next((form for form in (_year, _year_month, _year_quarter, _serial) if _fits(form, numbers)), None)
    spans = [match for cell in cells if isinstance(cell, str) and (match := _FISCAL.fullmatch(cell))]
    fiscal = all(int(match[2]) % 100 == (int(match[1]) + 1) % 100 for match in spans)
    found: list[int | None] = []
    for cell in cells:
        if isinstance(cell, date):
            found.append(cell.year * 12 + cell.month - 1)
        elif isinstance(cell, str):
            found.append(_written(cell[:4] if fiscal and _FISCAL.fullmatch(cell) else cell))
        else:
            found.append(form(cell) if form and isinstance(cell, float) else None)
    return found


def _fits(form: Callable[[float], int | None], numbers: list[float]) -> bool:
    return all(form(number) is not None for number in numbers)


def _year(number: float) -> int | None:
    return int(number) * 12 if 1900 <= number <= 2200 and number.is_integer() else None


def _year_month(number: float) -> int | None:
    if not (190001 <= number <= 220012 and number.is_integer() and 1 <= number % 100 <= 12):
        return None
    return int(number // 100 * 12 + number % 100 - 1)


def _year_quarter(number: float) -> int | None:
    """20241 and 2024.1 are the first quarter of 2024."""
    number = round(number * 10, 6) if number < 2201 else number
    if not (19001 <= number <= 22004 and number.is_integer() and 1 <= number % 10 <= 4):
        return None
    return int(number // 10 * 12 + number % 10 * 3 - 3)


def _serial(number: float) -> int | None:
    """A date as a spreadsheet stores it, if it begins or ends a month."""
    if not (10_000 <= number <= 110_000 and number.is_integer()):
        return None
    day = SERIAL_ZERO + timedelta(number)
    return day.year * 12 + day.month - 1 if 1 in (day.day, (day + timedelta(1)).day) else None


def _written(text: str) -> int | None:
    text = text[:60].lower()
    years = _YEAR.findall(text)
    named = next((index for index, name in enumerate(_MONTHS) if re.search(rf"(?<![a-z]){name}", text)), None)
    if not years:
        return None
    rest, start = _YEAR.sub(" ", text), int(years[0]) * 12
    if part := _PART.search(rest):
        return start + (int(part[2] or part[3]) - 1) * (3 if "q" in part[0] else 6)
    if named is not None:
        return start + named
    parts = [int(part) for part in re.findall(r"\d+", rest)][:2]
    if len(parts) == 2 and not text.startswith(years[0]):  # day and month, in an order that only their size can show
        parts = [min(parts)] if max(parts) > 12 or min(parts) == 1 == parts[0] else parts[:1]
    return start + parts[0] - 1 if parts and 1 <= parts[0] <= 12 else None if parts else start


def spacing(values: Sequence[int]) -> int:
    """The largest step that every value lies on; 0 for a single value."""
    return math.gcd(*(value - values[0] for value in values))


def is_run(values: Sequence[int | None], steps: Sequence[int] = (1, 3, 6, 12)) -> bool:
    """Whether the values rise, or fall, by one of these steps, with few gaps."""
    known = [value for value in values if value is not None]
    if len(known) < max(2, len(values) - 1):
        return False
    moves = [after - before for before, after in pairwise(known)]
    step = min(moves, key=abs)
    regular = abs(step) in steps and all(move % step == 0 and move // step > 0 for move in moves)
    return regular and 3 * moves.count(step) >= 2 * len(moves)


def age(cell: Cell) -> float | None:
    """The number in an age label such as 12, `12m`, `Dev 1` or `12-24`."""
    if isinstance(cell, str) and (match := _AGE.fullmatch(cell)):
        return float(match[2] or match[1])
    return cell if isinstance(cell, float) else None


def look_like_ages(numbers: Sequence[float]) -> bool:
    """Whether bare numbers run as ages do (0, 1, 2; 12, 24, 36; 6, 18, 30; 3, 6, 9, 12, 24), and as amounts do not."""
    if len(numbers) < 2 or not 0 <= numbers[0] <= 24:
        return False
    moves = [after - before for before, after in pairwise(numbers)]
    if len(set(moves)) == 1:
        return moves[0] in _AGE_STEPS and numbers[0] <= 2 * moves[0]
    return len(numbers) > 4 and all(move in (3, 6, 12, 24) for move in moves) and numbers[0] % 3 == 0
