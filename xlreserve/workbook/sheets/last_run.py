"""Last run: a hidden copy of the inputs as Refresh last saw them, and the formulas that compare the two."""

from xlreserve.workbook import model, refresh
from xlreserve.workbook.sheets.page import Page

_EXPLAINED = 48  # rows
_STATUS = (
    'IF(OriginCount=0,"To begin, paste a triangle with its origins and ages on the Data sheet, then choose Refresh.",'
    f'IF({refresh.LAST_VERSION}="","NOT SIMULATED YET: choose Refresh, on the xlreserve tab or menu.",'
    'IF(Stale=1,"OUT OF DATE: an input has changed since the last Refresh. Grey figures have not followed it.",'
    'IF(LEN(SimTable_Why)>0,"NO DISTRIBUTION: the simulation was refused, or has not converged.",'
    'IF(Problem<>"","AN INPUT CANNOT BE USED: the simulations may have passed it over.",'
    '"The simulations are up to date with every input.")))))'
)


def write(page: Page) -> None:
    inputs, _, tables, _ = page.case.plan
    page.heading("Cells that differ", "Refresh writes this sheet. Editing it would defeat the check for stale figures.")
    differences = page.place(2, len(inputs))
    for name in inputs:
        page.item(name, _differences(name))
    page.write(1, refresh.LAST_VERSION)
    page.place(2, name=refresh.LAST_VERSION)
    page.row += 1
    stale = f'IF(OR({refresh.LAST_VERSION}="",IFERROR(SUM({differences.all}),1)>0),1,0)'
    page.item("Stale", stale, name="Stale")
    page.item("Status", _STATUS, name="RefreshStatus")

    for place, table in enumerate(tables, page.row + 1):
        page.place(4, name=table.why, row=place)
    _keep(page, refresh.LAST_OUTCOMES, len(tables), 4)
    _keep(page, refresh.FINDINGS, model.FINDINGS, 2)
    for table in tables:
        if table.explained:
            _keep(page, f"{table.name}_Notes", _EXPLAINED, 2)
    for name in inputs:
        _keep(page, f"Last_{name}", page[name].height, page[name].width)


def _differences(name: str) -> str:
    """A blank equals 0, so blankness is compared too. Ranges of different sizes count as changed."""
    then = f"Last_{name}"
    unlike = f'({name}<>{then})+(({name}="")<>({then}=""))'
    resized = f"(ROWS({name})<>ROWS({then}))+(COLUMNS({name})<>COLUMNS({then}))"
    return f'{{SUM(IFERROR({unlike},--({then}<>"{refresh.ANY_ERROR}")))+{resized}}}'


def _keep(page: Page, name: str, height: int, width: int) -> None:
    page.heading(name)
    page.place(1, height, width, name)
    page.row += height + 1
