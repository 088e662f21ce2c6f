"""The workbook of `xlreserve backtest`. It holds values, and needs no add-in."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from xlreserve.base.cells import Rows
from xlreserve.diagnostics.backtest_scores import pp_points
from xlreserve.portfolio.backtest import PortfolioBacktest
from xlreserve.workbook.portfolio import settings
from xlreserve.workbook.sheets import charts
from xlreserve.workbook.styles import ACCENT, RULE
from xlreserve.workbook.writer import Block, Sheet, create

_TOP = 3
_SHARES = ("Percentile", "Expected", "Observed")


def write(path: Path, result: PortfolioBacktest, given: Mapping[str, str]) -> None:
    """`given` is what the user asked for, to be kept with the figures."""
    points = [["Expected", "Observed"], *np.transpose(pp_points(result.trials)).tolist()]
    with create(path, "Back-test") as book:
        summary = book.sheet("Summary")
        measures: Rows = [["Measure", "Value"], *map(list, result.summary().items())]
        _table(summary, " ".join(it.text for it in result.notes), measures)
        _table(book.sheet("Segments"), "Each forecast of further development, and what came.", result.to_rows())
        chart = _pp_chart(summary, _table(book.sheet("P-P"), "The outcomes' percentiles, in rising order.", points))
        summary.raw.insert_chart(_TOP, 3, chart, {"description": "P-P chart of the outcomes' percentiles"})
        _table(book.sheet("Settings"), *settings(result.job.table.function, given))


def _table(sheet: Sheet, caption: str, rows: Rows) -> Block:
    sheet.put(0, 0, sheet.name, "title")
    sheet.put(1, 0, caption, "note")
    for index, column in enumerate(zip(*rows, strict=True)):
        sheet.raw.set_column(index, index, min(max(len(it) for it in column if isinstance(it, str)) + 8, 100))
    return sheet.data(_TOP, 0, rows, _style)


def _style(rows: Rows, row: int, column: int) -> str:
    heading, cell = rows[0][column], rows[row][column]
    if row == 0:
        return "header left" if isinstance(rows[1][column], str) or heading == "Message" else "header"
    if isinstance(cell, str):
        return "left"
    if heading == "Value" and isinstance(cell, float):
        return "percent" if rows[row][0].startswith(("Coverage", "Below", "Above")) else "factor"
    return "percent" if heading in _SHARES else "amount"


def _pp_chart(sheet: Sheet, points: Block) -> object:
    chart = sheet.book.raw.add_chart({"type": "scatter"})
    expected, observed = ([points.sheet, points.row + 1, it, points.last_row, it] for it in (0, 1))
    chart.add_series({"name": "Ranges that hold", "categories": expected, "values": expected} | charts.line(RULE))
    chart.add_series({"name": "Outcomes", "categories": expected, "values": observed, "marker": charts.dots(ACCENT, 3)})
    chart.set_title({"name": "P-P chart"})
    chart.set_legend({"position": "bottom"})
    chart.set_x_axis(charts.axis("Expected percentile", charts.PERCENT, min=0, max=1))
    chart.set_y_axis(charts.axis("Observed percentile", charts.PERCENT, grid=True, min=0, max=1))
    chart.set_size({"width": 480, "height": 480})
    return chart
