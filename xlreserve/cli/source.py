"""FILE, and the options that say where its data lies and how to read it: the same for every command."""

import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from xlreserve.base.cells import Rows, shown
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import declared, resolve
from xlreserve.cli.words import file_and_cells
from xlreserve.reading import TriangleOptions, read_triangle
from xlreserve.reading.files import Location, open_table, table_cells
from xlreserve.reading.files.book import Area
from xlreserve.reading.files.titles import choose_one
from xlreserve.reading.long import READING, ColumnNames, LongOptions, Segment, looks_long, read_segments
from xlreserve.reading.wide.several import SeveralTriangles

_FILE, _LONG = "Reading the file", "Long data: a row for each record"
_PLACES = {
    "sheet": (_FILE, "NAME", "The sheet, if several hold data."),
    "range": (_FILE, "CELLS", "An address such as B2:K11, a defined name, a table or the title of a triangle."),
    "encoding": (_FILE, "NAME", "The code page of an old text file, such as cp1250."),
    "origin": (_LONG, "COLUMN", "The heading of the origin column."),
    "development": (_LONG, "COLUMN", "The heading of the column of ages, lags or dates."),
    "amount": (_LONG, "COLUMN", "The heading of the amount column."),
}


@dataclass(frozen=True)
class Source:
    location: Location
    names: ColumnNames = field(default_factory=ColumnNames)
    options: Mapping[str, Any] = field(default_factory=dict)  # of LongOptions

    def with_options(self, options: Mapping[str, Any]) -> tuple["Source", dict[str, Any]]:
        """The source with those of a command's name=value options that are about reading, and the others."""
        own = {name: value for name, value in options.items() if name in declared(LongOptions)}
        if twice := own.keys() & self.options.keys():
            raise ReserveError(f'"{min(twice)}" is given twice. Keep one.')
        others = {name: value for name, value in options.items() if name not in own}
        return replace(self, options={**self.options, **own}), others

    def described(self) -> dict[str, str]:
        """What the user gave, for the record."""
        places = dict(zip(_PLACES, (*self.location[1:], *self.names[:3]), strict=True))
        where = {f"where {name}": ", ".join(values) for name, values in self.names.where.items()}
        return {name: str(value) for name, value in {**places, **where, **self.options}.items() if value is not None}

    def triangle(self, notes: list[Note]) -> tuple[Rows, dict[str, Any]]:
        """One triangle's cells, from a wide or a long file, and the options that they must be read with."""
        settings = resolve(LongOptions, self.options)
        with open_table(self.location, notes) as opened:
            is_long, table = looks_long(opened)
            if not (is_long or any(self.names)):
                if stray := [name for name in self.options if name not in declared(TriangleOptions)]:
                    raise ReserveError(
                        f'"{stray[0]}" is for long data, and this was read as a triangle. '
                        "Leave it out, or name the columns with --origin, --development and --amount."
                    )
                rows = table_cells(table, settings.decimal, notes)
                options = {it: settings.in_force[it] for it in self.options}
                _refuse_several(rows, options, table.area)
                return rows, options
            segment = read_segments(table, self.names, settings, notes)[0]
        return segment.rows(notes), {"incremental": READING["incremental"]}

    def segment(self, notes: list[Note], premium: str | None = None) -> Segment:
        """The file's records, as one segment."""
        names = self.names._replace(premium=premium)
        return read_segments(self.location, names, resolve(LongOptions, self.options), notes)[0]


def _refuse_several(rows: Rows, options: dict[str, Any], area: Area) -> None:
    """Name several triangles by their addresses in the file. Any other refusal is left for the command to make."""
    try:
        read_triangle(rows, **options)
    except ReserveError as refusal:
        if isinstance(refusal, SeveralTriangles):
            raise choose_one(refusal.parts, area) from None


def with_source(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command FILE and the options above in place of its parameter `source`. FILE is optional if that is."""
    signature = inspect.signature(command, eval_str=True)
    help_text = "A CSV file or a workbook (.xlsx, .xlsm, .xls, .xlsb, .ods)."
    file = Annotated[Path | None, typer.Argument(metavar="FILE", help=help_text)]
    own = [it.replace(annotation=file) if it.name == "source" else it for it in signature.parameters.values()]
    added = [
        inspect.Parameter(f"source_{name}", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in _options()
    ]

    @functools.wraps(command)
    def run(**values: Any) -> None:
        given = {it.name.removeprefix("source_"): values.pop(it.name) for it in added}
        given = {name: value for name, value in given.items() if value not in (None, [])}
        if values["source"] is None and given:
            raise ReserveError(f"--{min(given).replace('_', '-')} says how to read a file. Give the file too.")
        command(**values | {"source": values["source"] and _source(values["source"], given)})

    run.__signature__ = signature.replace(parameters=[*own, *added])  # type: ignore[attr-defined]
    run.__annotations__ = {it.name: it.annotation for it in (*own, *added)}
    return run


def _options() -> Iterator[tuple[str, Any]]:
    def option(kind: Any, flag: str, panel: str, text: str, metavar: str | None = None) -> Any:
        return Annotated[kind, typer.Option(flag, help=text, rich_help_panel=panel, metavar=metavar)]

    for name, (panel, metavar, text) in _PLACES.items():
        yield name, option(str | None, f"--{name}", panel, text, metavar)
    yield "where", option(list[str] | None, "--where", _LONG, "Only these rows. It may be repeated.", "COLUMN=VALUE")
    yield "incremental", option(bool | None, "--incremental/--cumulative", _FILE, "Movements or amounts to date.")
    for name, it in declared(LongOptions).items():
        if name != "incremental":
            panel = _FILE if name in declared(TriangleOptions) else _LONG
            text = it.help if it.parser.form else f"{it.help} Give {it.parser.accepts}."
            yield name, option(str | None, f"--{name.replace('_', '-')}", panel, text, it.parser.form or "VALUE")


def _source(path: Path, given: dict[str, Any]) -> Source:
    where: dict[str, list[str]] = {}
    for condition in given.pop("where", ()):
        column, equals, value = condition.partition("=")
        if not equals:
            raise ReserveError(f'--where takes COLUMN=VALUE, not "{shown(condition)}".')
        where.setdefault(column, []).append(value)
    sheet, cells, encoding, *headings = (given.pop(name, None) for name in _PLACES)
    file, own_cells = file_and_cells(str(path))
    if cells and own_cells:
        raise ReserveError(f"{path} names its cells, and so does --range. Keep one.")
    return Source(
        Location(file, sheet, cells or own_cells, encoding), ColumnNames(*headings)._replace(where=where), given
    )
