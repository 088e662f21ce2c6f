"""Where LibreOffice calls in: a menu item is chosen, a workbook is opened, or its Refresh cell is clicked."""

from __future__ import annotations

from typing import Any

import unohelper
from com.sun.star.awt import XCallback, XEnhancedMouseClickHandler
from com.sun.star.awt.MouseButton import LEFT
from com.sun.star.task import XJob, XJobExecutor

from . import commands, office
from .buttons import named_cells
from .installed import FUNCTIONS
from .relink import relink_quietly

_REFRESH_CELL = "RefreshButton"


class Commands(unohelper.Base, XJob, XJobExecutor):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        pass

    def trigger(self, key: str) -> None:
        document = office.desktop().getCurrentComponent()
        if _is_workbook(document):
            commands.run(key, document)

    def execute(self, arguments: Any) -> str | None:
        """LibreOffice gives an Environment as a workbook opens. A script gives a Command and a Document."""
        given = {it.Name: it.Value for it in arguments}
        if "Command" in given:
            return commands.ACTIONS[given["Command"]](given["Document"])
        document: Any = next((it.Value for it in given["Environment"] if it.Name == "Model"), None)
        if _is_workbook(document):
            relink_quietly(document, FUNCTIONS)
            controller = document.getCurrentController()
            if controller is not None and named_cells(document, _REFRESH_CELL) is not None:
                controller.addEnhancedMouseClickHandler(_RefreshCell(document))
        return None


class _RefreshCell(unohelper.Base, XEnhancedMouseClickHandler, XCallback):  # type: ignore[misc]
    """Makes a button of the template's Refresh cell, since a button in an .xlsx can run nothing."""

    def __init__(self, document: Any) -> None:
        self._document = document

    def mousePressed(self, event: Any) -> bool:
        """With frozen panes the event can name the wrong cell, so wait and see which cell the click selects."""
        if event.Buttons == LEFT and event.ClickCount == 1:
            office.service("com.sun.star.awt.AsyncCallback").addCallback(self, None)
        return True

    def mouseReleased(self, event: Any) -> bool:
        return True

    def notify(self, data: Any) -> None:
        button = named_cells(self._document, _REFRESH_CELL) if self._document is not None else None
        if button is not None:
            merged = button.getSpreadsheet().createCursorByRange(button)
            merged.collapseToMergedArea()
            selected = getattr(self._document.getCurrentSelection(), "AbsoluteName", None)
            if selected in (button.AbsoluteName, merged.AbsoluteName):
                commands.run("refresh", self._document)

    def disposing(self, event: Any) -> None:
        self._document = None


def _is_workbook(document: Any) -> bool:
    return hasattr(document, "supportsService") and document.supportsService("com.sun.star.sheet.SpreadsheetDocument")
