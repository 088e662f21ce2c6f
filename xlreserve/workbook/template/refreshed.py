"""The ranges that Refresh fills with values, and its button."""

from collections.abc import Mapping

from xlreserve.workbook.template import engine
from xlreserve.workbook.template.page import Page, cell
from xlreserve.workbook.writer import Block, Rows

BUTTON = "RefreshButton"


def status(page: Page) -> None:
    """Whether the values are current, in a line that stays in view."""
    page.banner(page.reach())
    page.sheet.raw.freeze_panes(page.row, 0)
    page.gap(4)


def button(page: Page) -> None:
    page.sheet.merge(page.row, 1, 2, "button")
    page.sheet.raw.write_url(page.row, 1, f"internal:{BUTTON}", None, "Refresh", "Run the simulations.")
    page.sheet.data(page.row, 1, [["Refresh"]], "button", BUTTON)
    page.banner(page.span - 2, column=3)
    page.sheet.raw.freeze_panes(page.row, 0)
    page.gap(4)


def values(
    page: Page, name: str, styles: Mapping[int, str], lines: int = 1, column: int = 1, ruled: bool = True
) -> Block:
    """A table of origins and amounts, unless `styles` says otherwise of a column."""
    table = page.case.tables[name]

    def style(_: Rows, row: int, place: int) -> str:
        if row == 0:
            return "right wrap" if place else "left wrap"
        return styles.get(place, page.case.amount if place else "label shrunk")

    page.height(page.row, 13 * lines + 5)
    block = page.sheet.data(page.row, column, [[None] * table.columns] * table.rows, style, name)
    page.highlight(page.sheet.area(page.row, column, 1, table.columns), f'{cell(page.row, column)}<>""', "header")
    label, heading = cell(page.row + 1, column, fixed_column=True), cell(page.row, column + 1, fixed_row=True)
    labels = page.sheet.area(page.row + 1, column, table.rows - 1, 1)
    figures = page.sheet.area(page.row + 1, column + 1, table.rows - 1, table.columns - 1)
    if 0 not in styles:
        page.dates(labels)
    parts = {f'{label}<>""': labels} | ({f'{heading}<>""': figures} if ruled else {})
    for used, part in parts.items():  # apart, as Calc allows a cell one set of rules
        page.highlight(part, "Stale=1", "faded")
        page.highlight(part, f'AND({label}="Total",{used})', "total")
        page.highlight(part, f'AND({label}<>"",{used})', "ruled")
    page.row += table.rows
    return block


def kept(page: Page, name: str) -> Block:
    """A table that is only picked from or charted, and so lies on the Engine sheet."""
    table = page.case.tables[name]
    return engine.reserve(page, f"{name}, written by Refresh", [""] * table.columns, table.rows, name)


def figure(table: str, label: str, heading: str) -> str:
    """The formula text for a figure of the last run, by the texts of its row and column, or n/a."""
    found = f'INDEX({table},MATCH({label},INDEX({table},0,1),0),MATCH("{heading}",INDEX({table},1,0),0))'
    return f'IFERROR(IF(ISNUMBER({found}),{found},"n/a"),"n/a")'
