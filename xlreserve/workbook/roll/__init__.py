"""Rolling forward: this review's inputs from the last review's workbook and new data. docs/cycle.md has the rules."""

from dataclasses import dataclass, replace
from pathlib import Path

from xlreserve.base.cells import Rows
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.workbook import carrying, model, refresh
from xlreserve.workbook.recalculation import Recalculation
from xlreserve.workbook.roll import basis, judgements
from xlreserve.workbook.roll.history import History, Review, described
from xlreserve.workbook.roll.log import CARRIED, LEFT, LOOK, Log
from xlreserve.workbook.roll.rewinding import rewound
from xlreserve.workbook.saved import opened
from xlreserve.workbook.sheets.case import Case, Inputs

__all__ = ["Log", "Review", "Saved", "from_data", "from_edited", "read"]

_MOST_LISTED = 5


@dataclass(frozen=True)
class Saved:
    """What a review workbook holds."""

    review: Review
    at_refresh: Review
    ultimates: Rows | None  # as it shows them, where that is known origin by origin


def read(path: Path, log: Log) -> Saved:
    """A workbook of either format, or a frozen copy. The file is only read."""
    notes: list[Note] = []
    with opened(path, frozen_too=True) as book:
        figures = Recalculation(book)
        ranges = carrying.read_inputs(figures, notes)
        refreshed = carrying.read_inputs(figures, [], at_refresh=True)
        has_formulas = refresh.format_of(figures.named(model.FORMAT)) > 1 and figures.locate("SelectedUltimates")
        ultimates = figures.named("SelectedUltimates") if has_formulas else None
        if own := carrying.own_sheets(book):
            log.add(LEFT, f"Sheets of your own, which stay in {path.name}: {listed(own, 12)}.")
        if calculated := carrying.with_formulas(figures, ranges):
            log.add(LEFT, f"Your formulas in {listed(calculated, 12)}. Their values were taken.")
    for note in notes:
        log.add(LEFT, note.text)
    labels = [row[0] for row in ranges["Triangle"][1:]]
    review = Review(carrying.as_inputs(ranges), path.name)
    is_in_order = review.inputs.triangle and labels == review.origins
    before = Review(carrying.as_inputs(refreshed), f"{path.name} at its last Refresh")
    return Saved(review, before, ultimates if is_in_order else None)


def from_data(last: Saved, now: Review, however_restated: bool, log: Log) -> Inputs:
    """`now` holds the new data, and whatever else the command was given."""
    history = History(last.review, now)
    history.require_sequel(however_restated)
    if not history.advance and not history.restated:
        raise ReserveError(
            f"{now.name} holds nothing newer than {last.review.name}. Give the later data; or, if its last diagonal "
            "was typed into that workbook, give the workbook alone."
        )
    return _compared(history, judgements.carried(history, log), last.ultimates, log)


def from_edited(last: Saved | None, edited: Saved, however_restated: bool, log: Log) -> Inputs:
    """`edited` is a workbook that has the new diagonal, and this time's judgements too."""
    now = edited.review
    history = History(last.review if last else rewound(now, edited.at_refresh, log), now)
    history.require_sequel(however_restated)
    log.add(CARRIED, f"Every input of {now.name}, in the place where it stands there. No weight has moved on an age.")
    reading = now.cell("Reading") or history.last.cell("Reading")
    inputs = replace(now.inputs, ranges={**now.inputs.ranges, "Reading": reading})
    return _compared(history, inputs, last.ultimates if last else None, log)


def _compared(history: History, inputs: Inputs, shown: Rows | None, log: Log) -> Inputs:
    """The inputs, with what the Movement sheet needs."""
    previous = basis.previous(history, shown, log)
    _list_changes(history, log)
    now = Review(inputs, history.now.name)
    before = history.moved(history.last.by_origin("Overrides"))
    pairs = zip(now.origins, now.by_origin("Overrides"), before, strict=True)
    if kept := [origin for origin, [typed], [old] in pairs if typed is not None and typed == old]:
        log.add(LOOK, f"The override of {listed(kept, 12)} on Selection was typed for the last review.")
    log.add(CARRIED, "Inputs only: any notes or formats that you added beside them stay in the earlier file.")
    ranges = {**inputs.ranges, **previous, "PreviousOrigins": [[it] for it in now.origins]}
    ages = max(Case(inputs).room.ages, len(history.last.ages))  # dropping old origins may have taken ages too
    return replace(inputs, ranges=ranges, ages=ages, carried=log.rows())


def _list_changes(history: History, log: Log) -> None:
    last, now, restated = history.last, history.now, history.restated
    if not history.advance:
        log.add(LOOK, f"{now.name} has the same latest diagonal as {last.name}, so there is no new experience.")
    if last.is_short and not now.is_short:
        log.add(LOOK, "The last diagonal is taken to be whole. If it stops short of a year end, give last_months.")
    if restated:
        cells = "; ".join(map(described, restated[:_MOST_LISTED])) + "; and more" * (len(restated) > _MOST_LISTED)
        log.add(LOOK, f"History has been restated in {len(restated)} cell{'s' * (len(restated) > 1)}: {cells}.")
    if history.dropped:
        origins = listed([last.origins[place] for place in history.dropped])
        log.add(LEFT, f"The origin {origins}, which {now.name} lacks. Its ultimate leaves in a step of its own.")
