"""Long data from a file or a DataFrame, split into segments. Only the columns that are needed are held."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xlreserve.base.arrays import Ints, Mask
from xlreserve.base.cells import Cell, as_number, as_rows, shown
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.base.options import Settings
from xlreserve.reading.files import Location, Table, open_table
from xlreserve.reading.lists import TOP_ROWS, record_headings
from xlreserve.reading.long.columns import Column, Columns, Encoder, combined, read_amounts
from xlreserve.reading.long.headings import ROLES, check_amount_heading, find_header, is_long_header
from xlreserve.reading.long.margins import is_total, record_rows, total_segment
from xlreserve.reading.long.records import read_records
from xlreserve.reading.long.segment import Segment, split
from xlreserve.triangle.labels import as_label

MAX_RECORDS = 20_000_000
MAX_SEGMENTS = 100_000
BLANK_KEY = "(blank)"
_BATCH = 500


class ColumnNames(NamedTuple):
    """Headings. Where one of the first three is None, the column is found by the usual words for it."""

    origin: str | None = None
    development: str | None = None
    amount: str | None = None
    by: Sequence[str] = ()
    where: Mapping[str, Sequence[str]] = {}  # only the rows that hold one of these values in each of these columns
    premium: str | None = None


def looks_long(table: Table) -> tuple[bool, Table]:
    """Whether the top has the usual headings of long data, or is plainly records, and the table with no row used up."""
    top, table = table.peek(TOP_ROWS)
    return any(map(is_long_header, top)) or bool(record_headings(top)), table


def read_segments(data: Any, names: ColumnNames, settings: Settings, notes: list[Note]) -> list[Segment]:
    """The segments of a Table, a Location, a path, a DataFrame or rows with a header, in the order of their keys."""
    wanted = [
        *zip(ROLES, names[:3], strict=True),
        *(("by", name) for name in names.by),
        *(("where", name) for name in names.where),
        *[("premium", names.premium)] * bool(names.premium),
    ]
    with as_table(data, notes) as table:
        numbers, loaded, headings = _load(table, wanted, notes)
        rows = record_rows(Columns(numbers, *loaded[:3]), settings, table.separator, notes)
        numbers, loaded = numbers[rows], [column.take(rows) for column in loaded]
        keys = [column.map(_key) for column in loaded[3 : 3 + len(names.by) + len(names.where)]]
        chosen = _chosen(names.where, keys[len(names.by) :], len(numbers))
        developments = [(headings[it], loaded[it]) for it in (1, *range(len(wanted), len(loaded)))]
        records = read_records(Columns(numbers, *loaded[:3]), settings, table.separator, notes, developments)
        if settings.incremental is None:
            check_amount_heading(headings[2], records.axes.incremental)
        for name, column in zip(names.by, keys, strict=False):
            chosen &= ~total_segment(name, column, chosen, records.amounts, notes)
        groups, labels = _groups(names.by, keys[: len(names.by)], chosen, notes)
        premium = loaded[len(wanted) - 1]
        premiums = read_amounts(premium, settings.decimal, table.separator, notes)[0] if names.premium else None
    return list(split(records, groups, labels, premiums))


@contextmanager
def as_table(data: Any, notes: list[Note]) -> Iterator[Table]:
    """The rows of whatever `read_segments` takes. A file is open within the block."""
    if isinstance(data, Table):
        yield data
    elif isinstance(data, Location | str | Path):
        with open_table(data if isinstance(data, Location) else Location(Path(data)), notes) as table:
            yield table
    elif hasattr(data, "itertuples"):
        yield Table(chain([list(data.columns)], data.itertuples(index=False, name=None)))
    else:
        yield Table(iter(as_rows(data)))


def _load(
    table: Table, wanted: Sequence[tuple[str, str | None]], notes: list[Note]
) -> tuple[Ints, list[Column], list[str]]:
    """Each row's number, the columns that `find_header` finds, and their headings."""
    top = list(islice(table.rows, TOP_ROWS))
    header, places = find_header(top, wanted)
    if any(name is None for _, name in wanted):
        found = listed([f"{top[header][place]} as {role}" for role, place in zip(ROLES, places, strict=False)])
        notes.append(Note(f"The columns read were {found}."))
    rows, width = chain(top[header + 1 :], table.rows), len(top[header])
    encoders = [Encoder(index != ROLES.index("amount")) for index in range(len(places))]
    first = following = table.area.top + header + 2
    while batch := list(islice(rows, _BATCH)):
        if set(map(len, batch)) != {width}:
            batch = [_fitted(row, width, following + index, table) for index, row in enumerate(batch)]
        for encoder, place in zip(encoders, places, strict=True):
            encoder.add([row[place] for row in batch], only_text=bool(table.separator))
        if (following := following + len(batch)) - first > MAX_RECORDS:
            raise ReserveError(f"It has more than {MAX_RECORDS:,} rows. Split it, or add up the rows by month.")
    headings = [str(top[header][it]).strip() for it in places]
    return np.arange(first, following), [encoder.column() for encoder in encoders], headings


def _fitted(row: list[Any], width: int, number: int, table: Table) -> list[Any]:
    if table.separator and any(row[width:]):
        raise ReserveError(
            f"Row {number:,} has {len(row)} fields, and the header {width}. "
            f'Put quotation marks round any that holds "{table.separator}".'
        )
    return row + [""] * (width - len(row))


def _key(cell: Cell) -> str:
    return BLANK_KEY if cell is None else str(as_label(cell))


def _chosen(where: Mapping[str, Sequence[str]], columns: Sequence[Column], count: int) -> Mask:
    chosen = np.ones(count, dtype=bool)
    for (name, values), column in zip(where.items(), columns, strict=True):
        present = {str(cell).casefold() for cell in column.cells}
        folded = {value.strip().casefold() for value in values}
        if missing := sorted(folded - present):
            known = listed(sorted(map(str, column.cells)), 12)
            raise ReserveError(f'No row has "{shown(missing[0])}" for {name}. It holds {known}.')
        chosen &= np.array([str(cell).casefold() in folded for cell in column.cells])[column.codes]
    if where and not chosen.any():
        raise ReserveError(f"No row has the values asked of {listed(list(where))} together.")
    return chosen


def _groups(
    names: Sequence[str], columns: Sequence[Column], chosen: Mask, notes: list[Note]
) -> tuple[Ints, list[tuple[str, ...]]]:
    """Each row's segment, or -1, and the segments' keys."""
    ranks = []
    for name, column in zip(names, columns, strict=True):
        _check_keys(name, [str(cell) for cell in column.take(chosen).cells], notes)
        order = sorted(range(len(column.cells)), key=[_sorting(cell) for cell in column.cells].__getitem__)
        ranks.append(np.argsort(order)[column.codes[chosen]])
    groups = np.full(len(chosen), -1)
    groups[chosen] = combined(ranks, int(chosen.sum()))
    firsts = np.flatnonzero(chosen)[np.unique(groups[chosen], return_index=True)[1]].tolist()
    if len(firsts) > MAX_SEGMENTS:
        raise ReserveError(f"{listed(names)} makes {len(firsts):,} segments, and the limit is {MAX_SEGMENTS:,}.")
    return groups, [tuple(str(column.cell(row)) for column in columns) for row in firsts]


def _sorting(key: Cell) -> tuple[bool, float, str]:
    number = as_number(key)
    return number is None, number or 0, str(key).casefold()


def _check_keys(name: str, keys: list[str], notes: list[Note]) -> None:
    if BLANK_KEY in keys:
        notes.append(Note(f'Rows with no {name} make a segment of their own, "{BLANK_KEY}".', True))
    for key in filter(is_total, keys):
        notes.append(Note(f'The {name} "{shown(key)}" may be a sum of others. If so, totals count those twice.', True))
    seen: dict[str, str] = {}
    for key in keys:
        if (other := seen.setdefault(key.casefold(), key)) != key:
            notes.append(Note(f'"{shown(other)}" and "{shown(key)}" were kept apart as values of {name}.', True))
