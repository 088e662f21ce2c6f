"""`xlreserve portfolio`."""

from pathlib import Path
from typing import Annotated

import typer

from xlreserve.base.errors import Note
from xlreserve.cli.output import output_option, print_notes, print_rows
from xlreserve.cli.progress import progress_bar
from xlreserve.cli.segments import By, Premium, Words, Workers, read_columns, read_request, save
from xlreserve.cli.source import Source, with_source

_METHOD = "The prefix of any _TABLE function, such as cl, bf or boot. By default, mack. With incurred=, review."


@with_source
def portfolio(
    source: Source,
    by: By,
    words: Words = None,
    method: Annotated[str | None, typer.Option(help=_METHOD)] = None,
    premium: Premium = None,
    output: Annotated[Path | None, output_option("The .xlsx or .csv to write. Unset, the figures are printed.")] = None,
    workers: Workers = None,
) -> None:
    """Reserve every segment of a long file.

    One that fails gets its reason in its row, and stops nothing. The options incurred, paid, premium and loss_ratio
    may name columns, as in: --amount Paid incurred=Incurred premium=Premium.

    xlreserve portfolio examples/portfolio.csv --by Line -o summary.xlsx
    xlreserve portfolio examples/portfolio.csv --by Line --method cl last=5
    """
    from xlreserve.portfolio.reserves import Portfolio, Reserving
    from xlreserve.portfolio.running import run_segments

    source, by, options, given, notes = read_request(source, by, words, output)
    job = Reserving.checked(method, options, premium)
    segments = read_columns(source, by, job.columns, notes)
    if is_ibnr := any(job.gives_ibnr(it.amount) for it in segments[:1]):
        notes.append(
            Note("The amounts are incurred, so Reserve is IBNR alone. For all that is unpaid, add paid=COLUMN.")
        )
    print_notes(notes)
    with progress_bar("Reserving", len(segments)) as advance:
        result = Portfolio(by, job, run_segments(job, segments, workers=workers, progress=advance), notes, is_ibnr)

    if output is None:
        print_rows(result.to_rows())
    else:
        save("portfolio", result, output, given)
        typer.echo(f"Wrote {output}: {len(segments) - len(result.failures):,} of {len(segments):,} segments reserved.")
    if result.failures:
        print_notes([Note(result.verdict, True)])
    if len(result.failures) == len(segments):
        raise typer.Exit(1)
