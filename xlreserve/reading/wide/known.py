"""Deciding which cells are known: the rules for blanks, zeros, placeholders and bad cells round the diagonal."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlreserve.base.arrays import Ints, Mask, last_true
from xlreserve.base.cells import shown
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.reading.grid import LARGEST_AMOUNT, is_placeholder, occupied
from xlreserve.reading.wide.block import Block
from xlreserve.reading.wide.diagonal import Diagonal, even_diagonal, find_diagonal
from xlreserve.triangle.labels import Label


class BadCell(NamedTuple):
    origin: Label
    age: Label
    content: str


class BadCells(ReserveError):
    """Cells among the data that are not amounts. The message names the first, and `cells` lists them all."""

    def __init__(self, message: str, cells: tuple[BadCell, ...] = ()) -> None:
        super().__init__(message)
        self.cells = cells


def settle_known(block: Block, incremental: bool, has_origins: bool) -> tuple[Diagonal, int]:
    """Blank what is not yet known and trim empty origins and ages, in place. Also returns the first age kept."""
    names = block.origins if has_origins else [f"Origin {origin}" for origin in block.origins]
    values = block.values
    known = values == values
    bad = {place: shown(cell) for place, cell in block.others.items() if not is_placeholder(cell)}
    if np.count_nonzero(huge := np.abs(values) > LARGEST_AMOUNT):
        bad |= {(i, j): f"{values[i, j]:g}, which is too large" for i, j in np.argwhere(huge).tolist()}
    _refuse_cells(block, names, bad, "Correct the cell, or clear it to leave it out.")
    last_known = last_true(known)
    last_nonzero = last_known if np.count_nonzero(values) == values.size else last_true(known & (values != 0))
    if not np.count_nonzero(known):
        raise ReserveError("The range holds labels but no amounts. Enter the triangle: origins down, ages across.")
    places = block.origin_places, block.age_places
    diagonal = even_diagonal(last_known, *places) or find_diagonal(
        last_known, last_nonzero, *places, incremental, block.labelled_step
    )
    if diagonal.last is not last_known or np.count_nonzero(known) < sum(last_known.tolist()) + len(known):
        _refuse_two_triangles(known)
    if block.others:
        reach = np.maximum(diagonal.last, last_nonzero)
        past = {(i, j): shown(cell) for (i, j), cell in block.others.items() if j <= reach[i]}
        cure = "That period is past: enter the amount, 0 for none, or clear the cell to leave it out."
        _refuse_cells(block, names, past, cure)
    if last_known[-1] == values.shape[1] - 1 and len(values) > 2:
        _refuse_filled_future(block, known, incremental)
    if diagonal.last is not last_known:
        _blank_future_zeros(block, diagonal.last, last_nonzero)
        _check_against(diagonal, block, names)
    return _trim(block, names, diagonal)


def _refuse_cells(block: Block, names: Sequence[Label], bad: dict[tuple[int, int], str], cure: str) -> None:
    if bad:
        (i, j), more = min(bad), f" {len(bad) - 1:,} more cells are like it." * (len(bad) > 1)
        cells = tuple(BadCell(block.origins[i], block.ages[j], bad[i, j]) for i, j in sorted(bad))
        raise BadCells(f"{names[i]} at age {block.ages[j]} holds {bad[i, j]}. {cure}{more}", cells)


def _refuse_two_triangles(known: Mask) -> None:
    """Refuse a staircase that comes twice, with no labels that would show it."""
    for lines, where in ((known, "one above the other"), (known.T, "side by side")):
        for half in (len(lines) // 2, len(lines) // 2 - 1):  # a gap or labels may lie between
            alike = half > 2 and lines[:half].tobytes() == lines[-half:].tobytes()
            if alike and len(set(lines[:half].sum(1).tolist())) > 2:
                raise ReserveError(f"The range holds two triangles, {where}. Select one.")


def _refuse_filled_future(block: Block, known: Mask, incremental: bool) -> None:
    """Refuse the layouts that would pass for a triangle with nothing left to pay."""
    values = block.values
    count, width = values.shape
    if width < 3:
        return
    moving = known & (values != 0)
    if known[:, -1].all() and 2 * (~known[:, -2] | (moving[:, -1] & ~moving[:, -2])).sum() >= count:
        raise ReserveError(
            "The last column stands apart from the triangle, as totals would. Leave it out of the range, "
            'or head the columns with their ages and that one "Total".'
        )
    starts = moving.argmax(1)[moving.any(1)]
    if len(starts) > 2 and moving[-1, -1] and (np.diff(starts) > 0).mean() >= 0.8:
        raise ReserveError(
            "Each origin starts further right than the one before, as in a layout by calendar period. "
            "Label the origins and head the columns with their years or dates, or move each row to the first age."
        )
    if not incremental and known.all() and values[-1, -1]:
        changes = last_true(np.diff(values, axis=1, prepend=0.0) != 0)
        ends = find_diagonal(last_true(known), changes, block.origin_places, block.age_places, True).last
        if (changes <= ends).all() and (changes[-3:] == ends[-3:]).all() and ends[-2] < width - 1:
            raise ReserveError(
                "Below the latest diagonal each origin repeats its latest amount, which would be read as no more "
                'development. Clear those cells; for increments, give the option "incremental" in place of sums.'
            )


def _blank_future_zeros(block: Block, reached: Ints, last_nonzero: Ints) -> None:
    beyond = np.arange(block.values.shape[1]) > np.maximum(reached, last_nonzero)[:, None]
    zeros = beyond & (block.values == 0)
    if zeros.any():
        block.values[zeros] = np.nan
        block.notes.append(Note(f"{zeros.sum():,} zeros below the latest diagonal were read as not yet known."))


def _check_against(diagonal: Diagonal, block: Block, names: Sequence[Label]) -> None:
    """Warn of origins that end before or after the diagonal, and refuse an amount that is stranded beyond it."""
    last = last_true(block.values == block.values)
    for i in np.flatnonzero(last > diagonal.last).tolist():
        between = block.values[i, diagonal.last[i] + 1 : last[i]]
        if not (np.abs(between) > 0).all() or (i and last[i] > max(last[i - 1], diagonal.last[i - 1]) >= 0):
            raise ReserveError(
                f"{names[i]} at age {block.ages[last[i]]} holds an amount beyond the latest diagonal. "
                "Clear the cell, or leave its row out if it is not an origin."
            )
    for ends, wording in ((last > diagonal.last, "beyond"), ((last < diagonal.last) & (last >= 0), "short of")):
        if ends.any():
            places = listed([f"{block.origins[i]} at age {block.ages[last[i]]}" for i in ends.nonzero()[0]])
            text = f"The latest amount of {places} is {wording} the latest diagonal, and is projected from there."
            block.notes.append(Note(text, True))


def _trim(block: Block, names: Sequence[Label], diagonal: Diagonal) -> tuple[Diagonal, int]:
    known = block.values == block.values
    rows, columns = occupied(known, 1), occupied(known, 0)
    if not rows:
        raise ReserveError("The range holds no amounts on or above its diagonal. Select the whole triangle.")
    if np.count_nonzero(known[:, -1]) == len(rows):
        block.notes.append(Note("Every origin has reached the last age, so only a tail can give a reserve.", True))
    if (len(rows), len(columns)) == known.shape:
        return diagonal, 0
    if empty := sorted(set(range(rows[0], rows[-1])) - set(rows)):
        raise ReserveError(f"{names[empty[0]]} has no amounts. Enter zeros if it had no claims.")
    if left_out := [origin for i, origin in enumerate(block.origins) if not rows[0] <= i <= rows[-1]]:
        block.notes.append(
            Note(f"Origins with no amounts were left out, and have no reserve: {listed(left_out)}.", True)
        )
    kept, ages = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
    time = diagonal.time - diagonal.step * block.origin_places[kept][0] - block.age_places[ages][0]
    block.values, block.ages = block.values[kept, ages], block.ages[ages]
    block.origins, block.rows = block.origins[kept], block.rows[kept]
    block.origin_places = block.origin_places[kept] - block.origin_places[kept][0]
    block.age_places = block.age_places[ages] - block.age_places[ages][0]
    written = {(i - rows[0], j - columns[0]): text for (i, j), text in block.written.items()}
    block.written = {(i, j): text for (i, j), text in written.items() if 0 <= i < len(rows) and j < len(block.ages)}
    return diagonal._replace(time=time), columns[0]
