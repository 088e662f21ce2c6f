"""What the commands that run over the segments of a long file share."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from xlreserve.base.atomic import replacing
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import resolve
from xlreserve.cli.output import is_same_file, sparing_files, write_csv
from xlreserve.cli.source import Source
from xlreserve.cli.words import read_word, split_words
from xlreserve.reading.long import LongOptions

if TYPE_CHECKING:
    from xlreserve.portfolio.columns import Bundle

By = Annotated[list[str], typer.Option(metavar="COLUMN...", help="The columns that tell segments apart.")]
Words = Annotated[list[str] | None, typer.Argument(metavar="name=value...", help="The method's options, as in a cell.")]
Premium = Annotated[str | None, typer.Option(metavar="COLUMN", help="The column of each origin's premium.")]
Workers = Annotated[int | None, typer.Option(min=1, metavar="N", help="Processes to use. Unset, as many as save time.")]


class Request(NamedTuple):
    source: Source  # with those name=value options that are about reading
    by: list[str]
    options: dict[str, Any]  # the method's
    given: dict[str, str]  # all that the user asked for, for the record
    notes: list[Note]


def split_request(
    source: Source, by: Sequence[str], words: Sequence[str] | None
) -> tuple[Source, list[str], dict[str, str]]:
    """The source with its options, the columns of `by`, of which plain words are more, and the other options."""
    more, options = split_words(words)
    source, options = source.with_options(options)
    return source, [name for names in (*by, *more) for name in names.split(",")], options


def read_request(source: Source, by: Sequence[str], words: Sequence[str] | None, output: Path | None) -> Request:
    """Refuses an `output` that cannot or must not be written."""
    path = source.location.path
    if output and output.suffix.lower() not in (".xlsx", ".csv"):
        raise ReserveError(f"{output.name} must end in .xlsx or .csv.")
    if output and is_same_file(output, path):
        raise ReserveError(f"{output.name} holds the data, and would be lost. Give another name to write to.")
    source, columns, written = split_request(source, by, words)
    notes, decimal = list[Note](), source.options.get("decimal")
    options = {name: read_word(word, source.location, decimal, notes) for name, word in written.items()}
    return Request(source, columns, options, {"File": path.name, **source.described(), **written}, notes)


def read_columns(source: Source, by: Sequence[str], columns: Mapping[str, str], notes: list[Note]) -> list["Bundle"]:
    """Each segment, with the columns that options name."""
    from xlreserve.portfolio.columns import read_bundles

    settings = resolve(LongOptions, source.options)
    return read_bundles(source.location, source.names._replace(by=by), columns, settings, notes)


def save(command: str, result: Any, path: Path, given: dict[str, str]) -> None:
    """Write a command's result as CSV, or with the workbook module of the command's name."""
    with sparing_files(command):
        if path.suffix.lower() == ".xlsx":
            import_module(f"xlreserve.workbook.{command}").write(path, result, given)
        else:
            with replacing(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
                write_csv(result.to_rows(), file)
