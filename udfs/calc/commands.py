"""The xlreserve menu. A command takes the workbook in front, and returns what to tell the user."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .excel_copy import save_for_excel
from .relink import relink


def repair(document: Any) -> str:
    from .installed import FUNCTIONS

    mended, locked = relink(document, FUNCTIONS, always_calculate=True)
    message = f"The workbook is recalculated. Formulas re-entered: {mended}."
    if locked:
        message += f" Formulas left in protected cells: {locked}. Unprotect their sheets and repair again."
    return message


def about(document: Any) -> str:
    from .installed import WORKER

    rows, _ = WORKER.ask(["XLR_VERSION", []])
    return f"Version: {rows[0][0]}\nEnter =XLR_HELP() as an array formula to list the functions."


# The key goes into the item's URL. The menu is built from this table, outside LibreOffice.
MENU: dict[str, tuple[str, Callable[[Any], str]]] = {
    "repair": ("Repair formulas and recalculate", repair),
    "excel": ("Save a copy for Excel", save_for_excel),
    "about": ("About xlreserve", about),
}
