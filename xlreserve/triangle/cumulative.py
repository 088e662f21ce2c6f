"""Noticing amounts that were given as cumulative and do not behave so.

Cumulative amounts settle at the later ages, near their peak. Increments fall away and stay erratic. The limits are
set so that few Schedule P incurred triangles, which often fall as bulk reserves are released, are refused.
"""

import numpy as np

from xlreserve.errors import Note, ReserveError
from xlreserve.triangle.diagonal import last_true
from xlreserve.triangle.grid import Floats, occupied

_CURE = 'Give the option "incremental" as TRUE, or as FALSE if they are cumulative.'


def check_cumulative(values: Floats, notes: list[Note], refuse: bool = True) -> None:
    """Refuse amounts that are plainly incremental, and warn of those that may be."""
    ratios = values[:, 1:] / values[:, :-1]
    falls = np.count_nonzero((ratios < 0.97) & (ratios > -np.inf))
    if not falls or (share := falls / np.count_nonzero(np.isfinite(ratios))) < 0.2:
        return
    with_losses = occupied(np.abs(values) > 0, 1)
    older = values[with_losses[: (len(with_losses) + 1) // 2]]
    last, sizes = last_true(older == older), np.abs(older)
    kept = sizes[np.arange(len(older)), last].sum() / np.nanmax(sizes, axis=1).sum()
    late = np.arange(1, values.shape[1]) >= (last[:, None] + 1) // 2
    level = np.nansum(np.maximum(sizes[:, 1:], sizes[:, :-1]) * late)
    unrest = np.nansum(np.abs(np.diff(older)) * late) / level if level else 1.0
    finding = f"The amounts look incremental: the older origins end at {kept:.0%} of their peak."
    is_plain = kept < 0.15 or (kept < 0.5 and unrest > 0.25) or (kept < 0.7 and share > 0.9)
    if refuse and is_plain and falls > 1 and share >= 0.35:
        raise ReserveError(f"{finding} {_CURE}")
    if kept < 0.5 or (kept < 0.8 and (unrest > 0.2 or share > 0.75)):
        notes.append(Note(f"{finding} They were read as cumulative. {_CURE}", True))


def check_first_age(values: Floats) -> None:
    """Refuse a first column without a heading that is far above the second, from which the amounts then rise."""
    if min(values.shape) < 4 or not values[0, 1] < 0.7 * values[0, 0]:
        return
    rises = values[:, 2] > values[:, 1]
    if (values[:, 1] < 0.7 * values[:, 0]).all() and 2 * np.count_nonzero(rises) > len(values):
        raise ReserveError(
            "The first column stands apart from the triangle, as premiums or labels would. Leave it out of the range, "
            'or, if it is the first age, give the option "incremental" as FALSE.'
        )


def check_increments(values: Floats, notes: list[Note]) -> None:
    """Warn of increments that rise and then level off, as cumulative amounts do."""
    ratios = values[:, 1:] / values[:, :-1]
    ratios = ratios[np.isfinite(ratios)]
    if len(ratios) > 5 and (ratios >= 0.98).mean() >= 0.95 and (ratios < 1.1).any() and (ratios > 1.1).any():
        text = 'The increments hardly ever fall with age. If they are cumulative already, leave "incremental" out.'
        notes.append(Note(text, True))


def check_orientation(values: Floats, notes: list[Note]) -> None:
    """Warn if amounts accumulate down the columns and not along the rows."""
    if len(values) < 4 or (falls := np.count_nonzero(values[:, 1:] < values[:, :-1])) < len(values) // 2:
        return
    if 5 * np.count_nonzero(values[1:] < values[:-1]) < falls:
        notes.append(
            Note("The amounts rise down the columns, not along the rows. If ages run down, use TRANSPOSE.", True)
        )
