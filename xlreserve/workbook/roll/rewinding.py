"""The last review, recovered from a workbook into which a new diagonal has been typed."""

from dataclasses import replace

import numpy as np

from xlreserve.base.errors import ReserveError
from xlreserve.workbook.roll.history import History, Review, grid
from xlreserve.workbook.roll.log import LOOK, READ, Log


def rewound(now: Review, at_refresh: Review, log: Log) -> Review:
    """The inputs as Refresh last saw them, if that was before the new diagonal; else today's, without it."""
    if at_refresh.inputs.triangle and History(at_refresh, now).advance > 0:
        log.add(READ, f"The last review is {now.name} as it stood at its last Refresh, before the new diagonal.")
        return at_refresh
    log.add(
        LOOK,
        f"{now.name} keeps no copy of its inputs from before its latest diagonal. Last time's ultimate is worked out "
        "without that diagonal but with today's judgements, so it may not be the figure that was reported, and no "
        "restatement or change of judgement can show. If you have last time's file, give it first.",
    )
    return _without_diagonal(now)


def _without_diagonal(now: Review) -> Review:
    earlier = (now.triangle.calendar() < 0) & ~now.triangle.future
    origins, ages = int(earlier.any(1).sum()), int(earlier.any(0).sum())
    if ages < 2 or earlier.shape != now.amounts[now.sides[0]].shape:
        raise ReserveError(f"Without its latest diagonal, {now.name} is no triangle. Give last time's workbook first.")
    last = now.with_amounts({side: np.where(earlier, it, np.nan)[:origins, :ages] for side, it in now.amounts.items()})
    ranges = {**last.inputs.ranges, "Setting_last_months": None}
    for name in (side.name(it) for side in now.sides for it in ("Selections", "AverageChoices")):
        ranges[name] = grid(ranges.get(name), 1, ages - 1)
    inputs = replace(last.inputs, ranges=ranges, origins=len(now.origins), ages=len(now.ages))
    return Review(inputs, f"{now.name} without its latest diagonal")
