"""Choosing one of a file's triangles by its title, and naming each by its address."""

from collections.abc import Mapping, Sequence

from xlreserve.base import address
from xlreserve.base.cells import Rows
from xlreserve.base.errors import ReserveError
from xlreserve.reading.files.book import Area, UnknownName
from xlreserve.reading.wide.several import Part, by_title, find_triangles


def titled(unknown: UnknownName, sheets: Mapping[str | None, Rows]) -> tuple[str | None, str]:
    """The sheet and address of the one triangle whose title is the name that the file does not define."""
    found = [(sheet, part) for sheet, cells in sheets.items() for part in find_triangles(cells)]
    called = [(sheet, part) for sheet, part in found if part.is_called(unknown.name)]
    if len(called) == 1:
        return called[0][0], _address(called[0][1])
    if not found:
        raise unknown
    places = [f"{sheet}!" * (len(sheets) > 1) + _address(part) for sheet, part in called or found]
    choices = by_title([part for _, part in called or found], places)
    if called:
        raise ReserveError(f'Several triangles are titled "{unknown.name}": {choices}. Give --range an address.')
    raise ReserveError(f"{unknown} Its triangles are {choices}.")


def choose_one(parts: Sequence[Part], within: Area) -> ReserveError:
    choices = by_title(parts, [_address(part, within.top, within.left) for part in parts])
    return ReserveError(f"It holds several triangles: {choices}. Give --range the title or the address of one.")


def _address(part: Part, top: int = 0, left: int = 0) -> str:
    rows, columns, _ = part
    return address.Area(top + rows[0], left + columns[0], top + rows[-1], left + columns[-1]).address()
