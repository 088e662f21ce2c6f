"""From the arguments that Excel gives a custom function, to the cells that it shows.

Excel is asked for typed cells, such as {"type": "Double", "basicValue": 1}. An older one sends bare values instead, and
may then send a blank as 0. A zero is a value to us, so it is checked against the sheet, and refused if doubt remains.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from xlreserve.base.cells import Rows, as_rows
from xlreserve.base.errors import ReserveError
from xlreserve.functions import CATALOGUE, Function, call, for_cells
from xlreserve.functions.calling import look_up
from xlreserve.functions.entries import shortened


class _Given(NamedTuple):
    """One argument of a formula."""

    number: int
    sent: Rows
    address: str | None  # empty if it is no reference, and None if Excel has not said

    @property
    def zeros(self) -> list[Any]:
        """Those that might be blanks. There are none if any blank came as a blank. Empty text is no such sign."""
        cells = [cell for row in self.sent for cell in row]
        return [] if any(map(_is_blank, cells)) else [cell for cell in cells if _is_zero(_value(cell))]


def answer(
    name: str, sent: Sequence[Any], addresses: Sequence[Any] | None = None, sheet: Mapping[str, Rows] | None = None
) -> dict[str, Any]:
    """The `rows` to show; or the addresses to `read`, whose values are the `sheet` of a second call.

    `sent` has an item for each declared parameter, so that a repeating one is a list.
    """
    try:
        given = _arguments(look_up(CATALOGUE, name), sent, addresses)
        if sheet is None and (wanted := [it.address for it in given if it.address and it.zeros]):
            return {"read": wanted}
        return {"rows": for_cells(call(name, *(_settled(it, sheet or {}) for it in given)))}
    except ReserveError as refusal:
        raise ReserveError(shortened(str(refusal))) from None


def _arguments(function: Function, sent: Sequence[Any], addresses: Sequence[Any] | None) -> list[_Given]:
    """How a repeating parameter's addresses are laid out is not documented: they are used if each item has one."""
    count = len(function.arguments)
    values = [*sent[:count], *(item for repeated in sent[count:] for item in repeated or ())]
    places = [place for item in addresses or () for place in (item if isinstance(item, list) else [item])]
    if len(places) != len(values):
        places = places[:count] if len(places) >= count else []
    places += [None] * (len(values) - len(places))
    return [_Given(number + 1, as_rows(value), places[number]) for number, value in enumerate(values)]


def _settled(given: _Given, sheet: Mapping[str, Rows]) -> Any:
    """Its values, with None for each blank. One cell is a single value, as it is in the other hosts."""
    rows = [[_value(cell) for cell in row] for row in given.sent]
    is_single = len(rows) == len(rows[0]) == 1
    if zeros := given.zeros:
        is_typed = all(isinstance(zero, dict) for zero in zeros)
        is_constant = is_single and given.address == ""
        if (read := sheet.get(given.address or "")) and _is_same_range(rows, read):
            rows = [
                [None if found == "" else cell for cell, found in zip(*pair, strict=True)]
                for pair in zip(rows, read, strict=True)
            ]
        elif not (is_typed or is_constant):
            place = given.address or f"argument {given.number}"
            raise ReserveError(
                f"This Excel does not say whether a 0 in {place} is a zero or a blank. "
                'Use a plain range of this workbook, or write zeros as the text "0" and blanks as "", or update Excel.'
            )
    return rows[0][0] if is_single else rows


def _is_same_range(rows: Rows, read: Rows) -> bool:
    """Whether the sheet holds the numbers that were sent, but for blanks in the place of zeros."""
    return list(map(len, rows)) == list(map(len, read)) and all(
        found == cell or (cell == 0 and found == "") if isinstance(cell, float) else cell is None or found != ""
        for pair in zip(rows, read, strict=True)
        for cell, found in zip(*pair, strict=True)
    )


def _value(cell: Any) -> float | str | bool | None:
    """An error is its text. A picture or an entity is #VALUE!, as it is to Excel's own functions."""
    if _is_blank(cell):
        return None
    if isinstance(cell, dict):
        cell = cell.get("basicValue", cell.get("code", "#VALUE!"))
    return float(cell) if type(cell) is int else None if cell == "" else cell


def _is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, dict) and cell.get("type") == "Empty")


def _is_zero(value: object) -> bool:
    return isinstance(value, float) and value == 0
