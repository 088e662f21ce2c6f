"""`xlreserve backtest`."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from xlreserve.base.arrays import Floats
from xlreserve.base.errors import Note
from xlreserve.cli.output import output_option, print_notes, print_rows
from xlreserve.cli.progress import progress_bar
from xlreserve.cli.segments import By, Premium, Words, Workers, read_request, save
from xlreserve.cli.source import Source, with_source


@with_source
def backtest(
    source: Source,
    by: By,
    words: Words = None,
    method: Annotated[str, typer.Option(help="Any method with a range, such as boot, odp, glm or bayes.")] = "mack",
    positive: Annotated[bool, typer.Option("--positive", help="Test only triangles of positive amounts.")] = False,
    premium: Premium = None,
    output: Annotated[Path | None, output_option("A .csv of the segments, or an .xlsx with the chart too.")] = None,
    workers: Workers = None,
) -> None:
    """Test how past ranges held.

    Each segment is forecast as at --valuation, and compared with its later records.

    xlreserve backtest examples/portfolio.csv --by Line --valuation 2019
    """
    from xlreserve.diagnostics.backtest_scores import pp_points
    from xlreserve.portfolio.backtest import Backtesting, PortfolioBacktest, checked_method, read_history
    from xlreserve.portfolio.running import run_segments

    source, by, options, given, notes = read_request(source, by, words, output)
    table = checked_method(method, options, premium is not None)
    names = source.names._replace(by=by, premium=premium)
    segments, valuation = read_history(source.location, names, source.options, notes)
    print_notes(notes)
    job = Backtesting(table, valuation, positive)
    with progress_bar("Back-testing", len(segments)) as advance:
        result = PortfolioBacktest(by, job, run_segments(job, segments, workers=workers, progress=advance), notes)

    print_rows([["Measure", "Value"], *map(list, result.summary().items())])
    typer.echo(text_chart(*pp_points(result.trials)), err=True)
    if untested := [outcome for outcome in result.outcomes if outcome.reason]:
        text = f"{len(untested):,} of {len(segments):,} segments were not tested; --output lists every reason."
        print_notes([Note(f"{text} {', '.join(untested[0].key)}: {untested[0].reason}", True)])
    if output:
        save("backtest", result, output, given)
        typer.echo(f"Wrote {output}", err=True)


def text_chart(expected: Floats, observed: Floats) -> str:
    """A P-P chart in characters."""
    canvas, across = np.full((21, 41), " "), np.linspace(0, 1, 41)
    canvas[np.arange(21), np.arange(0, 41, 2)] = "."
    x, y = (expected, observed) if len(expected) <= len(across) else (across, np.interp(across, expected, observed))
    canvas[np.rint(20 * y).astype(int), np.rint(40 * x).astype(int)] = "o"
    lines = [f"{f'{5 * i}%' if i % 5 == 0 else '':>5} |{''.join(row).rstrip()}" for i, row in enumerate(canvas)]
    title = "P-P chart: the outcomes' percentiles (o) lie on the dots if the ranges hold."
    return "\n".join([title, *reversed(lines), f"{'+':>7}{'-' * 41}", f"{'0%':>9}{'expected':^34}100%"])
