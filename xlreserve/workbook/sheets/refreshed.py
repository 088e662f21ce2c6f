"""The ranges that Refresh fills with values, its button, and the banner that says whether they are current."""

from collections.abc import Mapping

from xlreserve.workbook.sheets.cells import Cells
from xlreserve.workbook.sheets.page import SPAN, Page

BUTTON = "RefreshButton"
LAST_RUN = "Last run"


def banner(page: Page, column: int = 1, stays: bool = True) -> None:
    page.height(21)
    cell = page.write(column, "=RefreshStatus", "indent muted shrunk", SPAN + 1 - column)
    page.highlight(cell, "AND(OriginCount>0,OR(Stale=1,LEN(SimTable_Why&Problem)>0))", "alarm")
    page.highlight(cell, "OriginCount=0", "caution")
    page.row += 1
    if stays:
        page.sheet.raw.freeze_panes(page.row, 0)
    page.gap(4)


def button(page: Page) -> None:
    page.sheet.merge(page.row, 1, 2, "button")
    page.sheet.raw.write_url(page.row, 1, f"internal:{BUTTON}", None, "Refresh", "Run the simulations.")
    page.write(1, "Refresh", "button", name=BUTTON)
    banner(page, 3)


def explain(page: Page, name: str, explanation: str, column: int = 1) -> None:
    """A line on how to read a table, which gives way to the reason if it has no figures."""
    why = page.case.tables[name].why
    page.height(27)
    style = "muted wrap " + ("top" if column == 1 else "indent")
    cell = page.write(column, f'=IF({why}="","{explanation}",{why})', style, SPAN + 1 - column)
    page.highlight(cell, f'{why}<>""', "caution")
    page.row += 1


def values(page: Page, name: str, styles: Mapping[int, str] | str, lines: int = 1, column: int = 1) -> Cells:
    """A table of origins and amounts, unless `styles` says otherwise of a column, or is the style of them all."""
    table = page.case.tables[name]
    cells, own = page.place(column, table.rows, table.columns, name), {} if isinstance(styles, str) else styles
    page.height(13 * lines + 4)
    for place in range(table.columns):
        usual = "label shrunk" if place == 0 else styles if isinstance(styles, str) else "amount"
        page.blank(cells.at(0, place), "right wrap" if place else "left wrap")
        page.blank(cells.part(1, place, width=1), own.get(place, usual))
    header, labels, figures = cells.part(height=1), cells.part(1, 0, width=1), cells.part(1, 1)
    page.highlight(header, f'{header}<>""', "header")
    if 0 not in own:
        page.dates(labels)
    parts = {"TRUE": labels} | ({} if isinstance(styles, str) else {f'{header.moved(right=1)}<>""': figures})
    for used, part in parts.items():  # apart, as Calc allows a cell one set of rules
        page.highlight(part, "Stale=1", "faded")
        page.highlight(part, f'AND({labels}="Total",{used})', "total")
    page.row += table.rows
    return cells


def kept(page: Page, name: str) -> Cells:
    """A table that is only picked from or charted, and so lies on the hidden sheet of the last run."""
    table, own = page.case.tables[name], page.draft.pages[LAST_RUN]
    own.heading(name)
    cells = own.place(1, table.rows, table.columns, name)
    own.row += table.rows + 1
    return cells


def figure(table: str, label: object, heading: str) -> str:
    """The formula for a figure of the last run, by the texts of its row and column. It is blank if there is none."""
    return f'IFERROR(1*(INDEX({table},MATCH({label},INDEX({table},0,1),0),MATCH("{heading}",INDEX({table},1,0),0))),"")'


def shown(cell: Cells | str) -> str:
    """The formula that repeats a cell, with a blank for a blank."""
    return f'IF({cell}="","",{cell})'
