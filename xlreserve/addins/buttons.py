"""New workbook, Refresh and Reviewer's copy, for both hosts. A host only reads cells, writes cells and saves a copy.

A host calls `press` with an action, then with "wait" for as long as the reply is "working", and at the end with
"finish". A reply is a flat list: the state, a text, and any further items. The text is for the user, or is a path.
"""

import re
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

from xlreserve.addins.background import Job, Progress
from xlreserve.base.atomic import unused
from xlreserve.base.cells import Rows, as_rows
from xlreserve.base.errors import ReserveError, reason_for

_PATIENCE = 0.25  # seconds between replies
_OBSTACLES = {
    "protected": "is locked on a protected sheet. Unprotect the sheet",
    "merged": "holds merged cells. Unmerge them",
    "filtered": "is on a sheet with a filter in force. Clear the filter",
    "read-only": "is in a workbook that is open read-only. Turn on editing",
}

_job: Job[list[Any]] | None = None
_scratch = ExitStack()


class NamedRange(NamedTuple):
    """A defined name, as a host has read it."""

    name: str
    place: str
    values: Any
    has_formula: bool
    obstacle: str | None  # why it could not be written to


def press(action: str, *arguments: Any) -> list[Any]:
    """["done", text, *items], ["refused", reason] or ["working", status, percent]. It never raises."""
    global _job
    try:
        if action != "wait":
            if _job:
                _job.stop()
            _job = Job(lambda progress: _ACTIONS[action](progress, *arguments))
        if _job is None:
            raise ReserveError("Python stopped before it had finished. Nothing was changed. Press the button again.")
        if _job.ends_within(_PATIENCE):
            return ["done", *_job.result()]
        done, total = _job.progress
        status = f"{done:,} of {total:,} simulations" if total else "working"
        return ["working", f"xlreserve: {status}", 100 * done // max(total, 1)]
    except Exception as error:
        return ["refused", reason_for(error)]


def _new(_: Progress) -> list[Any]:
    """The path of an empty template, which the host opens as a workbook that is not yet saved."""
    from xlreserve.workbook import template

    path = _scratch_file("Reserves.xlsx")
    template.write(path)
    return [str(path)]


def _names(_: Progress) -> list[Any]:
    """The defined names that Refresh reads."""
    from xlreserve.workbook import refresh

    return ["", *refresh.RANGES]


def _refresh(progress: Progress, *read: Sequence[Any]) -> list[Any]:
    """The message, then each name and its new rows, in the order to write them."""
    from xlreserve.workbook import refresh

    ranges = {it.name: it for it in map(NamedRange._make, read)}
    with_formulas = [name for name, it in ranges.items() if it.has_formula]
    result = refresh.run({name: as_rows(it.values) for name, it in ranges.items()}, with_formulas, progress)
    for name in result.writes:
        require_clear(name, ranges[name].place, ranges[name].obstacle)
    return [result.message, *(item for write in result.writes.items() for item in write)]


def require_clear(name: str, place: str, obstacle: str | None) -> None:
    """Refuse to write to a range in whose way a host has found something."""
    if obstacle:
        raise ReserveError(f"{name} ({place}) {_OBSTACLES[obstacle]}, then refresh again. Nothing was changed.")


def as_typed(rows: Rows) -> Rows:
    """Excel reads text as if it were typed, so an apostrophe keeps "=1+1" as text. A null would leave the old value."""
    return [["" if it in (None, "") else f"'{it}" if isinstance(it, str) else it for it in row] for row in rows]


def _draft(_: Progress, book_name: str) -> list[Any]:
    """Where the host is to save a copy of the workbook. One that was never saved has no suffix."""
    name = re.sub(r'[\\/:*?"<>|]', "_", book_name)
    return [str(_scratch_file(name if re.search(r"\.xl\w+$", name, re.IGNORECASE) else f"{name}.xlsx"))]


def _review(_: Progress, draft: str, *folders: str | None) -> list[Any]:
    """Freeze the saved copy into the first of the folders that is on this computer, under a name that is free."""
    from xlreserve.workbook.freeze import freeze

    source = Path(draft)
    folder = next((path for path in map(Path, filter(None, folders)) if path.is_absolute() and path.is_dir()), None)
    if folder is None:
        raise ReserveError("There is no folder for the copy. Save the workbook on this computer, then try again.")
    target = unused(folder / f"{source.stem} review.xlsx")
    try:
        notes = freeze(source, target)
    except ReserveError as refusal:
        raise ReserveError(str(refusal).replace(draft, source.name)) from None
    return ["\n\n".join([f"The reviewer's copy is saved as {target}", *(note.text for note in notes)])]


def _finish(_: Progress) -> list[Any]:
    _scratch.close()
    return [""]


def _scratch_file(name: str) -> Path:
    folder = tempfile.TemporaryDirectory(prefix="xlreserve-", ignore_cleanup_errors=True)
    return Path(_scratch.enter_context(folder), name)


_ACTIONS: dict[str, Callable[..., list[Any]]] = {
    "new": _new,
    "names": _names,
    "refresh": _refresh,
    "draft": _draft,
    "review": _review,
    "finish": _finish,
}
