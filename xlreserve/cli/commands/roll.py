"""`xlreserve roll`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from xlreserve.cli.output import output_option
from xlreserve.cli.reviews import write_review
from xlreserve.cli.source import Source, with_source

_LAST = "The last review's workbook, or its frozen copy. It is only read."
_WORDS = "Inputs that are new this time, as xlreserve new takes them: premium=premium.csv, last_months=3."
_AFRESH = "Read FILE as this command alone says, and not as last time's was read."
_RESTATED = "Take FILE even if most of its history differs from last time's."


@with_source
def roll(
    last: Annotated[Path, typer.Argument(metavar="LAST", help=_LAST)],
    source: Source | None = None,
    words: Annotated[list[str] | None, typer.Argument(metavar="name=value...", help=_WORDS)] = None,
    *,
    output: Annotated[Path, output_option("The .xlsx file to write.")],
    afresh: Annotated[bool, typer.Option("--afresh", help=_AFRESH)] = False,
    restated: Annotated[bool, typer.Option("--restated", help=_RESTATED)] = False,
    force: Annotated[bool, typer.Option("--force", help="If the output exists, move it aside and write.")] = False,
) -> None:
    """Roll the last review forward, and explain the movement.

    FILE is the new data, and is read as last time's was. It may be a copy of LAST into which you have typed the new
    diagonal. If you typed it into LAST itself, give no FILE.

    xlreserve roll book.xlsx -o this.xlsx
    """
    from xlreserve.cli.rolling import rolled

    read = {"is the last review": last, "holds the data": source.location.path if source else None}
    inputs = partial(rolled, last, source, afresh=afresh, however_restated=restated)
    write_review("roll", output, force, read, words, inputs)
