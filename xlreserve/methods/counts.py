"""What the methods that use claim counts share: reading and checking the counts, their ultimates, and prices."""

from typing import Annotated, Any

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Option, Settings, number, resolve
from xlreserve.methods import chain_ladder
from xlreserve.methods.chain_ladder import ChainLadderOptions, PatternEstimate
from xlreserve.reading import TriangleOptions
from xlreserve.reading.companions import is_blank, read_companion
from xlreserve.results.notes import named, refusing_as, titled
from xlreserve.triangle import Triangle

_MISFIT = 0.1  # of the latest diagonal, beyond which a trend has probably been missed


class PerClaimOptions(TriangleOptions, total=False):
    trend: Annotated[
        float,
        Option(number(-1, 1, above=True), 0.0, "The annual inflation of payments by calendar period, past and future."),
    ]


def read_counts(paid: Triangle, name: str, source: Any, settings: Settings, notes: list[Note]) -> Triangle:
    if is_blank(source):
        raise ReserveError(f'"{name}" is blank. Give a triangle of claim counts with the paid one\'s origins and ages.')
    counts = read_companion(paid, name, source, settings, notes)
    if (negative := cumulative(name, counts) < 0).any():
        raise ReserveError(f'"{name}" is negative for {paid.places(negative)}. Correct the count.')
    return counts


def cumulative(name: str, triangle: Triangle) -> Floats:
    """The cumulative amounts, or a refusal that says which triangle has none."""
    with refusing_as(f'In "{name}"'):
        return triangle.cumulative


def read_closed(
    paid: Triangle, reported: Triangle, name: str, source: Any, settings: Settings, notes: list[Note]
) -> Floats:
    """Cumulative closed counts, which never fall and never exceed those reported."""
    closed = read_counts(paid, name, source, settings, notes).cumulative
    if (excess := closed > reported.cumulative * (1 + 1e-12)).any():
        raise ReserveError(
            f"More claims are closed than reported for {paid.places(excess)}. "
            "Correct the counts, and check that the reported and closed triangles have not changed places."
        )
    if (falling := closed < np.fmax.accumulate(closed, axis=1)).any():
        raise ReserveError(
            f'"{name}" falls for {paid.places(falling)}. Give cumulative counts, '
            "and count a reopened claim as closed only from its last closure."
        )
    if not (closed < reported.cumulative).any():
        raise ReserveError(f'"{name}" equals the reported counts, so there are no open claims at any age. Check both.')
    return closed


def develop_counts(paid: Triangle, name: str, reported: Triangle, notes: list[Note]) -> PatternEstimate:
    """The plain chain ladder of the reported counts."""
    try:
        counts = chain_ladder.fit(reported, resolve(ChainLadderOptions, {}))
    except ReserveError as refusal:
        cause = str(refusal).partition(". ")[0]  # its cure is an option that these methods lack
        raise ReserveError(f'In "{name}": {cause}. Give counts that the chain ladder can develop.') from None
    if names := named(paid.origins, (counts.ultimate <= 0) & (paid.latest != 0)):
        raise ReserveError(f'"{name}" leads to no claims for {names}, where there are payments. Correct the counts.')
    if empty := named(paid.origins, (counts.ultimate <= 0) & paid.future[:, -1]):
        notes.append(Note(f"No claim is reported for {empty}, so none is projected.", True))
    notes += titled(f'In "{name}"', counts.pattern.notes)
    notes.append(Note(f"The chain ladder of the reported counts gives {counts.ultimate.sum():,.1f} claims in all."))
    return counts


def prices(paid: Triangle, trend: float, notes: list[Note], extra_ages: int = 0) -> Floats:
    """By origin and age, the level of payments against that of the latest diagonal."""
    years = paid.period_years(notes) if trend else 0.0
    return np.asarray((1 + trend) ** (paid.calendar(extra_ages) * years))


def check_latest_fit(paid: Triangle, actual: Floats, fitted: Floats, notes: list[Note]) -> None:
    """Unlike the chain ladder, these methods carry no inflation forward unless they are told of it."""
    latest = (paid.calendar() == 0) & np.isfinite(actual - fitted)
    if (expected := fitted[latest].sum()) > 0 and abs(miss := actual[latest].sum() / expected - 1) > _MISFIT:
        side = "above" if miss > 0 else "below"
        notes.append(Note(f'The latest payments are {abs(miss):.0%} {side} those fitted. Check "trend".', True))
