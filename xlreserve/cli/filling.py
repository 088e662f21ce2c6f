"""A command's file and its name=value words as a workbook's inputs. A value may name a column of long data."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from xlreserve.base.errors import Note, ReserveError
from xlreserve.cli.recalling import record
from xlreserve.cli.source import Source
from xlreserve.cli.words import read_word
from xlreserve.reading.files import Location
from xlreserve.workbook import carrying, sources
from xlreserve.workbook.template import Inputs

_TRIANGLES = ("incurred", "paid", "reported", "closed")
_BY_ORIGIN = ("premium", "loss_ratio")


def read_inputs(source: Source | None, options: dict[str, str], notes: list[Note]) -> Inputs:
    if source is None:
        beside = Location(Path())
        return sources.from_triangle(
            None, {name: _value(name, it, beside, None, notes) for name, it in options.items()}, notes
        )
    path = source.location.path
    if not source.described() and carrying.is_template(path):
        if options:
            raise ReserveError(f'The inputs come from {path.name}. Change "{min(options)}" in the new workbook.')
        return carrying.from_workbook(path, notes)
    source, options = source.with_options(options)
    rows, values = source.triangle(notes)
    columns = {}
    for name, word in options.items():
        value = _value(name, word, source.location, source.options.get("decimal"), notes)
        values[name] = _column(source, name, value, notes) if isinstance(value, str) else value
        if name in (*_TRIANGLES, *_BY_ORIGIN) and (isinstance(value, str) or word.startswith("@")):
            columns[name] = word
    inputs = sources.from_triangle(rows, {"source": path.name, **values}, notes)
    return replace(inputs, ranges={**inputs.ranges, "Reading": record(source, columns) or None})


def _value(name: str, word: str, beside: Location, decimal: str | None, notes: list[Note]) -> Any:
    return word if name in sources.TEXTS else read_word(word, beside, decimal, notes)


def _column(source: Source, name: str, heading: str, notes: list[Note]) -> Any:
    """What the column of that heading holds, if the option takes amounts."""
    if name not in (*_TRIANGLES, *_BY_ORIGIN):
        return heading
    own: list[Note] = []
    try:
        if name in _BY_ORIGIN:
            return source.segment(own, heading).by_origin(name)
        rows = replace(source, names=source.names._replace(amount=heading)).triangle(own)[0]
    except ReserveError as refusal:
        raise ReserveError(f'"{name}" was taken to be the column "{heading}" of long data. {refusal}') from None
    notes += [note for note in own if note.warning]
    return rows
