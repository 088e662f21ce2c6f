"""New workbook, Refresh and Reviewer's copy. The work is done by `xlreserve.addins.buttons`, in the worker."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import uno

from . import formulas, office, values
from .installed import MAX_CELLS, WORKER
from .names import BUTTON


def new_workbook(document: Any) -> str:
    with _pressed(document) as press:
        [path] = press("new")
        office.desktop().loadComponentFromURL(Path(path).as_uri(), "_blank", 0, office.options(AsTemplate=True))
    return ""


def refresh(document: Any) -> str:
    with _pressed(document) as press:
        _, *names = press("names")
        document.calculate()
        ranges = {name: cells for name in names if (cells := named_cells(document, name)) is not None}
        message, *writes = press("refresh", *(_read(document, name, cells) for name, cells in ranges.items()))
        with _one_edit(document, "Refresh"):
            for place in range(0, len(writes), 2):
                ranges[writes[place]].setDataArray(values.to_calc(writes[place + 1], False))
    return message


def reviewers_copy(document: Any) -> str:
    url = document.getURL()
    folders = [str(Path(uno.fileUrlToSystemPath(url)).parent)] if url.startswith("file:") else []
    with _pressed(document) as press:
        [draft] = press("draft", f"{Path(document.getTitle()).stem}.xlsx")
        document.calculate()
        office.save_as_xlsx(document, Path(draft))
        return press("review", draft, *folders, office.documents_folder())[0]


def named_cells(document: Any, name: str) -> Any:
    """The block of cells that has this name in the workbook as a whole, or None."""
    names = document.NamedRanges
    return names.getByName(name).getReferredCells() if names.hasByName(name) else None


def _read(document: Any, name: str, cells: Any) -> list[Any]:
    at = cells.getRangeAddress()
    obstacles = {
        "read-only": document.isReadonly(),
        "protected": cells.getSpreadsheet().isProtected() and _any_locked(cells),
        "merged": (at.StartRow, at.StartColumn) != (at.EndRow, at.EndColumn) and cells.getIsMerged(),
    }
    return [
        name,
        cells.AbsoluteName.replace("$", ""),
        values.read_range(cells, MAX_CELLS),
        cells.queryContentCells(formulas.FORMULA_CELLS).getCount() > 0,
        next((obstacle for obstacle, applies in obstacles.items() if applies), None),
    ]


def _any_locked(cells: Any) -> bool:
    return any(alike.CellProtection.IsLocked for alike in cells.getCellFormatRanges())


@contextlib.contextmanager
def _pressed(document: Any) -> Iterator[Callable[..., list[Any]]]:
    """Yield the way to ask the worker. Meanwhile the status bar shows progress, and the window takes no input."""
    frame = document.getCurrentController().getFrame()
    bar = frame.createStatusIndicator()

    def press(*request: Any) -> list[Any]:
        state, *reply = WORKER.ask([BUTTON, request])
        while state == "working":
            bar.setText(reply[0])
            bar.setValue(reply[1])
            state, *reply = WORKER.ask([BUTTON, ["wait"]])
        if state == "refused":
            raise values.Refusal(reply[0])
        return reply

    frame.getContainerWindow().setEnable(False)
    bar.start("xlreserve: working", 100)
    try:
        yield press
    finally:
        bar.end()
        frame.getContainerWindow().setEnable(True)
        press("finish")


@contextlib.contextmanager
def _one_edit(document: Any, title: str) -> Iterator[None]:
    """Changes that are calculated once and undone in one step."""
    undo = document.getUndoManager()
    undo.enterUndoContext(title)
    try:
        with office.calculation_paused(document):
            yield
    finally:
        undo.leaveUndoContext()
    document.calculate()
