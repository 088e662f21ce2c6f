"""About: what made the figures, with which options, and how the data was treated."""

from xlreserve.version import __version__
from xlreserve.workbook import model, refresh
from xlreserve.workbook.template import findings
from xlreserve.workbook.template.page import Page
from xlreserve.workbook.writer import FORMAT_VERSION

NAME = "About"
_SOURCES = (
    "Mack (1993), Distribution-free calculation of the standard error of chain ladder reserve estimates. "
    "ASTIN Bulletin 23(2).",
    "England and Verrall (2002), Stochastic claims reserving in general insurance. British Actuarial Journal 8(3).",
    "Taylor and McGuire (2016), Stochastic loss reserving using generalized linear models. CAS Monograph 3.",
)


def write(page: Page) -> None:
    page.start("About this workbook", [26, *[17] * 6])
    _facts(page)
    _options(page)
    page.heading("Sources")
    page.write(page.row, 1, "Source of the data", "label")
    page.height(page.row, 28)
    page.write(page.row, 2, "", "field left wrap", page.span - 1, "Source")
    page.row += 1
    for source in _SOURCES:
        page.line(source)
    page.gap()
    page.heading("Warnings, then notes on how the data was treated")
    findings.show(page, 16, "The Engine sheet lists them all, under Findings.", with_notes=True)
    page.finish()


def _in_force(table: str, option: str) -> str:
    """An array formula's text. Calc matches the add-in's text only once it has been joined to other text."""
    notes = f"{table}_Notes"
    return f'IFERROR(INDEX({notes},MATCH("{option}",INDEX({notes},0,1)&"",0),2),"")'


def _last_run(option: str) -> str:
    return f'IFERROR(VLOOKUP("{option}",SimTable_Notes,2,FALSE),"")'


def _facts(page: Page) -> None:
    origins, ages = page.case.room
    facts = {
        "Written by": f"xlreserve {__version__}",
        "Formulas calculated by": '="xlreserve "&XLR_VERSION()',
        "Simulations run by": f'=IF({refresh.LAST_VERSION}="","not run yet","xlreserve "&{refresh.LAST_VERSION})',
        "Simulations": "=" + _last_run("sims"),
        "Seed": "=" + _last_run("seed"),
        "Room for": f"{origins} origins by {ages} ages. For more, run: xlreserve new THIS.xlsx -o LARGER.xlsx",
    }
    for label, content in facts.items():
        page.write(page.row, 1, label, "label ruled")
        page.write(page.row, 2, content, "left ruled", page.span - 1)
        page.row += 1
    page.write(page.row, 1, "Format version", "label ruled")
    page.sheet.merge(page.row, 2, page.span - 1, "left ruled")
    page.sheet.data(page.row, 2, [[FORMAT_VERSION]], "left ruled", model.FORMAT)
    page.row += 1
    page.gap()


def _options(page: Page) -> None:
    tables = [table for table in page.case.tables.values() if table.title]
    page.heading("Options in force", "As each method reports them. The simulation's are those of its last run.")
    page.header(["Option", *(table.title for table in tables)])
    for option in (
        setting.option for group in (*model.SETTINGS.values(), [model.TAIL, model.MODEL_ERROR]) for setting in group
    ):
        page.row += 1
        page.write(page.row, 1, option.replace("_", " ").capitalize(), "label ruled")
        for column, table in enumerate(tables, 2):
            page.sheet.array(page.row, column, 1, 1, f"={_in_force(table.name, option)}", "right ruled")
    page.row += 1
    page.gap()
