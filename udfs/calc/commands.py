"""What each item of the menu does. A command takes a workbook, and returns what to tell the user."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from . import buttons, office
from .excel_copy import save_for_excel
from .installed import FUNCTIONS, WORKER
from .relink import relink


def repair(document: Any) -> str:
    mended, locked = relink(document, FUNCTIONS, always_calculate=True)
    message = f"The workbook is recalculated. Formulas re-entered: {mended}."
    if locked:
        message += f" Formulas left in protected cells: {locked}. Unprotect their sheets and repair again."
    return message


def about(document: Any) -> str:
    rows, _ = WORKER.ask(["XLR_VERSION", []])
    return f"Version: {rows[0][0]}\nEnter =XLR_HELP() as an array formula to list the functions."


ACTIONS: dict[str, Callable[[Any], str]] = {
    "new": buttons.new_workbook,
    "refresh": buttons.refresh,
    "review": buttons.reviewers_copy,
    "repair": repair,
    "excel": save_for_excel,
    "about": about,
}


def run(key: str, document: Any) -> None:
    """Carry out a command for the user, and show how it ended."""
    try:
        message = ACTIONS[key](document)
    except Exception as error:  # LibreOffice would swallow it, and the user would see nothing happen
        office.tell(document, "errorbox", str(error))
    else:
        if message:
            office.tell(document, "infobox", message)
