"""The worksheet functions, as every host calls them.

Ranges are lists of rows, a blank is None, and an error cell is its text, such as "#N/A".
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from xlreserve.base.cells import MAX_CELLS, Rows
from xlreserve.base.errors import reason_for
from xlreserve.functions.calling import answer, look_up
from xlreserve.functions.catalogue import CATALOGUE
from xlreserve.functions.entries import LONGEST_TEXT, Answer, Argument, Function, shortened

__all__ = [
    "CATALOGUE",
    "MAX_CELLS",
    "Answer",
    "Argument",
    "Function",
    "Reply",
    "call",
    "explained",
    "for_cells",
    "respond",
]


class Reply(NamedTuple):
    rows: Rows
    refused: bool


def call(name: str, *arguments: Any) -> Any:
    """A number or a list of rows. Raises ReserveError with the reason for a refusal.

    >>> call("CL_FACTORS", [[100, 150], [120, None]])
    [[1.5]]
    """
    return explained(name, *arguments).value


def explained(name: str, *arguments: Any) -> Answer:
    """What `call` returns, with the options in force and the notes on the data."""
    return answer(CATALOGUE, look_up(CATALOGUE, name), arguments)


def respond(name: str, arguments: Sequence[Any]) -> Reply:
    """The cells that a spreadsheet shows. It never raises: a refusal is `#VALUE!`, with its reason beside a table."""
    try:
        value = call(name, *arguments)
    except Exception as error:
        spills = name not in CATALOGUE or CATALOGUE[name].spills
        return Reply([["#VALUE!", *[shortened(reason_for(error))] * spills]], True)
    return Reply(for_cells(value), False)


def for_cells(value: Any) -> Rows:
    """What `call` returned, as rows that any spreadsheet can show. A blank is empty text: None would show as 0."""
    return [[_for_cell(cell) for cell in row] for row in (value if isinstance(value, list) else [[value]])]


def _for_cell(cell: Any) -> float | str | bool:
    if isinstance(cell, str):
        return cell[:LONGEST_TEXT]
    return "" if cell is None else cell if isinstance(cell, bool) else float(cell)
