"""Several columns of long data, such as paid, incurred and premium, split into the same segments."""

from collections.abc import Mapping
from itertools import tee
from typing import Any, NamedTuple

from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Settings
from xlreserve.reading.lists import TOP_ROWS
from xlreserve.reading.long import ColumnNames, Segment, read_segments
from xlreserve.reading.long.headings import ROLES, find_header
from xlreserve.reading.long.loading import as_table

TRIANGLES = ("incurred", "paid", "reported", "closed", "reported_counts", "closed_counts")
BY_ORIGIN = ("premium", "loss_ratio")


class Bundle(NamedTuple):
    """One segment, as each column gives it."""

    key: tuple[str, ...]
    amount: str  # the heading of the first column of amounts
    first: Segment
    others: Mapping[str, Segment]  # by heading

    def column(self, heading: str) -> Segment:
        if heading not in self.others:
            raise ReserveError(f'It has no rows with a figure under "{heading}". Fill that column in.')
        return self.others[heading]


def named_columns(options: Mapping[str, Any]) -> dict[str, str]:
    """Those options that take amounts and were given text, which is then a column's heading."""
    return {name: it for name, it in options.items() if name in (*TRIANGLES, *BY_ORIGIN) and isinstance(it, str)}


def read_bundles(
    data: Any, names: ColumnNames, columns: Mapping[str, str], settings: Settings, notes: list[Note]
) -> list[Bundle]:
    """`columns` gives a heading for some of `TRIANGLES` and `BY_ORIGIN`. The data is read once."""
    by_origin = [heading for name, heading in columns.items() if name in BY_ORIGIN]
    readings = {it: names._replace(amount=it) for name, it in columns.items() if name in TRIANGLES}
    readings |= {it: names._replace(premium=it) for it in by_origin[1:]}
    with as_table(data, notes) as opened:
        top, table = opened.peek(TOP_ROWS)
        main, *copies = [table._replace(rows=it) for it in tee(table.rows, 1 + len(readings))] if readings else [table]
        firsts = read_segments(main, names._replace(premium=next(iter(by_origin), None)), settings, notes)
        found = {heading: {it.key: it for it in firsts} for heading in by_origin[:1]}
        for (heading, reading), copy in zip(readings.items(), copies, strict=True):
            own: list[Note] = []
            found[heading] = {it.key: it for it in read_segments(copy, reading, settings, own)}
            notes += [note for note in own if note.warning and note not in notes]
        header, places = find_header(top, list(zip(ROLES, names[:3], strict=True)))
    amount = names.amount or str(top[header][places[ROLES.index("amount")]]).strip()
    return [
        Bundle(it.key, amount, it, {heading: own[it.key] for heading, own in found.items() if it.key in own})
        for it in firsts
    ]
