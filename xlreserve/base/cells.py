"""Users' values as rows of cells, and the numbers that text in those cells plainly stands for."""

import math
import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any, TypeAlias

import numpy as np

from xlreserve.base.errors import ReserveError

Cell: TypeAlias = float | str | bool | date | None
Rows: TypeAlias = list[list[Any]]
Cells: TypeAlias = tuple[tuple[Cell, ...], ...]

MAX_CELLS = 2_000_000
GIVE_DECIMAL = 'Give the option "decimal" as "point" or "comma".'

_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥￥₹₩₪₺]|USD|EUR|GBP|CHF|CAD|AUD|NZD|JPY|CNY|INR|ZAR|SEK|NOK|DKK|PLN|kr\.?|zł|Kč)?"
_DRESSED = re.compile(
    rf"(\(?){_CURRENCY} ?(\(?)([-+]?) ?{_CURRENCY} ?([\d.,' ]*\d\.?)([eE][-+]?\d+)? ?(%?){_CURRENCY}(-?)(\)?)"
)
_DIGITS = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d+)?"),
}
_PLAIN = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-", "\u2013": "-", "\u2019": "'"})
_WIDE_DIGIT = re.compile("[\uff10-\uff19]")
_NARROW = {0x3000: " ", **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}}
_UNITS = re.compile(r"\(?[^\d\s.,(]+ ?'?000\)?")  # a heading such as $000
_LONGEST_NUMBER = 60
_POINT_OR_THOUSANDS = re.compile(r"\D*[1-9]\d{0,2}\.\d{3}\D*")


def as_cell(value: Any) -> Cell:
    """One value of any library's type as a plain cell. NaN and empty text are blank."""
    if type(value) is float:
        return value if value == value else None
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, np.datetime64):
        return as_cell(value.astype("datetime64[D]").item())
    if type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return None
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if hasattr(value, "__float__"):
        try:
            number = float(value)
        except OverflowError:
            return math.inf
        except (TypeError, ValueError):
            return str(value)
        return None if math.isnan(number) else number
    return str(value)


def as_rows(value: Any) -> Rows:
    """A range, array, DataFrame, Series, mapping, list or single value as rows. A flat list is one row."""
    if value is None or type(value) in (float, int, str, bool):
        return [[value]]
    if hasattr(value, "columns") and hasattr(value, "itertuples"):
        check_size(*value.shape)
        return _frame_rows(value)
    if isinstance(value, Mapping) or (hasattr(value, "to_frame") and hasattr(value, "keys")):
        spare = [[None, None]] * (len(value) == 1)  # a lone label and value would pass for a row of two values
        return [*map(list, value.items()), *spare] if _has_labels(value) else [list(value)]
    if isinstance(value, np.ndarray):
        if value.ndim > 2:
            raise ReserveError(f"An array of {value.ndim} dimensions cannot be read. Give rows and columns only.")
        check_size(*np.atleast_2d(value).shape)
        return np.atleast_2d(value).tolist()
    if not isinstance(value, list | tuple | range):
        return [[value]]
    if not any(isinstance(row, list | tuple | np.ndarray) for row in value):
        check_size(1, len(value))
        return [list(value)]
    check_size(len(value), np.size(value[0]) if isinstance(value[0], np.ndarray) else len(_as_row(value[0])))
    rows = [_as_row(row) for row in value]
    width = max(map(len, rows))
    check_size(len(rows), width)
    return [row if len(row) == width else row + [None] * (width - len(row)) for row in rows]


def as_cells(value: Any) -> Cells:
    return tuple(tuple(map(as_cell, row)) for row in as_rows(value))


def check_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise ReserveError(
            f"A range of {rows:,} rows by {columns:,} columns is over the limit of {MAX_CELLS:,} cells. "
            "Select only the data."
        )


def _as_row(row: Any) -> list[Any]:
    if isinstance(row, list):
        return row
    return list(row) if isinstance(row, tuple) or np.ndim(row) else [row]


def _has_labels(value: Any) -> bool:
    """False for the index 0, 1, 2… that pandas gives to unlabelled data."""
    index = value.keys()
    return not (type(index).__name__ == "RangeIndex" and index.start == 0 and index.name is None)


def _frame_rows(frame: Any) -> Rows:
    labelled = _has_labels(frame.T)
    rows = [list(row) for row in frame.itertuples(index=labelled, name=None)]
    return [["Origin"] * labelled + list(frame.columns), *rows] if _has_labels(frame) else rows


def narrowed(text: str) -> str:
    """Text that has full-width digits, as East Asian keyboards type them, with ordinary digits, letters and signs."""
    return text.translate(_NARROW) if not text.isascii() and _WIDE_DIGIT.search(text) else text


def parse_number(text: str, decimal: str = "point") -> float | None:
    """The number in text such as `$1,234`, `(103)` or `65%`, or None. `decimal` is `point` or `comma`."""
    if len(text) > _LONGEST_NUMBER:
        return None
    text = narrowed(text)
    match = _DRESSED.fullmatch(text.translate(_PLAIN).strip())
    if match is None or _UNITS.fullmatch(text):
        return None
    outer, inner, sign, digits, exponent, percent, trailing, closing = match.groups()
    minus = [mark for mark in (outer, inner, sign, trailing) if mark not in ("", "+")]
    if len(minus) > 1 or bool(outer or inner) != bool(closing) or not _DIGITS[decimal].fullmatch(digits):
        return None
    mark = "." if decimal == "point" else ","
    plain = "".join(character for character in digits if character.isdigit() or character == mark)
    number = float(plain.replace(mark, ".") + (exponent or ""))
    return (-number if minus else number) / (100 if percent else 1)


def parse_either(text: str) -> float | None:
    """The number in text by a decimal point, or else by a comma: enough to tell a number from a word."""
    number = parse_number(text, "point")
    return parse_number(text, "comma") if number is None else number


def decimal_evidence(texts: Iterable[str], cure: str) -> tuple[str | None, list[str]]:
    """The decimal mark that some of the texts show, and the texts that read both ways. Refuses if both marks show."""
    only: dict[str, str] = {}
    doubtful = []
    for text in texts:
        if "." not in text and "," not in text:
            continue
        point, comma = parse_number(text, "point"), parse_number(text, "comma")
        if (point is None) != (comma is None):
            only.setdefault("comma" if point is None else "point", text)
        elif point != comma:
            doubtful.append(text)
    if len(only) == 2:
        raise ReserveError(f'"{only["point"]}" has a decimal point and "{only["comma"]}" a decimal comma. {cure}')
    return next(iter(only), None), doubtful


def decimal_mark(texts: Iterable[str]) -> str | None:
    """Whether texts that belong together show a decimal `point` or `comma`. Refuses if that matters and is in doubt."""
    mark, doubtful = decimal_evidence(texts, "Write them alike, or enter them as numbers.")
    if mark is None and (text := next(filter(_POINT_OR_THOUSANDS.fullmatch, doubtful), None)):
        raise ReserveError(f'The point in the text "{text}" could mark decimals or thousands. {GIVE_DECIMAL}')
    return mark


def as_number(cell: Cell) -> float | None:
    """The finite number that a single cell holds, even as text; None if it holds anything else."""
    if isinstance(cell, str):
        cell = parse_number(cell)
    return cell if isinstance(cell, float) and math.isfinite(cell) else None


def shown(cell: object) -> str:
    """A cell as a message quotes it."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.12g}"
    text = "a blank" if cell is None else str(cell)
    return text if len(text) <= 40 else text[:39] + "…"
