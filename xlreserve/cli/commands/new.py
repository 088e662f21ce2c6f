"""`xlreserve new`."""

from pathlib import Path
from typing import Annotated

import typer

from xlreserve.base.errors import ReserveError
from xlreserve.cli.output import output_option
from xlreserve.cli.reviews import write_review
from xlreserve.cli.segments import Workers, split_request
from xlreserve.cli.source import Source, with_source

_WORDS = (
    "Inputs to fill in: incurred, reported, closed, premium, loss_ratio, paid, factors, exclude, tail, method, "
    "weights, title, units, or any setting, with paid_ or incurred_ before one for that triangle alone. A value is "
    "a number, text, a list, a file (premium.csv), a range or name in FILE (@Premium), or a column of long data."
)
_BY = "The columns of long data that tell segments apart. Each segment gets a workbook."
_ROOM = "to leave room for, from 2 to 1,000. By default, two more than FILE has, or 20."


@with_source
def new(
    source: Source | None = None,
    words: Annotated[list[str] | None, typer.Argument(metavar="name=value...", help=_WORDS)] = None,
    *,
    output: Annotated[Path, output_option("The .xlsx file to write, or with --by the folder.")],
    by: Annotated[list[str] | None, typer.Option(metavar="COLUMN...", help=_BY)] = None,
    origins: Annotated[int | None, typer.Option(min=2, max=1000, metavar="N", help=f"The origins {_ROOM}")] = None,
    ages: Annotated[int | None, typer.Option(min=2, max=1000, metavar="N", help=f"The ages {_ROOM}")] = None,
    force: Annotated[bool, typer.Option("--force", help="If the output exists, move it aside and write.")] = False,
    workers: Workers = None,
) -> None:
    """Write a review workbook, empty or filled in.

    If FILE is an earlier workbook, its inputs are carried over, with more room.

    xlreserve new -o empty.xlsx
    xlreserve new incurred=yes -o empty-for-two.xlsx
    xlreserve new examples/njm.csv --amount Paid incurred=Incurred -o njm.xlsx
    xlreserve new examples/raa.csv tail=1.02 title=RAA -o raa.xlsx
    xlreserve new examples/portfolio.csv --by Line -o lines
    """
    from xlreserve.cli.filling import read_inputs
    from xlreserve.workbook.sources import with_room

    if by:
        from xlreserve.cli.each_segment import Writing, write_each

        if source is None:
            raise ReserveError("--by splits a file of long data. Give the file too.")
        write_each(Writing(*split_request(source, by, words), origins, ages, force), output, workers)
        return
    if source and "=" in str(source.location.path) and not source.location.path.exists():  # an option, and no FILE
        words = [str(source.location.path), *(words or ())]
        source = None
    write_review(
        "new",
        output,
        force,
        {"holds the data": source.location.path if source else None},
        words,
        lambda options, notes: with_room(read_inputs(source, options, notes), origins, ages),
    )
