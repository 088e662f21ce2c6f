"""Where LibreOffice calls in: a menu item has been chosen, or a workbook has been opened."""

from __future__ import annotations

from typing import Any

import unohelper
from com.sun.star.task import XJob, XJobExecutor

from .commands import MENU
from .installed import FUNCTIONS
from .relink import relink


class Commands(unohelper.Base, XJob, XJobExecutor):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        self._context = context

    def trigger(self, key: str) -> None:
        desktop = self._context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", self._context)
        document = desktop.getCurrentComponent()
        if not _is_workbook(document):
            return
        try:
            _tell(document, "infobox", MENU[key][1](document))
        except Exception as error:  # LibreOffice would swallow it, and the user would see nothing happen
            _tell(document, "errorbox", str(error))

    def execute(self, arguments: Any) -> None:
        environment = next(argument.Value for argument in arguments if argument.Name == "Environment")
        document = next((item.Value for item in environment if item.Name == "Model"), None)
        if _is_workbook(document):
            _opened(document)


def _opened(document: Any) -> None:
    """Mend the formulas, leaving nothing to undo and nothing to save."""
    modified = document.isModified()
    relink(document, FUNCTIONS)
    document.getUndoManager().clear()
    if document.isModified() != modified:
        document.setModified(modified)


def _is_workbook(document: Any) -> bool:
    return hasattr(document, "supportsService") and document.supportsService("com.sun.star.sheet.SpreadsheetDocument")


def _tell(document: Any, kind: str, message: str) -> None:
    window = document.getCurrentController().getFrame().getContainerWindow()
    window.getToolkit().createMessageBox(window, kind.upper(), 1, "xlreserve", message).execute()
