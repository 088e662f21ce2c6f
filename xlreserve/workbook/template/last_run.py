"""Last run: a hidden copy of the inputs as Refresh last saw them, and the native formulas that compare the two."""

from xlreserve.workbook import model, refresh
from xlreserve.workbook.template.engine import EXPLAIN_ROWS
from xlreserve.workbook.template.page import Page

NAME = "Last run"
_STATUS = (
    '=IF(NOT(HasData),"To begin, paste a triangle with its origins and ages on the Data sheet, then choose Refresh.",'
    f'IF({refresh.LAST_VERSION}="","NOT SIMULATED YET: choose Refresh, on the xlreserve tab or menu.",'
    'IF(Stale=1,"OUT OF DATE: an input has changed since the simulations were run. Choose Refresh.",'
    'IF(LEN(SimTable_Why)>0,"NO DISTRIBUTION: the simulation was refused, or has not converged.",'
    '"The simulations are up to date with every input."))))'
)


def write(page: Page) -> None:
    sheet, tables = page.sheet, model.simulated(page.case.room)
    sheet.raw.hide()
    page.start(NAME, [18, *[12] * 8])
    page.line("Refresh writes this sheet. Editing it would defeat the check for out-of-date simulations.")

    page.heading("Cells that differ")
    differences = sheet.area(page.row, 2, len(model.INPUTS), 1).reference(NAME)
    for name in model.INPUTS:
        page.write(page.row, 1, name, "label")
        sheet.array(page.row, 2, 1, 1, _differences(name))
        page.row += 1
    stale = f'=IF(OR({refresh.LAST_VERSION}="",IFERROR(SUM({differences}),1)>0),1,0)'
    for name, content in ((refresh.LAST_VERSION, ""), ("Stale", stale), ("RefreshStatus", _STATUS)):
        page.write(page.row, 1, name, "label")
        page.write(page.row, 2, content, name=name)
        page.row += 1

    page.heading("Each table: its rows, its columns, and why it is not whole")
    for place, table in enumerate(tables):
        sheet.area(page.row + place, 4, 1, 1, table.why)
    _keep(page, refresh.LAST_OUTCOMES, len(tables), 4)
    for table in tables:
        if table.title:
            page.heading(f"Notes of {table.name}")
            _keep(page, f"{table.name}_Notes", EXPLAIN_ROWS, 2)
    for name in model.INPUTS:
        page.heading(name)
        rows = sheet.book.names[name].rows
        _keep(page, f"Last_{name}", len(rows), len(rows[0]))


def _differences(name: str) -> str:
    """A blank equals 0, so blankness is compared too. Ranges of different sizes count as changed."""
    then = f"Last_{name}"
    unlike = f'({name}<>{then})+(({name}="")<>({then}=""))'
    resized = f"(ROWS({name})<>ROWS({then}))+(COLUMNS({name})<>COLUMNS({then}))"
    return f'=SUM(IFERROR({unlike},--({then}<>"{refresh.ANY_ERROR}")))+{resized}'


def _keep(page: Page, name: str, height: int, width: int) -> None:
    page.sheet.area(page.row, 1, height, width, name)
    page.row += height + 1
