"""Summary: the selected reserve, the methods side by side, errors, percentiles and warnings, on one page."""

from collections.abc import Sequence

from xlreserve.workbook import model
from xlreserve.workbook.template import distribution, findings, prediction_error, reserves
from xlreserve.workbook.template.page import NOT_AVAILABLE, Page, pick, total

NAME = "Summary"
_WARNINGS = 7


def write(page: Page) -> None:
    page.start("Reserve summary", [page.case.width + 2] * 8)
    page.banner(width=page.span - 1)
    page.write(
        page.row - 1,
        page.span,
        '=IF(WarningCount=0,"",WarningCount&IF(WarningCount=1," warning"," warnings"))',
        "bold centre",
    )
    page.highlight(page.sheet.area(page.row - 1, page.span, 1, 1), "WarningCount>0", "caution")
    page.gap(6)
    _headlines(page)
    _methods(page)
    _errors(page)
    _percentiles(page)
    page.gap()
    page.charts(reserves.chart(page), distribution.histogram(page), rows=14)
    page.gap(6)
    page.heading("Warnings")
    findings.show(page, _WARNINGS, "The About sheet lists them.")
    page.finish(one_page=True)


def _simulated(heading: str) -> str:
    """A figure from the Total row of the last run, which may have had fewer origins."""
    place = f'MATCH("Total",INDEX(SimTable,0,1),0),MATCH("{heading}",INDEX(SimTable,1,0),0)'
    return f"IFERROR(IF(ISNUMBER(INDEX(SimTable,{place})),INDEX(SimTable,{place}),{NOT_AVAILABLE}),{NOT_AVAILABLE})"


def _fade(page: Page, row: int, column: int, height: int, width: int) -> None:
    page.highlight(page.sheet.area(row, column, height, width), "AND(HasData,Stale=1)", "faded")


def _headlines(page: Page) -> None:
    tiles = (
        ("Selected reserve", reserves.selected("SelectedReserves"), "SelectedReserve"),
        ("Mack standard error", total("MackTable", 5), ""),
        ("Bootstrap 75th percentile", _simulated("P75"), ""),
        ("Bootstrap 99.5th percentile", _simulated("P99.5"), ""),
    )
    page.height(page.row, 20)
    page.height(page.row + 1, 32)
    for place, (caption, formula, name) in enumerate(tiles):
        edge = " apart" * (place > 0)
        page.write(page.row, 1 + 2 * place, caption, f"caption{edge}", 2)
        page.write(page.row + 1, 1 + 2 * place, f"={formula}", f"figure {page.case.amount}{edge}", 2, name)
    _fade(page, page.row + 1, 5, 1, 4)
    page.row += 2
    page.gap(6)


def _header(page: Page, corner: str, headings: Sequence[str]) -> None:
    page.header([corner, "", *headings], whole=True)
    page.write(page.row, 1, corner, "header left", 2)
    page.row += 1


def _row(page: Page, label: str, figures: Sequence[tuple[str, str]], style: str = "ruled", remark: str = "") -> None:
    """A label, figures as formula text and style, and a remark in the columns that are left."""
    page.write(page.row, 1, label, f"{style} left", 2)
    for column, (formula, look) in enumerate(figures, 3):
        page.write(page.row, column, formula and f"={formula}", f"{style} right {look}")
    if left := page.span - 2 - len(figures):
        page.write(page.row, 3 + len(figures), remark and f"={remark}", f"{style} muted indent", left)
    page.row += 1


def _remark(page: Page, name: str, excused: str = "") -> str:
    """The formula text for a few words on why a table has no figures."""
    table, words = page.case.tables[name], '"See warnings"'
    if table.excuse:
        words = f'IF({table.excuse.test},"{excused or table.excuse.text}",{words})'
    return f'IF(AND(HasData,{table.failed}),{words},"")'


def _methods(page: Page) -> None:
    amount = page.case.amount
    page.heading("Methods side by side")
    _header(page, "Method", ["Ultimate", "Reserve", "v. selected"])
    for method, name in reserves.METHODS.items():
        change = f"IFERROR((E{page.row + 1}-SelectedReserve)/ABS(SelectedReserve),{NOT_AVAILABLE})"
        figures = [(total(name, 3), amount), (total(name, 4), amount), (change, "change")]
        _row(page, "Bornhuetter-Ferguson" if method == "BF" else method, figures, remark=_remark(page, name))
    _row(page, "Selected", [(reserves.selected("SelectedUltimates"), amount), ("SelectedReserve", amount)], "total")
    page.gap(6)


def _errors(page: Page) -> None:
    def look(heading: str) -> str:
        return "percent" if heading == "CV" else page.case.amount

    page.heading("Prediction error, about the chain ladder")
    _header(page, "Model", list(prediction_error.FIGURES))
    for title, name in prediction_error.MODELS.items():
        figures = [(total(name, column), look(heading)) for heading, column in prediction_error.FIGURES.items()]
        _row(page, title, figures, remark=_remark(page, name, "Not applicable"))
    _fade(page, page.row, 3, 1, 3)
    figures = [(_simulated(heading), look(heading)) for heading in ("Reserve", "SE", "CV")]
    _row(page, "Bootstrap", [*figures, ("", ""), ("", "")], remark=_remark(page, "SimTable"))
    page.gap(6)


def _percentiles(page: Page) -> None:
    amount, places = page.case.amount, range(1, len(model.LEVELS) + 1)
    page.heading("Percentiles, about the chain ladder")
    page.height(page.row, 18)
    _row(
        page,
        "Probability",
        [(f'IF(INDEX(Levels,{at})="","",INDEX(Levels,{at}))', "percent") for at in places],
        "header",
    )
    _row(page, "Mack, log-normal", [(pick("MackPercentiles", at, 1), amount) for at in places])
    _fade(page, page.row, 3, 3, len(places))
    for label, column in (("Bootstrap", 2), ("   its simulation error", 3), ("   its TVaR, the mean beyond", 4)):
        found = (f"INDEX(SimQuantiles,MATCH(INDEX(Levels,{at}),INDEX(SimQuantiles,0,1),0),{column})" for at in places)
        figures = [(f"IFERROR({figure},{NOT_AVAILABLE})", amount) for figure in found]
        _row(page, label, figures, "ruled" if column == 2 else "ruled muted")
