"""What every kind of workbook offers, and how a sheet, a range or a name picks cells from it."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from xlreserve.base.address import column_index
from xlreserve.base.cells import shown
from xlreserve.base.errors import ReserveError, listed

UNCALCULATED = "#UNCALCULATED (open and save the file)"
"""Stands for a formula that was saved without its value, so that it is refused as an error cell is."""

MAX_BYTES = 2**30  # of a file, unpacked
MAX_SHEET_CELLS = 30_000_000  # from A1 to a sheet's last row and column
_END = 2**31
_CORNER = r"\$?([A-Za-z]{1,3})?\$?([1-9]\d{0,7})?"
_ADDRESS = re.compile(rf"{_CORNER}(?::{_CORNER})?")


class Area(NamedTuple):
    """Counted from 0. `bottom` and `right` lie just outside."""

    top: int = 0
    left: int = 0
    bottom: int = _END
    right: int = _END

    @property
    def is_bounded(self) -> bool:
        return _END not in self


class Name(NamedTuple):
    """A defined name or a table. Unless it is one fixed range of a sheet, `area` is None."""

    name: str
    scope: str | None
    sheet: str | None
    area: Area | None


class UnknownName(ReserveError):
    """Cells that are neither an address nor a name. They may yet be the title of a triangle on one of `sheets`."""

    def __init__(self, message: str, name: str = "", sheets: Sequence[str | None] = (None,)) -> None:
        super().__init__(message)
        self.name, self.sheets = name, sheets


class Book(ABC):
    sheets: list[str]
    hidden: set[str]
    names: list[Name]

    @abstractmethod
    def rows(self, sheet: str, most: int) -> Iterator[list[Any]]:
        """From A1, with errors as their text. It may refuse at once a sheet of more than `most` filled cells."""

    def is_empty(self, sheet: str) -> bool:
        return not any(cell not in (None, "") for row in self.rows(sheet, MAX_SHEET_CELLS) for cell in row)

    def locate(self, sheet: str | None, cells: str | None) -> tuple[str, Area]:
        """`cells` is an address, with or without its sheet, a defined name or a table."""
        own, cells = split_sheet(cells or "")
        if own and sheet and own.casefold() != sheet.casefold():
            raise ReserveError(f'The range is on the sheet "{own}", and the sheet given is "{sheet}". Give one.')
        sheet = self._sheet_called(own or sheet) if own or sheet else None
        if named := [it for it in self.names if it.name.casefold() == cells.casefold()]:
            return _named_area(named, sheet)
        area = area_of(cells) if cells else Area()
        if area is None and sheet is None and cells.casefold() in map(str.casefold, self.sheets):
            return self._sheet_called(cells), Area()
        if area is None:
            names = [it.name for it in self.names if not it.name.startswith("_xl")]
            known = f"Its names are {listed(names, 12)}." if names else "It defines no names."
            text = f'"{shown(cells)}" is neither a range such as B2:K11 nor a name or title in the file. {known}'
            raise UnknownName(text, cells, [sheet] if sheet else [it for it in self.sheets if it not in self.hidden])
        return sheet or self._only_sheet(), area

    def _sheet_called(self, name: str | None) -> str:
        for sheet in self.sheets:
            if sheet.strip().casefold() == str(name).strip().casefold():
                return sheet
        raise ReserveError(f'There is no sheet "{shown(name)}". The sheets are {listed(self.sheets, 12)}.')

    def _only_sheet(self) -> str:
        visible = [sheet for sheet in self.sheets if sheet not in self.hidden]
        filled = visible if len(visible) == 1 else [sheet for sheet in visible if not self.is_empty(sheet)]
        if len(filled) > 1:
            raise ReserveError(f"Several sheets hold data: {listed(filled, 12)}. Choose one with --sheet.")
        if not filled:
            raise ReserveError("No visible sheet holds data. Choose another file, or a hidden sheet with --sheet.")
        return filled[0]


def _named_area(named: list[Name], sheet: str | None) -> tuple[str, Area]:
    own = [it for it in named if it.scope == sheet] or [it for it in named if sheet in (None, it.sheet)]
    if not own:
        raise ReserveError(f'The name "{named[0].name}" is not on the sheet "{sheet}". Leave the sheet out.')
    if len(own) > 1:
        sheets = listed([it.scope for it in own])
        raise ReserveError(f'The sheets {sheets} each define "{own[0].name}". Choose one with --sheet.')
    if own[0].sheet is None or own[0].area is None:
        raise ReserveError(f'The name "{own[0].name}" is not one fixed range. Give an address such as B2:K11.')
    return own[0].sheet, own[0].area


def split_sheet(reference: str) -> tuple[str | None, str]:
    """`'Paid claims'!B2:K11` as its sheet and its cells."""
    sheet, _, cells = reference.strip().removeprefix("=").rpartition("!")
    return (sheet[1:-1].replace("''", "'") if sheet[:1] == sheet[-1:] == "'" else sheet) or None, cells


def area_of(address: str) -> Area | None:
    """The area of `B2`, `$B$2:$K$11`, `B:K` or `2:11`. None for anything else."""
    match = _ADDRESS.fullmatch(address)
    if match is None:
        return None
    left, top, right, bottom = match.groups() if ":" in address else match.groups()[:2] * 2
    is_complete = (left or top) if ":" in address else (left and top)
    if bool(left) != bool(right) or bool(top) != bool(bottom) or not is_complete:
        return None
    rows = sorted((int(top), int(bottom))) if top else (1, _END)
    columns = sorted((column_index(left) + 1, column_index(right) + 1)) if left else (1, _END)
    return Area(rows[0] - 1, columns[0] - 1, rows[1], columns[1])


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise ReserveError(
            f"It holds {size / 2**30:,.1f} GB unpacked, and the limit is {MAX_BYTES / 2**30:g} GB. "
            "Save only the columns that you need, as CSV."
        )


def check_extent(sheet: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise ReserveError(
            f'The sheet "{sheet}" reaches row {rows:,} and column {columns:,}, over the limit of '
            f"{MAX_SHEET_CELLS:,} cells. Delete what lies beyond the data, or copy the data to a new sheet."
        )


def check_count(cells: float, most: int) -> None:
    if cells > most:
        raise ReserveError(
            f"It holds more than {most:,} cells, too many for a triangle. Choose the cells with --range; "
            "for a list of records, name the columns with --origin, --development and --amount."
        )
