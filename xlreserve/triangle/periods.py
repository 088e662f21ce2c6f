"""Labels that name periods: years, quarters, months and dates in the forms that people write.

A period is given by the month in which it falls, counted from year 0.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import TypeVar

from xlreserve.cells import Cell
from xlreserve.triangle.grid import Ints

Months = TypeVar("Months", int, Ints)

GRAIN_MONTHS = {"year": 12, "half": 6, "quarter": 3, "month": 1}
SERIAL_ZERO = date(1899, 12, 30)
CENTURY_PIVOT = 50  # two-digit years run from 1950 to 2049

# The first letters of each month in the main languages of western Europe.
_MONTHS = (
    "jan|jän|ene|gen",
    "feb|f[eé]v",
    "mar|mär|mrz|maar|mrt",
    "apr|a[vb]r",
    "ma[yijg]|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|ao[uû]|ago",
    "se[pt]",
    "o[ckut]t",
    "nov",
    "d[eé]c|dez|dic",
)
_MONTH = re.compile("(?<![^\\W\\d_])(?:" + "|".join(f"({it})" for it in _MONTHS) + ")")
_YEAR = re.compile(r"(?<!\d)(?:19|20|21)\d\d(?!\d)")
_PART = re.compile(r"(?<![a-z])(q|qtr|quarter|h|hy|half)\.? ?0?([1-4])(?!\d)|(?<!\d)([1-4]) ?([qh])")
_FISCAL = re.compile(r"\D*(\d{4}) ?[/-] ?(\d\d|\d{4})\D*")
_SHORT_YEAR = re.compile(
    r"(?:(?:ay|fy|uwy?|uy|py|cy|yoa|[1-4][qh])[-/ ']*|[qh][1-4][-/ ']+|"
    r"(?P<name>[^\W\d_]{3,4}|[a-z]+(?:ary|ber)|march|april|august)\.?[-/ ']+)(?P<year>\d\d)"
    r"|(?P<first>\d\d)[- ]?[qh][1-4]"
)
_COUNTED = re.compile(r"[a-z]{2,4}[- ]*\d", re.IGNORECASE)


def months(cells: Sequence[Cell]) -> list[int | None]:
    """The month of each label, judged together. None for a label that is no period."""
    numbers = [cell for cell in cells if isinstance(cell, float)]
    if len(numbers) == len(cells) and None not in (years := list(map(_year, numbers))):
        return years
    form = next((form for form in _NUMBER_FORMS if all(form(number) is not None for number in numbers)), None)
    spans = {cell: match for cell in cells if isinstance(cell, str) and (match := _FISCAL.fullmatch(cell))}
    fiscal = all(int(match[2]) % 100 == (int(match[1]) + 1) % 100 for match in spans.values())
    found: list[int | None] = []
    for cell in with_centuries(cells):
        if isinstance(cell, date):
            found.append(cell.year * 12 + cell.month - 1)
        elif isinstance(cell, str):
            found.append(_written(spans[cell][1] if fiscal and cell in spans else cell))
        else:
            found.append(form(cell) if form and isinstance(cell, float) else None)
    if (factor := stretch(month for month in found if month is not None)) > 1:
        return [month and stretched(month, factor) for month in found]
    return found


def origin_months(cells: Sequence[Cell]) -> list[int | None]:
    """As `months`, but one origin in each year makes them years, whatever is said of some: `2024 (to June)`."""
    found = months(cells)
    known = [month for month in found if month is not None]
    if len({month % 12 for month in known}) < 2 or not 2 < len(known) == len({month // 12 for month in known}):
        return found
    usual = Counter(month % 12 for month in known).most_common(1)[0][0]
    return [month and month - month % 12 + usual for month in found]


def stretch(found: Iterable[int]) -> int:
    """How many times longer the parts of a year are than they seemed: 3 where 202304 is followed by 202401."""
    distinct = sorted(set(found))
    if len(distinct) < 3 or distinct[0] // 12 == distinct[-1] // 12:
        return 1
    for factor, step in ((3, 3), (6, 6), (2, 6)):
        if all(month % 12 * factor < 12 for month in distinct):
            moved = [stretched(month, factor) for month in distinct]
            if all(after - before == step for before, after in pairwise(moved)):
                return factor
    return 1


def stretched(month: Months, factor: int) -> Months:
    """Where a part of a year begins, once it is `factor` times as long."""
    return month + month % 12 * (factor - 1)


def month_named(text: str) -> int | None:
    """The month of the year, from 0, whose name begins a word of this lower-case text."""
    match = _MONTH.search(text)
    return match.lastindex - 1 if match and match.lastindex else None


def with_centuries(cells: Sequence[Cell]) -> Sequence[Cell]:
    """Labels such as `FY24`, `3Q24` and `Sep-24` with their years in full, unless one such as `AY 9` shows a count."""
    if any(isinstance(cell, str) and _COUNTED.fullmatch(cell) for cell in cells):
        return cells
    return [_with_century(cell) if isinstance(cell, str) else cell for cell in cells]


def _with_century(text: str) -> str:
    match = _SHORT_YEAR.fullmatch(text.lower())
    if match is None or (match["name"] and month_named(match["name"]) is None):
        return text
    start = match.start("year" if match["year"] else "first")
    return f"{text[:start]}{19 if int(text[start : start + 2]) >= CENTURY_PIVOT else 20}{text[start:]}"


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


def _year(number: float) -> int | None:
    return int(number) * 12 if 1900 <= number <= 2200 and number.is_integer() else None


def _year_month(number: float) -> int | None:
    if not (190001 <= number <= 220012 and number.is_integer() and 1 <= number % 100 <= 12):
        return None
    return int(number // 100 * 12 + number % 100 - 1)


def _year_month_day(number: float) -> int | None:
    return _year_month(number // 100) if number.is_integer() and number % 100 in (1, 28, 29, 30, 31) else None


def _year_quarter(number: float) -> int | None:
    """20241 and 2024.1 are the first quarter of 2024."""
    number = round(number * 10, 6) if number < 2201 else number
    if not (19001 <= number <= 22004 and number.is_integer() and 1 <= number % 10 <= 4):
        return None
    return int(number // 10 * 12 + number % 10 * 3 - 3)


def _dotted_month(number: float) -> int | None:
    return _year_month(round(number * 100, 6))


def _year_fraction(number: float) -> int | None:
    """2024.25 is the second quarter of 2024."""
    return int(number * 12) if 1900 <= number <= 2200 and (number * 4).is_integer() else None


def _serial(number: float) -> int | None:
    """A date as a spreadsheet stores it, if it begins or ends a month."""
    if not (10_000 <= number <= 110_000 and number.is_integer()):
        return None
    day = SERIAL_ZERO + timedelta(number)
    return day.year * 12 + day.month - 1 if 1 in (day.day, (day + timedelta(1)).day) else None


_NUMBER_FORMS: tuple[Callable[[float], int | None], ...] = (
    _year,
    _year_month,
    _year_quarter,
    _serial,
    _year_month_day,
    _dotted_month,
    _year_fraction,
)


def _written(text: str) -> int | None:
    text = text[:60].lower()
    years = _YEAR.findall(text)
    if not years:
        return None
    rest, start = _YEAR.sub(" ", text), int(years[0]) * 12
    if part := _PART.search(rest):
        return start + (int(part[2] or part[3]) - 1) * (3 if "q" in part[0] else 6)
    if (named := month_named(text)) is not None:
        return start + named
    parts = [int(part) for part in re.findall(r"\d+", rest)][:2]
    if len(parts) == 2 and not text.startswith(years[0]):  # day and month, in an order that only their size can show
        parts = [min(parts)] if max(parts) > 12 or min(parts) == 1 == parts[0] else parts[:1]
    return start + parts[0] - 1 if parts and 1 <= parts[0] <= 12 else None if parts else start
