"""What the Movement sheet keeps of the last review, worked out by that review's own sheets."""

from collections.abc import Callable
from typing import Any

from xlreserve.base.cells import Rows
from xlreserve.base.errors import ReserveError, listed
from xlreserve.workbook import model, template
from xlreserve.workbook.recalculation.renewal import same
from xlreserve.workbook.roll.history import History, Review
from xlreserve.workbook.roll.log import LEFT, LOOK, Log
from xlreserve.workbook.sources import blanked

Figures = Callable[[str], Rows]


def previous(history: History, shown: Rows | None, log: Log) -> dict[str, Any]:
    """The ranges of sheets/previous.py. `shown` is the ultimates that last time's workbook shows, if they are known."""
    last = history.last
    then = template.worked(last.inputs)
    if why := _no_reserve(last, then):
        raise ReserveError(f"{last.name} cannot be compared with. {why} Correct that workbook first.")
    redone = _redone(history, then, log)
    ultimates, held = _ultimates(last, then, shown, log)
    ranges: dict[str, Any] = {
        "PreviousFile": last.name,
        "PreviousMonths": history.moved(then("_months")),
        "PreviousDropped": sum(ultimates[place][0] for place in history.dropped) if history.dropped else None,
        "PreviousAge": history.moved(then("._age")),
        "PreviousUltimates": history.moved(ultimates),
        "PreviousOverrides": history.moved(held),
        "PreviousReasons": history.moved(last.by_origin("Reasons")),
        "PreviousExpected": history.moved(then("_Expected")),
        "PreviousOthers": history.moved(last.by_origin("OtherUltimates", len(model.OTHER_METHODS))),
        "PreviousWeights": history.moved(then("WeightsUsed")[1:]),
    }
    for side in last.sides:
        premiums, ratios = (history.moved(redone(it)) for it in ("PremiumUsed", side.name("._Cape Cod ratio")))
        changes = (it.after - it.before for it in history.restated if it.side == side)
        ranges |= {
            side.name("PreviousAmounts"): history.moved(blanked(last.amounts[side])),
            side.name("PreviousCDF"): [redone(side.name("CDF"))[0][: len(last.ages)]],
            side.name("PreviousCapeCod"): [[b and a * b] for [a], [b] in zip(premiums, ratios, strict=True)],
            side.name("PreviousChanges"): sum(it**2 for it in changes),
        }
    return ranges


def _no_reserve(review: Review, figures: Figures) -> str:
    is_whole = all(isinstance(it, float) for [it] in figures("_Ultimate")[: len(review.origins)])
    return "" if is_whole else figures("NoReserve")[0][0]


def _redone(history: History, then: Figures, log: Log) -> Figures:
    """The last review, with its own judgements, on the history as it is now known."""
    if not history.restated:
        return then
    figures = template.worked(history.last.with_amounts(history.known_now).inputs)
    if why := _no_reserve(history.last, figures):
        text = "so what the restatement does to the factors counts as changed assumptions."
        log.add(LOOK, f"The last review cannot be redone on the restated history, {text} {why}")
        return then
    return figures


def _ultimates(last: Review, then: Figures, shown: Rows | None, log: Log) -> tuple[Rows, Rows]:
    """Last time's, and those of them that were set by hand. One that its inputs do not give counts as set by hand."""
    ultimates, held = then("_Ultimate")[: len(last.origins)], last.by_origin("Overrides")
    altered = []
    for place, ([own], [seen]) in enumerate(zip(ultimates, shown or (), strict=False)):
        if isinstance(seen, float) and not same(own, seen, 1e-9):
            ultimates[place] = held[place] = [seen]
            altered.append(last.origins[place])
    if altered:
        log.add(
            LEFT,
            f"Changes to the formulas of {last.name}, which moved the ultimate of {listed(altered)}. Last time's "
            "figure is the one that it shows, and all of the movement from it counts as changed selection.",
        )
    return ultimates, held
