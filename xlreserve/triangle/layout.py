"""Finding the amounts in a range: which rows and columns are titles, labels, totals or margins."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from xlreserve.cells import Cell, shown
from xlreserve.errors import Note, ReserveError, listed
from xlreserve.triangle.asides import (
    are_alike,
    are_factors,
    is_remark,
    is_summary,
    is_text,
    is_total,
    numbers_columns,
    summaries,
)
from xlreserve.triangle.grid import Grid, Mask, occupied
from xlreserve.triangle.labels import PRIOR, age, look_like_ages
from xlreserve.triangle.periods import is_run, months, origin_months

_MOST_TITLE_ROWS = 20
_SETTLE = 'Give the option "labels" as "none", "rows", "columns" or "both".'


@dataclass
class Layout:
    """Places in the range, counted from 0."""

    rows: list[int]
    columns: list[int]
    header: int | None = None
    label_column: int | None = None
    notes: list[Note] = field(default_factory=list)


def find_layout(grid: Grid, labels: str) -> Layout:
    filled = grid.filled()
    layout = Layout(occupied(filled, 1), occupied(filled, 0))
    _require_amounts(grid, layout)
    if labels != "none":
        _drop_numbered_titles(grid, layout, filled)
    if labels in ("auto", "columns", "both"):
        layout.header = _find_header(grid, layout, forced=labels != "auto")
    _drop_text_rows(grid, layout, filled)
    _require_amounts(grid, layout)
    if labels in ("auto", "rows", "both"):
        layout.label_column = _find_label_column(grid, layout, forced=labels != "auto")
    _drop_other_columns(grid, layout, labels)
    _drop_summary_rows(grid, layout)
    _require_amounts(grid, layout)
    _keep_gaps(layout)
    return layout


def _require_amounts(grid: Grid, layout: Layout) -> None:
    if not layout.rows or not layout.columns:
        seen = next((f" It holds {shown(cell)}." for cell in grid.others.values()), "")
        raise ReserveError(f"The range holds no amounts.{seen} Select a triangle: origins down, ages across.")


def _drop_numbered_titles(grid: Grid, layout: Layout, filled: Mask) -> None:
    """Leave out the rows at the top whose numbers are no amounts: column numbers, and a title's year or units."""
    top = layout.rows[:_MOST_TITLE_ROWS]
    numbers = grid.numbers.take(top, 0)
    titles = [top[i] for i in occupied(numbers == -2, 1) if numbers_columns(numbers[i])]
    counts = np.add.reduce(numbers == numbers, 1).tolist()
    start = next((index for index, count in enumerate(counts) if count > 1), 0)
    if start and counts[start] > 3 and counts[start] == max(counts) > counts[-1]:  # the oldest origin is first
        for i in range(start):
            cells = grid.row(top[i], layout.columns[:2])
            is_titled = is_text(cells[0]) or months(cells) != [None, None]
            if is_titled and any(isinstance(it, float) for it in cells) and not _continues(grid, layout, i):
                titles.append(top[i])
    if titles:
        layout.notes.append(_passed_over(sorted(titles)))
        layout.rows = [row for row in layout.rows if row not in titles]
        layout.columns = occupied(filled[layout.rows], 0)
        _require_amounts(grid, layout)


def _passed_over(rows: list[int]) -> Note:
    return Note(f"Titles or remarks were passed over, in row {listed([row + 1 for row in rows])} of the range.")


def _find_header(grid: Grid, layout: Layout, forced: bool) -> int | None:
    """The row of ages: the last heading above the first row of amounts."""
    header, has_ages = None, False
    for index, row in enumerate(layout.rows[: min(_MOST_TITLE_ROWS, len(layout.rows) - 1)]):
        cells = grid.row(row, layout.columns)
        numbers = [cell for cell in cells if isinstance(cell, float)]
        texts = [cell for cell in cells if not isinstance(cell, float) and is_text(cell)]
        if len(texts) > len(numbers) and not (numbers and len(set(texts[1:])) == 1 < len(texts) - 1):
            ages = len({it for it in texts if isinstance(it, date) or age(it) is not None}) > 1 or is_run(months(texts))
            ages, share = ages or look_like_ages(numbers), 1 - cells.count(None) / len(cells)
            if share >= 0.5 if ages else (share >= 0.75 and not numbers[1:] and not has_ages):
                header, has_ages = row, ages
        elif has_ages:
            are_headings = len(numbers) > 3 and (look_like_ages(numbers) or _are_periods(numbers))
            if not (are_headings and _has_corner(grid, layout, index, cells)):
                break
            header = row  # ages given twice, say as lags and then in months
        elif _heads_columns(grid, layout, index, cells, forced):
            header, has_ages = row, True
        elif len(numbers) > max(1, len(texts)) and not is_summary(cells[0]):  # a title may be "Valued at, 2024"
            return row if forced and header is None else header
    return layout.rows[0] if forced and header is None else header


def _heads_columns(grid: Grid, layout: Layout, index: int, cells: Sequence[Cell], forced: bool) -> bool:
    """Whether a row of numbers is ages, or valuation periods, and not the first origin."""
    numbers = [cell for cell in cells if isinstance(cell, float)]
    widest = np.isfinite(grid.numbers[layout.rows[index + 1 :]]).sum(1).max() if None in cells[1:] else 0
    if 2 * len(numbers) < widest and not forced:  # as the newest origins are, when they come first
        return False
    if _has_corner(grid, layout, index, cells) or (len(numbers) > 2 and _are_periods(numbers)):
        return True
    if not look_like_ages(numbers) and not (numbers[:1] == [0] and look_like_ages(numbers[1:])):
        return False
    below = grid.numbers[layout.rows[index + 1 :]][:, [c for c, it in zip(layout.columns, cells, strict=True) if it]]
    if forced:
        return True
    if is_text(cells[0]) and _continues(grid, layout, index):
        return False
    if np.nanmax(np.abs(below), initial=0) > 20 * numbers[-1] or (len(numbers) > 3 and np.isfinite(below[:, -1]).any()):
        return True
    raise ReserveError(f"The row {listed([shown(n) for n in numbers])} could be ages or amounts. {_SETTLE}")


def _has_corner(grid: Grid, layout: Layout, index: int, cells: Sequence[Cell]) -> bool:
    """Whether numbers stand beside a blank or a heading that has origin labels under it."""
    if isinstance(cells[0], float) or (cells[0] is not None and _continues(grid, layout, index)):
        return False
    numbers = [cell for cell in cells if isinstance(cell, float)]
    if len(numbers) < 2:
        return False
    if look_like_ages(numbers):
        return True
    under = [it for it in grid.column(layout.columns[0], layout.rows[index + 1 :]) if it and not is_summary(it)]
    regular = 0 <= numbers[0] < numbers[-1] <= 40_000 and len(set(np.diff(numbers))) == 1
    return (regular or _names_origins(cells[0])) and (is_run(origin_months(under)) or _counts(under))


def _names_origins(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.match(r"(?i)(origin|accident|underwriting|policy|year|ay|uw)\D*$", cell))


def _continues(grid: Grid, layout: Layout, index: int) -> bool:
    """Whether a row's first cell is a label of the same kind as the one under it."""
    first, second = grid.column(layout.columns[0], layout.rows[index : index + 2])
    if isinstance(first, str) and PRIOR.search(first):
        return True
    alike = isinstance(first, str) and isinstance(second, str) and re.sub(r"\d", "", first) == re.sub(r"\d", "", second)
    return alike or (isinstance(first, str | date) and is_run(months([first, second])))


def _drop_text_rows(grid: Grid, layout: Layout, filled: Mask) -> None:
    """Leave out what stands above the header or the first amounts, and remarks under the last."""
    if layout.header is None and not grid.others:
        return
    rows = [row for row in layout.rows if layout.header is None or row > layout.header]
    has_numbers = set(occupied(np.isfinite(grid.numbers), 1))
    amounts = [row for row in rows if row in has_numbers]
    for end in (0, -1):
        while rows and rows[end] not in has_numbers and is_remark(grid.row(rows[end], layout.columns)):
            if amounts and any(map(are_alike, *(grid.row(it[end], layout.columns[:2]) for it in (rows, amounts)))):
                break  # an origin with no amounts
            rows.pop(end)
    if left_out := [row for row in layout.rows if row not in rows and row != layout.header]:
        layout.notes.append(_passed_over(left_out))
    layout.rows = rows
    layout.columns = occupied(filled[rows if layout.header is None else [layout.header, *rows]], 0)


def _counts(cells: Sequence[Cell]) -> bool:
    """Whether the cells number the rows, upwards or downwards."""
    ends = (cells[0], cells[-1]) if len(cells) > 1 else ()
    if 0.0 not in ends and 1.0 not in ends and len(cells) < 4:
        return False
    if not all(isinstance(cell, float) and cell.is_integer() for cell in cells[:2]):
        return False
    counts = [int(cell) if isinstance(cell, float) and cell.is_integer() else None for cell in cells]
    if {0, 99} <= set(counts) and len(counts) < 100:  # two-digit years
        counts = [count if count is None else (count + 50) % 100 for count in counts]
    return is_run(counts, (1,))


def _find_label_column(grid: Grid, layout: Layout, forced: bool) -> int | None:
    """The column of origins: among those left of the amounts, one of periods, or else the first whose labels differ."""
    leading: list[tuple[bool, int]] = []
    for column in layout.columns[:-1]:
        cells = grid.column(column, layout.rows)
        cells = [it for it in cells if isinstance(it, float) or (it is not None and not is_summary(it))]
        heading = None if layout.header is None else grid.cell(layout.header, column)
        if _are_periods(cells) and not (leading and isinstance(heading, float)):
            return column
        if grid.others and 2 * sum(map(is_text, cells)) > len(cells):
            leading.append((len(set(cells)) < len(layout.rows) / 2, column))
        elif _is_corner(grid, layout, heading, bool(leading)):
            if heading is None or _names_origins(heading) or not _are_uneven(cells):
                leading.append((len(set(cells)) < len(layout.rows) / 2, column))
        elif not leading and (heading is None or heading == 0) and _counts(cells):
            return column if forced or _counts_are_labels(grid, layout, cells) else None
        else:
            break
    return min(leading)[1] if leading else layout.columns[0] if forced else None


def _are_periods(cells: Sequence[Cell]) -> bool:
    if len(cells) < 2 or _far_apart(cells):
        return False
    found = origin_months(cells)
    return is_run(found) or (len(cells) > 5 and is_run(sorted({month or 0 for month in found})))


def _are_uneven(cells: Sequence[Cell]) -> bool:
    """Whether numbers move as amounts do, and as no labels would."""
    moves = np.diff([cell for cell in cells if isinstance(cell, float)])
    return len(set(moves.tolist())) > max(1, len(moves) / 2) and np.abs(moves).min() > 1


def _far_apart(cells: Sequence[Cell]) -> bool:
    """Whether the first two of a column of numbers already show that they are amounts."""
    first, second = cells[:2]
    if not (isinstance(first, float) and isinstance(second, float)):
        return False
    widest = 150_000 if first > 1e7 else 1500 if first > 2200 else 300  # for 20240101, a serial date and a year
    return min(first, second) < 1900 or abs(first - second) > widest


def _is_corner(grid: Grid, layout: Layout, heading: Cell, after_labels: bool) -> bool:
    """Whether a column's heading shows that it holds no amounts."""
    if layout.header is None or age(heading) is not None or months([heading]) != [None]:
        return False
    numbered = any(age(cell) is not None for cell in grid.row(layout.header, layout.columns))
    return numbered or (not after_labels and (heading is None or _names_origins(heading)))


def _counts_are_labels(grid: Grid, layout: Layout, cells: Sequence[Cell]) -> bool:
    count, beside = len(cells), np.abs(grid.numbers[layout.rows, layout.columns[1]])
    lowest = min(cell for cell in cells if isinstance(cell, float))
    if lowest > 1 and not (beside[[0, -1]] > 0).all():  # they could be the first age of a triangle
        if lowest >= 100:
            return False
    elif np.nanmax(beside, initial=0) > 20 * count or (count > 3 and count == len(layout.columns) - 1):
        return True
    raise ReserveError(f"The first column counts up or down by one, and could be origins or amounts. {_SETTLE}")


def _drop_other_columns(grid: Grid, layout: Layout, labels: str) -> None:
    """Keep the columns of ages, and leave out premiums, totals and the like beside them."""
    columns = [c for c in layout.columns if layout.label_column is None or c > layout.label_column]
    if layout.header is not None:
        headings = dict(zip(columns, grid.row(layout.header, columns), strict=True))
        if all(isinstance(heading, float) for heading in headings.values()):
            layout.columns = columns
            return
        ages = [c for c, it in headings.items() if age(it) is not None or months([it]) != [None]]
        dated = [c for c in ages if months([headings[c]]) != [None]]
        if len(dated) < len(ages) / 3:  # such as "Paid at 31/12/2024" beside the ages
            ages = [c for c in ages if c not in dated or isinstance(headings[c], float)]
        if labels != "auto" or len(ages) < 2:
            ages = columns
        asides = summaries(headings)
        ages = [c for c in ages if c not in asides]
        if ages:
            ages = _with_neighbours(grid, layout, ages, headings)
        # A blank or an error among the ages must not take its amounts out with it.
        strays = [c for c in columns if c not in ages and c not in asides]
        for column in strays:
            if ages and (ages[0] < column < ages[-1] or not is_text(headings[column])):
                _refuse_unless_empty(grid, layout, column, headings[column])
        if others := [shown(it) for c, it in headings.items() if c not in ages and it is not None]:
            layout.notes.append(Note(f"Columns that are not ages were left out: {listed(others)}."))
        columns = ages
    layout.columns = columns


def _with_neighbours(grid: Grid, layout: Layout, ages: list[int], headings: dict[int, Cell]) -> list[int]:
    """The columns of ages, with a last one headed in words (`Ult`) if it continues the staircase."""
    known = np.isfinite(grid.numbers[layout.rows])
    before, after = ages[0] - 1, ages[-1] + 1
    is_unclear = before in headings and is_text(headings[before]) and not is_summary(headings[before])
    if is_unclear and (known[:, before] & ~known[:, ages].any(1)).any():
        raise ReserveError(
            f'The column "{shown(headings[before])}" could be the first age. If it is, give the option "labels" as '
            '"both"; if not, leave it out of the range.'
        )
    if is_text(headings.get(after)):
        reached = known[known[:, ages[-1]], after]
        if 0 < reached.sum() == known[:, after].sum() and np.count_nonzero(np.diff(reached)) == 1:
            oldest = np.flatnonzero(known[:, ages[-1]])[0] == 0
            return [*ages, after] if reached[0 if oldest else -1] else ages
    return ages


def _refuse_unless_empty(grid: Grid, layout: Layout, column: int, heading: Cell) -> None:
    if np.isfinite(grid.numbers[layout.rows, column]).any():
        raise ReserveError(
            f"Column {column + 1} of the range holds amounts, but is headed by {shown(heading)}, which is no age. "
            "Give it its age, or leave it out of the range."
        )


def _drop_summary_rows(grid: Grid, layout: Layout) -> None:
    labels: dict[int, Cell] = {}
    if layout.label_column is not None:
        labels = dict(zip(layout.rows, grid.column(layout.label_column, layout.rows), strict=True))
    dropped = {row: shown(labels[row]) for row in summaries(labels)}
    rows = [row for row in layout.rows if row not in dropped]
    if len(rows) > 2 and len(layout.columns) > 1:
        if (first := _first_of_factors(grid, rows, layout.columns, labels)) < len(rows):
            dropped[rows[first]], rows = f"the factors from row {rows[first] + 1} of the range", rows[:first]
        final = [cell for cell in grid.column(layout.columns[-1], rows) if cell is not None]
        for end in (-1, 0) if len(final) > 1 < len(rows) - 1 else ():  # a total gives the last age a second amount
            if _is_total(grid, rows if end else rows[::-1], layout.columns, labels.get(rows[end])):
                dropped[rows.pop(end)] = "the column totals"
                break
    if dropped:
        layout.notes.append(Note(f"Rows that are not origins were left out: {listed(list(dropped.values()))}."))
    layout.rows = rows


def _first_of_factors(grid: Grid, rows: list[int], columns: list[int], labels: dict[int, Cell]) -> int:
    """Where the rows of factors or link ratios under the triangle begin, with their own headings."""
    if not any(0 < number < 50 and number % 1 for number in grid.numbers[rows[-1]].tolist()):
        return len(rows)
    block, first = grid.numbers[rows][:, columns], len(rows)
    found = months([labels.get(row) for row in rows])
    for index in range(len(rows) - 1, 1, -1):
        repeats = rows[index] in labels and labels[rows[index]] in [labels[row] for row in rows[:index]]
        is_origin = found[index] is not None or isinstance(labels.get(rows[index]), float)
        if is_origin and not repeats:
            break
        is_heading = first < len(rows) and bool(labels) and np.isnan(block[index]).all()
        if not (is_heading or are_factors(block[index], block[: min(index, len(rows) // 2)], 1 if repeats else 2)):
            break
        first = index
    return first


def _is_total(grid: Grid, rows: list[int], columns: list[int], label: Cell) -> bool:
    """Whether the last of these rows adds up the others, in whatever language it is labelled."""
    if label is not None and (not isinstance(label, str) or len(rows) < 4):
        return False
    return isinstance(grid.cell(rows[-1], columns[-1]), float) and is_total(grid.numbers[rows][:, columns])


def _keep_gaps(layout: Layout) -> None:
    """Without labels, an empty row or column among the amounts still counts as an origin or an age."""
    if layout.label_column is None:
        layout.rows = list(range(layout.rows[0], layout.rows[-1] + 1))
    if layout.header is None:
        layout.columns = list(range(layout.columns[0], layout.columns[-1] + 1))
