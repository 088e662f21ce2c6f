"""Prediction error: Mack's and the over-dispersed Poisson's, with their process and parameter parts."""

from collections.abc import Callable

from xlreserve.workbook.template import charts
from xlreserve.workbook.template.page import Column, Page, pick

NAME = "Prediction error"
MODELS = {"Mack": "MackTable", "Over-dispersed Poisson": "ODPTable"}
FIGURES = {"Reserve": 4, "Standard error": 5, "CV": 6, "Process": 7, "Parameter": 8}
"""Each figure's column in a result table."""


def write(page: Page) -> None:
    case = page.case
    page.start(NAME, [case.label_width - 1, *[case.width, case.width + 1.5, 9, case.width, case.width] * len(MODELS)])
    page.line(
        "The standard error measures how far the outcome may fall from the chain ladder reserve, and CV is its ratio "
        "to that reserve. Process error is chance, parameter error is doubt about the pattern; their squares add up.",
        lines=2,
    )
    for place, title in enumerate(MODELS):
        page.write(page.row, 2 + place * len(FIGURES), title, "band apart", len(FIGURES))
    page.row += 1
    columns = [
        Column(heading, _figure(table, column), "percent" if heading == "CV" else case.amount)
        for table in MODELS.values()
        for heading, column in FIGURES.items()
    ]
    page.header(["Origin", *(it.heading for it in columns)])
    page.row += 1
    page.sheet.raw.freeze_panes(page.row, 2)
    page.dress(page.by_origin(columns))
    page.why(MODELS)
    errors = {title: _error(table) for title, table in MODELS.items()}
    page.charts(charts.by_origin(page, "Standard error by origin", errors), rows=17)
    page.finish()


def _figure(table: str, column: int) -> Callable[[int, int], str]:
    return lambda at, _: pick(table, at, column)


def _error(table: str) -> Callable[[str], str]:
    return lambda at: f"INDEX({table},{at}+1,{FIGURES['Standard error']})"
