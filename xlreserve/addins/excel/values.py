"""Values on their way between COM and `xlreserve.functions`."""

from datetime import datetime
from decimal import Decimal
from typing import Any

_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}
# An error value arrives as an integer: this, plus its number in VBA. A number in a cell never arrives as an integer.
_ERROR_BASE = 0x800A0000 - 2**32


def argument(value: object) -> Any:
    """A range or an array becomes a list of rows. An array of one dimension, such as {1,2,3}, is one row."""
    is_one_row = isinstance(value, tuple | list) and not (value and isinstance(value[0], tuple | list))
    return plain([value] if is_one_row else value)


def plain(value: object) -> Any:
    """Arrays, however nested, as lists."""
    return [plain(item) for item in value] if isinstance(value, tuple | list) else _cell(value)


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return value
    if isinstance(value, int) and 0 <= value - _ERROR_BASE <= 0xFFFF:
        return _ERRORS.get(value - _ERROR_BASE, "#UNKNOWN!")
    if isinstance(value, int | Decimal):
        return float(value)
    if isinstance(value, datetime):  # pywin32's own subclass, marked as UTC whatever the time zone
        return datetime.combine(value.date(), value.time())
    return None if value == "" else value
