"""Columns of dates or periods. The order of day and month comes from evidence or from the user, never from a guess."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from xlreserve.cells import Cell, as_number
from xlreserve.errors import ReserveError
from xlreserve.triangle.grid import Ints, Mask
from xlreserve.triangle.long.columns import Column
from xlreserve.triangle.periods import (
    CENTURY_PIVOT,
    SERIAL_ZERO,
    month_named,
    months,
    stretch,
    stretched,
    with_centuries,
)

_CLOCK_OR_WEEKDAY = re.compile(r"[T :]\s*\d\d?:\d\d.*|^[A-Z][a-z]{2,5}day,? ")
_NUMERIC = re.compile(r"(\d{4}|\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?")
_DAY_NAME_YEAR = re.compile(r"(?:(\d\d?)(?:st|nd|rd|th)?[-/. ]*)?([^\W\d_]{3,9})[-/., ]*(\d{4}|\d\d)")
_NAME_DAY_YEAR = re.compile(r"([a-z]{3,9})[-/. ]*(\d\d?)(?:st|nd|rd|th)?[-/., ]+(\d{4})")
_YEAR_ALONE = re.compile(r"(?:[a-z]{2}|uwy|yoa|[a-z ]*year)?[- ']?\d{4}")
_YEARS = re.compile(r"(?:[a-z]{2} ?)?(\d{4})[/-](\d\d|\d{4})")
_MONTH_LABEL = re.compile(r"\d{4} ?[-/.m] ?\d\d?|\d\d?[-/.]\d{4}|\d{4}[- ]?[a-z]{3}")
_PART_LABEL = re.compile(r"\d{4}[-/ _]?([qh])(?:tr ?)?0?[1-4]|(?:([qh])(?:tr ?)?[1-4]|[1-4]([qh]))[-/ _']?\d{4}")
_ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}  # where the year, month and day stand
_FIRST_YEAR, _LAST_YEAR = 1900, 2200


class Time(NamedTuple):
    month: int  # counted from year 0; the first month of a period
    span: int  # the months in a period; 0 for a date
    day: int = 0  # of the month
    ends_month: bool = False


class Times(NamedTuple):
    """A Time for each row."""

    valid: Mask
    month: Ints
    span: int
    day: Ints
    ends_month: Mask


def without_clock(column: Column) -> Column:
    return column.map(lambda it: _CLOCK_OR_WEEKDAY.sub("", it) if isinstance(it, str) and len(it) > 10 else it)


def date_order(columns: Sequence[Column]) -> str | None:
    """The one order that reads the most dates. None if no date depends on it."""
    texts = [it for column in columns for it in column.cells if isinstance(it, str) and _NUMERIC.fullmatch(it)]
    texts = [text for text in texts if not text[:4].isdigit()]
    readings = {order: [_numeric_date(text, order) for text in texts] for order in _ORDERS}
    counts = {order: len(found) - found.count(None) for order, found in readings.items()}
    best = [order for order in _ORDERS if counts[order] == max(counts.values())]
    if not counts[best[0]]:
        return None
    if "ymd" in best[1:] and len({_has_likely_days(readings[order]) for order in (best[0], "ymd")}) == 2:
        best = ["ymd"] if _has_likely_days(readings["ymd"]) else best[:-1]
    for other in best[1:]:
        for text, one, another in zip(texts, readings[best[0]], readings[other], strict=True):
            if one != another:
                cause = f"could be {one} or {another}" if one and another else "has day and month unlike other dates"
                raise ReserveError(f'"{text}" {cause}. Give the option "date_order" as "{best[0]}" or "{other}".')
    if best[0] != "ymd":
        other = "mdy" if best[0] == "dmy" else "dmy"
        for text, one, another in zip(texts, readings[best[0]], readings[other], strict=True):
            if another and not one:
                raise ReserveError(f'"{text}" has day and month in another order than other dates. Write them alike.')
    return best[0]


def _has_likely_days(dates: Sequence[date | None]) -> bool:
    """Days are all alike, end their months, or fill them. Two-digit years, read as days, do none of these."""
    known = [it for it in dates if it]
    days = {it.day for it in known}
    return len(days) == 1 or len(days) > 24 or all((it + timedelta(1)).day == 1 for it in known)


def refuse_half_converted(column: Column) -> None:
    """A spreadsheet that expects the other order turns 03/04 into the wrong date, and leaves 23/04 as text."""
    real = [cell for cell in column.cells if isinstance(cell, date | float)]
    days = [it for cell in real if (it := cell if isinstance(cell, date) else _serial(cell))]
    texts = [match for it in column.cells if isinstance(it, str) and (match := _NUMERIC.fullmatch(it))]
    stuck = [match for match in texts if len(match[1]) < 4 and max(int(match[1]), int(match[3])) > 12]
    if days and stuck and len(stuck) == len(texts) and all(day.day <= 12 for day in days):
        raise ReserveError(
            f'"{stuck[0][0]}" is text, while the dates with a day up to 12 are real dates, so those may have had '
            "day and month swapped when the file was opened. Import the column again, as text or in the right order."
        )


def read_times(column: Column, order: str | None) -> Times | None:
    """None unless most rows hold a date or a period. Rows of a rarer kind than the rest are not valid."""
    counts = np.bincount(column.codes, minlength=len(column.cells))
    numbers = [_bare_number(cell) for cell in column.cells]
    form = _number_form(numbers, counts.tolist())
    spans = [it for cell in column.cells if isinstance(cell, str) and (it := _YEARS.fullmatch(cell.lower()))]
    fiscal = all(int(match[2]) % 100 == (int(match[1]) + 1) % 100 for match in spans)
    found = [
        _time(cell, order, fiscal) if number is None else form(number)
        for cell, number in zip(with_centuries(column.cells), numbers, strict=True)
    ]
    table = np.array([it or (0, -1, 0, 0) for it in found], dtype=np.intp).reshape(-1, 4)
    votes = np.bincount(table[:, 1] + 1, counts, minlength=2)
    if 2 * votes[0] >= votes.sum():
        return None
    span = int(votes[1:].argmax())
    own = table[:, 1] == span
    if span in (1, 3) and (factor := stretch(table[own, 0].tolist())) > 1 and span * factor < 12:
        span *= factor
        table[own, 0] = stretched(table[own, 0], factor)
        table[:, 1] = np.where(own, span, -1)
    month, own_span, day, ends_month = (values[column.codes] for values in table.T)
    return Times(own_span == span, month, span, day, ends_month > 0)


def _bare_number(cell: Cell) -> float | None:
    """Text such as 2024.10 is a month, and is not the number 2024.1."""
    is_month = isinstance(cell, str) and re.fullmatch(r"\d{4}\.(0[1-9]|1[0-2])|\d\d?\.\d{4}", cell)
    return None if is_month else as_number(cell)


def _number_form(numbers: list[float | None], counts: list[int]) -> Callable[[float], Time | None]:
    pairs = [(number, count) for number, count in zip(numbers, counts, strict=True) if number is not None][:5000]
    forms = (_year, _packed_date, _packed_month, _quarter, _serial_time, _dotted_month)
    return max(forms, key=lambda form: sum(count for number, count in pairs if form(number)))


def _period(year: float, part: float, span: int) -> Time | None:
    if not (_FIRST_YEAR <= year <= _LAST_YEAR and year % 1 == 0 and part % 1 == 0 and 1 <= part <= 12 // span):
        return None
    return Time(int(year * 12 + (part - 1) * span), span)


def _year(number: float) -> Time | None:
    return _period(number, 1, 12)


def _packed_month(number: float) -> Time | None:
    return _period(*divmod(number, 100), 1)


def _dotted_month(number: float) -> Time | None:
    return _packed_month(round(number * 100, 6))


def _quarter(number: float) -> Time | None:
    """20241 or 2024.1."""
    return _period(*divmod(round(number * 10, 6) if number <= _LAST_YEAR else number, 10), 3)


def _packed_date(number: float) -> Time | None:
    whole = int(number) if number.is_integer() else 0
    return _on(_date(whole // 10_000, whole // 100 % 100, whole % 100)) if 1e7 < whole < 1e8 else None


def _serial(number: float) -> date | None:
    return SERIAL_ZERO + timedelta(int(number)) if 10_000 <= number <= 110_000 else None


def _serial_time(number: float) -> Time | None:
    return _on(_serial(number))


def _date(year: int, month: int, day: int) -> date | None:
    with suppress(ValueError):
        return date(year + (0 if year >= 100 else 1900 if year >= CENTURY_PIVOT else 2000), month, day)
    return None


def _on(day: date | None) -> Time | None:
    if day is None or not _FIRST_YEAR < day.year <= _LAST_YEAR:  # 1900 is what a spreadsheet makes of no date
        return None
    return Time(day.year * 12 + day.month - 1, 0, day.day, (day + timedelta(1)).day == 1)


def _numeric_date(text: str, order: str | None) -> date | None:
    match = _NUMERIC.fullmatch(text)
    if match is None or not (order := "ymd" if len(match[1]) == 4 else order):
        return None
    year, month, day = (match.group(1, 3, 4)[place] for place in _ORDERS[order])
    return _date(int(year), int(month), int(day)) if len(year) > 1 and len(day) < 3 else None


def _time(cell: Cell, order: str | None, fiscal: bool) -> Time | None:
    if not isinstance(cell, str):
        return _on(cell) if isinstance(cell, date) else None
    text = cell[:40].lower()
    if _NUMERIC.fullmatch(text):
        return _on(_numeric_date(text, order))
    if fiscal and (match := _YEARS.fullmatch(text)):
        return _year(float(match[1]))
    if _YEAR_ALONE.fullmatch(text):
        return _year(float(text[-4:]))
    if match := _NAME_DAY_YEAR.fullmatch(text):
        return _named(match[2], match[1], match[3])
    if match := _DAY_NAME_YEAR.fullmatch(text):
        return _named(*match.groups())
    if match := _PART_LABEL.fullmatch(text):
        span = 3 if "q" in match.groups() else 6
    elif _MONTH_LABEL.fullmatch(text):
        span = 1
    else:
        return None
    month = months([re.sub("[-/]", " ", text)])[0]  # or 2011-12 would be a fiscal year
    return None if month is None else Time(month, span)


def _named(day: str | None, name: str, year: str) -> Time | None:
    if (month := month_named(name)) is None:
        return None
    time = _on(_date(int(year), month + 1, int(day or 1)))
    return Time(time.month, 1) if time and not day else time
