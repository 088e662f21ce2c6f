"""Every warning and every note, gathered from the methods by native formulas and listed once each."""

from xlreserve.workbook import model
from xlreserve.workbook.template import engine
from xlreserve.workbook.template.page import Page, cell, reason

KINDS = ("Warning", "Note")
_CHECKS = {
    "Overflow>0": "The Data sheet has entries beyond the shaded area, which no figure includes. "
    "For more room run: xlreserve new THIS.xlsx -o LARGER.xlsx",
    "AND(OriginCount>0,OriginGaps>0)": "A row among the origins on the Data sheet is empty or was not read as an "
    "origin. Close it up, so that exclusions and premiums line up with the results.",
    "AND(OriginCount>0,LEN(ChainLadderTable_Why)=0,NOT(ISNUMBER(SelectedReserve)))": "There is no selected "
    "reserve, as a method chosen on the Reserves sheet has no figures.",
    "IFERROR(AND(COUNT(Target)=0,ABS(SelectedReserve/INDEX(ChainLadderTable,OriginCount+2,4)-1)>0.01),FALSE)": "The "
    "errors and percentiles describe the chain ladder reserve, from which the selected reserve differs by more than "
    "1%. The Distribution sheet can centre the simulations on it.",
    'COUNTIF(TestResults,"Flag")>0': "A test on the Diagnostics sheet flags the model, so its errors may mislead.",
    "AND(LEN(MackTable_Why)=0,LEN(MackWidened_Why)>0)": "Mack's percentiles with model error were refused. Check "
    "Model error on the Distribution sheet.",
}


def gather(page: Page) -> None:
    """Define `Findings`, whose last two columns number the distinct warnings and the distinct notes."""
    tables = [table for table in page.case.tables.values() if table.title]
    found = [(f'IF({test},"Warning","")', f'"{text}"', '""') for test, text in _CHECKS.items()]
    for table in tables:
        unexcused = f"AND(HasData,{table.failed},NOT({table.excuse.test if table.excuse else 'FALSE'}))"
        source = f'IF({table.why}&""=ChainLadderTable_Why&"","","{table.title}: ")'  # what stops that stops them all
        found.append((f'IF({unexcused},"Warning","")', reason(table), source))
    height = len(found) + len(tables) * model.NOTE_ROWS
    block = engine.reserve(page, "Findings", ["Kind", "Text", "Source", *KINDS], height, "Findings")
    sheet = page.pages[engine.NAME].sheet
    for row, formulas in enumerate(found, block.row):
        for column, formula in enumerate(formulas, 1):
            sheet.formula(row, column, f"={formula}")
    for place, table in enumerate(tables):
        row = block.row + len(found) + place * model.NOTE_ROWS
        sheet.array(row, 1, model.NOTE_ROWS, 2, f'={table.name}_Notes&""')
    for row in range(block.row, block.last_row + 1):
        kinds, texts = (f"{cell(block.row - 1, column, True)}:{cell(row - 1, column)}" for column in (1, 2))
        is_new = f"SUMPRODUCT(({kinds}={cell(row, 1)})*({texts}={cell(row, 2)}))=0"
        for column, kind in enumerate(KINDS, 4):
            sheet.formula(row, column, f'=N({cell(row - 1, column)})+IF({cell(row, 1)}="{kind}",IF({is_new},1,0),0)')
    for column, kind in enumerate(KINDS, 4):
        sheet.area(block.last_row, column, 1, 1, f"{kind}Count")


def show(page: Page, lines: int, more: str, with_notes: bool = False) -> None:
    """List the warnings, and then perhaps the notes. Should they outnumber the lines, the last says so, and `more`."""
    count, first = "(WarningCount+NoteCount)" if with_notes else "WarningCount", page.row

    def finding(place: str, column: int) -> str:
        at = f"MATCH({place},INDEX(Findings,0,{column}),0)"
        return f"INDEX(Findings,{at},3)&INDEX(Findings,{at},2)"

    for place in range(1, lines + 1):
        text = finding(str(place), 4)
        if with_notes:
            text = f"IF({place}<=WarningCount,{text},{finding(f'{place}-WarningCount', 5)})"
        if place == lines:
            text = f'IF({count}>{lines},"There are "&({count}-{lines - 1})&" more. {more}",{text})'
        none = 'IF(HasData,"None.","")' if place == 1 else '""'
        page.line(f"=IF({count}>={place},{text},{none})", "indent", 2)
    block = page.sheet.area(first, 1, lines, page.reach())
    page.highlight(block, f"ROW()-{first}<=WarningCount", "caution")
    page.highlight(block, f"ROW()-{first}<={count}", "ruled")
