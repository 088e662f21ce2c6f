"""Reserves: four methods by origin, and the user's choice among them."""

from typing import Any

from xlreserve.workbook.template import charts
from xlreserve.workbook.template.page import NOT_AVAILABLE, Column, Page, cell, pick

NAME = "Reserves"
METHODS = {
    "Chain ladder": "ChainLadderTable",
    "BF": "BFTable",
    "Benktander": "BenktanderTable",
    "Cape Cod": "CapeCodTable",
}
_CHOICE = 7  # the column of the user's choice, H. The methods are in D to G


def write(page: Page) -> None:
    case, sheet = page.case, page.sheet
    page.start(NAME, [case.label_width - 1, *[case.width] * 5, 13, 13, *[case.width] * 3])
    methods = {"validate": "list", "source": list(METHODS)}
    page.write(page.row, 1, "Method for every origin without a choice of its own", "label right", _CHOICE - 1)
    page.validate(sheet.data(page.row, _CHOICE, [["Chain ladder"]], "field centre", "DefaultMethod"), methods)
    page.row += 1
    page.gap()
    page.write(page.row, 3, "Reserve by method", "band", 4)
    page.write(page.row, _CHOICE, "Selection", "band apart", 5)
    page.row += 1
    columns = _columns(page, header=page.row + 1)
    page.header(["Origin", *(it.heading if it else "Your choice" for it in columns)])
    page.row += 1
    sheet.raw.freeze_panes(page.row, 2)
    body = page.by_origin(columns)
    choices = sheet.data(body.row, _CHOICE, [[None]] * case.room.origins, "input centre", "Methods")
    page.validate(choices, methods)
    for first, last in ((1, _CHOICE - 1), (_CHOICE + 1, body.last_column)):  # Calc allows a cell one set of rules
        page.dress(sheet.area(body.row, first, len(body.rows), last - first + 1))
    label, column = cell(body.row, 1, fixed_column=True), sheet.area(body.row, _CHOICE, len(body.rows), 1)
    page.highlight(column, f'{label}="Total"', "total")
    page.highlight(column, f'{label}<>""', "field")
    page.why({"BF and Benktander": "BFTable", "Cape Cod": "CapeCodTable"})
    page.charts(chart(page), rows=17)
    page.finish()


def _columns(page: Page, header: int) -> list[Column | None]:
    """`header` is the row of the headings, as formulas count."""
    amount, origins = page.case.amount, page.case.room.origins

    def of(table: str, column: int) -> Any:
        return lambda at, _: pick(table, at, column)

    def summed(letter: str, figure: Any) -> Any:
        def formula(at: int, row: int) -> str:
            above = f"{letter}${header}:{letter}{row - 1}"
            return f'IF($B{row}="Total",IF(COUNT({above})=OriginCount,SUM({above}),{NOT_AVAILABLE}),{figure(at, row)})'

        return formula

    def used(_: int, row: int) -> str:
        return f'IF($B{row}="Total","",IF(H{row}="",DefaultMethod&"",H{row}))'

    def chosen(_: int, row: int) -> str:
        return f"IFERROR(INDEX(D{row}:G{row},MATCH(I{row},$D${header}:$G${header},0)),{NOT_AVAILABLE})"

    def ultimate(at: int, row: int) -> str:
        """The reserve is the ultimate less the latest, or less the paid where that is given."""
        return f"IFERROR(J{row}+INDEX(ChainLadderTable,{at},3)-D{row},{NOT_AVAILABLE})"

    def loss_ratio(at: int, row: int) -> str:
        premium = f'IF($B{row}="Total",SUM(Premium),INDEX(Premium,{min(at - 1, origins)}))'
        return f"IFERROR(K{row}/{premium},{NOT_AVAILABLE})"

    return [
        Column("Latest", of("ChainLadderTable", 2), amount, "LatestAmounts"),
        *(Column(method, of(table, 4), amount) for method, table in METHODS.items()),
        None,
        Column("Method used", used, "muted"),
        Column("Reserve", summed("J", chosen), f"{amount} bold", "SelectedReserves"),
        Column("Ultimate", ultimate, amount, "SelectedUltimates"),
        Column("Loss ratio", loss_ratio, "percent"),
    ]


def selected(column: str) -> str:
    """The formula text for the total of one of this sheet's named columns."""
    return pick(column, "OriginCount+1", 1)


def chart(page: Page) -> Any:
    series = {
        "To date": lambda at: f"N(INDEX(SelectedUltimates,{at}))-N(INDEX(SelectedReserves,{at}))",
        "Selected reserve": lambda at: f"INDEX(SelectedReserves,{at})",
    }
    return charts.by_origin(page, "Ultimate claims by origin", series, stacked=True)
