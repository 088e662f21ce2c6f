"""Engine: every call to the add-in, and the figures behind the charts. The other sheets only pick from it."""

from collections.abc import Sequence
from typing import Any

from xlreserve.workbook import model
from xlreserve.workbook.template.page import Page
from xlreserve.workbook.writer import Block

NAME = "Engine"
EXPLAIN_ROWS = 48


def write(page: Page) -> None:
    page.start(NAME, [22, *[page.case.width] * max(10, page.case.room.ages)])
    page.line(
        "Nothing here needs editing. Each table below is one call to xlreserve, padded by XLR_BLOCK to the workbook's "
        "room. The row above a table is empty, or says why the call was refused. The other sheets pick from them.",
        lines=2,
    )
    tables = model.live(page.case.room)
    _index(page, tables)
    page.finish(one_page=True)
    _counts(page)
    for table in tables:
        page.heading(f"{table.name}: {table.call}")
        skip = table.excuse.test if table.excuse and table.excuse.skips else ""
        _block(page, table.name, table.function, table.arguments, table.rows, table.columns, skip)
        if table.title:
            page.heading(f"{table.name}_Notes: its warnings, notes and options")
            arguments = (f'"{table.function}"', *table.arguments)
            _block(page, f"{table.name}_Notes", "XLR_EXPLAIN", arguments, EXPLAIN_ROWS, 2)


def _index(page: Page, tables: Sequence[model.Table]) -> None:
    """The page that is printed: every live call, for a reviewer."""
    width = page.reach(200) - 1
    page.header(["Range", *[""] * width])
    page.write(page.row, 2, "Call", "header left")
    for table in tables:
        page.row += 1
        page.write(page.row, 1, table.name, "label ruled")
        page.write(page.row, 2, table.call, "muted ruled", width)
    page.row += 1


def _block(
    page: Page, name: str, function: str, arguments: Sequence[str], height: int, width: int, skip: str = ""
) -> None:
    formula = f'XLR_BLOCK("{function}",{height},{width},{",".join(arguments)})'
    page.sheet.array(page.row, 1, height + 1, width, f'=IF({skip},"",{formula})' if skip else f"={formula}")
    page.sheet.area(page.row, 1, 1, 1, f"{name}_Why")
    page.sheet.area(page.row + 1, 1, height, width, name)
    page.row += height + 2


def _counts(page: Page) -> None:
    origins, ages = "INDEX(Increments,0,1)", "INDEX(Increments,1,0)"
    named = {
        "HasData": "COUNTA(Triangle)>1",
        "OriginCount": f"MAX(SUMPRODUCT(--(LEN({origins})>0))-1,0)",
        "AgeCount": f"MAX(SUMPRODUCT(--(LEN({ages})>0))-1,0)",
        "TailFactor": 'IF(AND(AgeCount>0,LEN(CDF_Why)=0),INDEX(CDF,1,AgeCount),"n/a")',
        "Subtitle": 'IF(Title="","",Title&"  ·  ")&IF(OriginCount=0,"No triangle has been read",'
        'OriginCount&" origins by "&AgeCount&" ages")&IF(Units="","","  ·  Amounts in "&Units)',
    }
    page.heading("The triangle as it was read")
    for name, formula in named.items():
        page.write(page.row, 1, name, "label")
        page.write(page.row, 2, f"={formula}", "left", name=name)
        page.row += 1
    last = page.case.room.origins
    labels = [
        [f'IF({at}<=OriginCount,INDEX(Increments,{min(at, last) + 1},1),IF(AND({at}>1,{at}=OriginCount+1),"Total",""))']
        for at in range(1, last + 2)
    ]
    rows(page, "Origins", ["Origin"], labels, "OriginLabels")


def reserve(page: Page, title: str, headings: Sequence[str], height: int, name: str = "") -> Block:
    """Cells on this sheet for another's workings, under a title and headings."""
    own = page.pages[NAME]
    own.heading(title)
    if any(headings):
        own.header(headings)
    own.row += height + 2
    return own.sheet.area(own.row - height - 1, 1, height, len(headings), name)


def rows(page: Page, title: str, headings: Sequence[str], formulas: Sequence[Sequence[Any]], name: str = "") -> Block:
    """Workings with a formula's text for each cell."""
    block = reserve(page, title, headings, len(formulas), name)
    for r, line in enumerate(formulas):
        for c, formula in enumerate(line):
            page.pages[NAME].sheet.formula(block.row + r, block.column + c, f"={formula}")
    return block


def columns(page: Page, title: str, formulas: dict[str, str], height: int) -> Block:
    """Workings with an array formula's text for each column."""
    block = reserve(page, title, list(formulas), height)
    for c, formula in enumerate(formulas.values()):
        page.pages[NAME].sheet.array(block.row, block.column + c, height, 1, f"={formula}")
    return block
