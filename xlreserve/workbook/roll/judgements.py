"""Last time's settings and judgements, laid against this time's origins and ages."""

from dataclasses import replace
from itertools import zip_longest
from typing import Any

from xlreserve.base.cells import Rows, as_rows
from xlreserve.base.errors import listed
from xlreserve.workbook import model
from xlreserve.workbook.roll.history import History, grid
from xlreserve.workbook.roll.log import CARRIED, LEFT, LOOK, Log
from xlreserve.workbook.sheets.case import Inputs, methods_of

_BY_ORIGIN = {
    "Premium": "premiums",
    "LossRatio": "loss ratios",
    "Overrides": "overrides",
    "Reasons": "reasons",
    "OtherUltimates": "the ultimates of your own methods",
    "Prior": "priors",
    "PriorSD": "the priors' standard deviations",
}
_OUT_OF_DATE = {
    "Paid": "paid to date (paid=)",
    "Reported": "reported counts (reported=)",
    "Closed": "closed counts (closed=)",
    "Booked": "the booked reserve (booked=)",
}
_OF_THE_DATA = ("Source", "Reading", "Setting_incremental", "Setting_last_months")
_AGEING = {"Discount": "discount rates", "Inflation": "inflation rates", "OtherLines": "other lines' reserves"}
_ADDED_TO = ("Exclusions", "Selections", "Overrides", "Prior", "PriorSD")  # what is given leaves the rest as it was


def carried(history: History, log: Log) -> Inputs:
    """This time's inputs, with last time's wherever the command gave none."""
    last, now = history.last, history.now
    ranges = {name: it for name, it in last.inputs.ranges.items() if name not in (*_OUT_OF_DATE, *_OF_THE_DATA)}
    for name in (*_BY_ORIGIN, *(side.name("Exclusions") for side in last.sides)):
        if name in ranges:
            ranges[name] = history.moved(last.by_origin(name, len(as_rows(ranges[name])[0])))
    if last.has("LossRatio") and not now.has("LossRatio"):
        _extend_loss_ratios(history, ranges["LossRatio"], log)
    if last.has("Weights") and "Weights" not in now.inputs.ranges:
        ranges["Weights"] = _weights(history, grid(ranges.get("OtherUltimates"), len(now.origins), 3), log)
    for name, value in now.inputs.ranges.items():
        ranges[name] = _over(value, ranges.get(name)) if name.endswith(_ADDED_TO) else value
    _list_carried(history, log)
    _list_doubts(history, log)
    return replace(now.inputs, ranges=ranges)


def _over(given: Any, kept: Any) -> Rows:
    rows = zip_longest(as_rows(given), as_rows(kept), fillvalue=())
    return [[old if new is None else new for new, old in zip_longest(*pair)] for pair in rows]


def _extend_loss_ratios(history: History, ratios: Rows, log: Log) -> None:
    [newest] = history.last.by_origin("LossRatio")[-1]
    places = [place for place, before in enumerate(history.earlier) if before is None]
    if places and isinstance(newest, int | float):
        for place in places:
            ratios[place] = [newest]
        origins = listed([history.now.origins[place] for place in places])
        log.add(LOOK, f"The loss ratio of {origins} is taken to be {newest:.1%}, as for {history.last.origins[-1]}.")


def _weights(history: History, others: Rows, log: Log) -> Rows:
    """Each origin takes the row of the youngest that was then at least as old as it is now, or else the oldest's."""
    last, now, own = history.last, history.now, len(methods_of(len(history.now.sides) > 1))
    then, today = (int(it.now / it.step + 1e-9) - it.origin_places for it in (last.triangle, now.triangle))
    places = [max((then >= periods).sum() - 1, 0) for periods in today]
    before = last.by_origin("Weights", own + len(model.OTHER_METHODS))
    rows = [list(before[place]) for place in places]
    for origin, row, figures in zip(now.origins, rows, others, strict=True):
        for column, figure in enumerate(figures, own):
            if row[column] and figure is None:
                row[column] = None
                log.add(LEFT, f"The weight of {origin} on a method of your own, which has no ultimate for it.")
                if not any(row):  # zeros would leave it with no reserve, and a blank row takes the default
                    row[:] = [None] * len(row)
    newest = f" {now.origins[-1]} takes those that {last.origins[places[-1]]} had." * (history.earlier[-1] is None)
    log.add(CARRIED, f"Weights, by age: each origin takes those of the origin that was then as old.{newest}")
    return rows


def _kept(history: History, name: str) -> bool:
    return history.last.has(name) and (name.endswith(_ADDED_TO) or name not in history.now.inputs.ranges)


def _list_carried(history: History, log: Log) -> None:
    last = history.last
    by_origin, by_age = dict(_BY_ORIGIN), dict[str, str]()
    for side in last.sides:
        title = f"{side.title.lower()} ".lstrip()
        by_origin[side.name("Exclusions")] = f"{title}exclusions"
        by_age |= {side.name("AverageChoices"): f"{title}averages", side.name("Selections"): f"{title}typed factors"}
    for how, names in (("By origin", by_origin), ("By age", by_age)):
        if kept := [words for name, words in names.items() if _kept(history, name)]:
            log.add(CARRIED, f"{how}: {', '.join(kept)}.")
    settings = {it.option: f"Setting_{it.option}" for it in model.every_setting(last.sides)}
    typed = {option: last.cell(name) for option, name in settings.items() if name not in _OF_THE_DATA}
    words = [f"{option} {_plain(it)}" for option, it in typed.items() if _kept(history, settings[option])]
    log.add(CARRIED, f"Settings: {', '.join(words) or 'all at their defaults'}.")
    log.add(CARRIED, "The title and units, and the choices on Distribution, Risk, Diagnostics and Models.")
    if stale := [words for name, words in _OUT_OF_DATE.items() if _kept(history, name)]:
        log.add(LEFT, f"Figures as at last time's date: {', '.join(stale)}. Give this time's.")


def _plain(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _list_doubts(history: History, log: Log) -> None:
    last, now = history.last, history.now
    if new := [origin for origin, before in zip(now.origins, history.earlier, strict=True) if before is None]:
        if _kept(history, "Premium"):
            text = "so no premium is used, nor any method that needs one. Type it on Data, or give premium=."
            log.add(LOOK, f"There is no premium for {listed(new)}, {text}")
        if last.has("Prior") and not now.has("Prior"):
            log.add(LOOK, f"There is no prior for {listed(new)} on Distribution.")
    if last.is_short and history.advance and _kept(history, "Premium"):
        log.add(LOOK, f"The premium of {last.origins[-1]} is the one given when it was {last.months:g} months old.")
    if _kept(history, "OtherUltimates"):
        log.add(LOOK, "The ultimates of your own methods, on Selection, are still last time's figures.")
    if ageing := [words for name, words in _AGEING.items() if _kept(history, name)]:
        log.add(LOOK, f"These on Risk are still last time's: {', '.join(ageing)}.")
    for side in last.sides * (len(now.ages) != len(last.ages)):
        name = f"Setting_{side.own('tail')}"
        if _kept(history, name) and isinstance(tail := last.cell(name), int | float) and tail != 1:
            words = f"{side.title.lower()} tail".strip()
            log.add(LOOK, f"The {words} of {tail:g} began at age {last.ages[-1]}, and now begins at {now.ages[-1]}.")
