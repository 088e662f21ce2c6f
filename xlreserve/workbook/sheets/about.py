"""About: what made the figures, how they were checked, and every warning and note."""

from xlreserve.version import __version__
from xlreserve.workbook import model, refresh
from xlreserve.workbook.sheets import movement, reconciliation, refreshed
from xlreserve.workbook.sheets.page import SPAN, Page

NAME = "About"
_SOURCES = (
    "Methods: Mack (1993), ASTIN Bulletin 23(2); England and Verrall (2002), British Actuarial Journal 8(3); "
    "Taylor and McGuire (2016), CAS Monograph 3."
)
_LINES = 14
_CHARACTER = 8.5  # the width of one in a formula, in pixels, with room for wrapping


def write(page: Page) -> None:
    page.start("About this workbook", 40, label=20)
    _facts(page)
    page.gap()
    _checks(page)
    page.gap()
    page.heading("Warnings, then notes on how the data was treated")
    findings(page, _LINES, "They are listed below, under Workings.", with_notes=True)
    page.finish(narrow=True)
    reconciliation.write(page)
    page.workings("The sheets' own warnings, and then the warnings and notes of the last Refresh.")
    _gather(page)


def _facts(page: Page) -> None:
    origins, ages = page.case.room
    last = 'IFERROR(VLOOKUP("{}",SimTable_Notes,2,FALSE),"none")'
    facts = {
        "Written by": f"xlreserve {__version__}",
        "Refreshed by": f'=IF({refresh.LAST_VERSION}="","not yet","xlreserve "&{refresh.LAST_VERSION})',
        "Simulations and seed": f'={last.format("sims")}&", with seed "&{last.format("seed")}',
        "Room for": f"{origins} origins by {ages} ages. For more, run: xlreserve new THIS.xlsx -o LARGER.xlsx",
        "Format version": model.FORMAT_VERSION,
        "Status": "",
    }
    for label, content in facts.items():
        page.write(1, label, "label")
        page.write(2, content, "left", name={"Format version": model.FORMAT, "Status": model.FROZEN_ON}.get(label, ""))
        page.row += 1
    page.write(1, "Source of the data", "label")
    page.height(28)
    page.write(2, "", "field left wrap", SPAN - 1, "Source")
    page.row += 1
    page.write(1, "How it was read", "label")
    page.write(2, "", "left shrunk", SPAN - 1, "Reading")
    page.row += 1
    page.say(_SOURCES)


def _checks(page: Page) -> None:
    page.heading(
        "The add-in's own figures",
        "Refresh works these out again in Python, and puts them beside the sheets' at the foot of this one. "
        "With the add-in, each formula gives its figures anywhere in this workbook.",
        lines=2,
    )
    page.header(["Figures", "Difference"])
    page.write(3, "Formula", "header indent", SPAN - 2)
    page.row += 1
    checks = list(model.checks(page.case.sides, page.case.room))
    differences = page.place(2, len(checks))
    for table in (*checks, page.case.tables["ODPTable"], page.case.tables["SimTable"]):
        is_check = table in checks
        label = {"ODPTable": "Over-dispersed Poisson", "SimTable": "The ODP bootstrap"}.get(table.name)
        formula = f"={table.call.replace(',', ', ')}"
        page.height(12 * (len(formula) * _CHARACTER // page.pixels(3, SPAN - 2) + 1) + 5)
        page.write(1, label or reconciliation.caption(table.name), "ruled shrunk")
        apart = f"Apart_{table.name.removeprefix(model.CHECKED)}" if is_check else None
        page.write(2, f'=IF(Stale=1,"",{apart})' if apart else "", "ruled tiny")
        page.sheet.merge(page.row, 3, SPAN - 2, "code wrap ruled")
        page.sheet.put(page.row, 3, formula, "code wrap ruled indent")
        page.row += 1
    page.highlight(differences, f"N({differences})>{reconciliation.TOLERANCE}", "bad")
    page.write(1, "Verdict", "label")
    agrees = f"IF(IFERROR(MAX({differences.all}),1)>{reconciliation.TOLERANCE},0,1)"
    page.write(2, f'=IF(Stale=1,"",{agrees})', "flag", name="Agrees")
    verdicts = (
        '"The add-in has not checked the figures since the inputs changed."',
        '"The sheets and the add-in agree on every figure."',
        '"THE SHEETS AND THE ADD-IN DISAGREE. See the warnings, and the About sheet."',
    )
    page.write(3, "=IF(Stale=1,{},IF(Agrees=1,{},{}))".format(*verdicts), "bold indent", name="Verdict")
    page.row += 1


def _warnings(page: Page) -> list[tuple[str, str]]:
    """The sheets' own, each a condition and a text or a formula."""
    given = {"Premium": "premiums", "LossRatio": "loss ratios"} | ({} if page.case.both else {"Paid": "paid amounts"})
    lacking = {name: f"AND(COUNTA({name})>0,{page[f'_has_{name}']}=0)" for name in given}
    ladder = f"{page['._Chain ladder'].total}-{page['_Paid'].total}"
    mean = refreshed.figure("SimTable", '"Total"', "Reserve")
    own_model = ",".join(f'Simulation<>"{it}"' for it in ("", *model.ON_THE_PATTERN))
    apart = "COUNT(Target)=0,ABS(SelectedReserve-({0}))>MAX(0.01*ABS({0}),1E-6)".format
    unexplained = 'SUMPRODUCT((Overrides<>"")*(Reasons=""))>0'
    warnings = [
        ("NOT(ISNUMBER(SelectedReserve))", "=NoReserve"),
        ('AND(Problem="",LastMonths=12,MackTable_Why<>"")', "=MackTable_Why"),
        *((lacking[name], f"The {words} are not used, as an origin lacks its own.") for name, words in given.items()),
        ("AND(COUNT(LossRatio)>0,COUNTA(Premium)=0)", "The loss ratios are not used, as there are no premiums."),
        (
            f'AND(N(Setting_trend)<>0,Setting_origin_grain="",ABS(N({page["_origins"].at(0)})-2050)>150)',
            "The trend is annual, and the sheets take each origin as a year. Choose Origin grain, on Data.",
        ),
        (f"{page['_in_percent']}=1", "The loss ratios are not used, as one is above 500%. For 65% give 0.65."),
        (
            f'AND(Setting_last_premium="",{page["_last_premium"]}="whole")',
            "By its size the newest premium is a whole period's, so only its earned part is used. To confirm or "
            "change that, choose Last premium, on Data.",
        ),
        ('CountsProblem<>""', '="Experience: "&CountsProblem'),
        (unexplained, "An ultimate is overridden on Selection, and no reason is given."),
        (
            f"AND({apart(ladder)})",
            "The errors and percentiles describe the chain ladder reserve, from which the selected reserve differs by "
            "more than 1%. The Distribution sheet can centre the simulations on it.",
        ),
        (
            f"AND(Stale=0,{own_model},{apart(mean)})",
            "The percentiles lie about the simulation's own mean, from which the selected reserve differs by more "
            "than 1%. The Distribution sheet can centre the simulations on it.",
        ),
        (
            'COUNTIF(TestResults,"Flag")>0',
            "A test on the Diagnostics sheet flags the model, so its errors may mislead.",
        ),
        (f"MIN({page['_Case'].all})<0", "Paid is above incurred for an origin: see Selection."),
    ]
    return [*warnings, *movement.WARNINGS * page.case.rolled]


def _gather(page: Page) -> None:
    """Define `Listed`: each finding's kind and text, and its number among the warnings or among the notes."""
    warnings = _warnings(page)
    listed = page.place(1, len(warnings) + model.FINDINGS, 4, "Listed")
    kinds, texts = listed.part(width=1), listed.part(0, 3, width=1)
    for condition, text in warnings:
        page.write(1, f'=IF(IFERROR(AND(OriginCount>0,{condition}),FALSE),"Warning","")')
        page.write(4, text, "muted")
        page.row += 1
    for cells, place in ((kinds, 1), (texts, 2)):
        own = cells.part(len(warnings))
        page.fill(own, f'IF(Stale=1,"",INDEX({refresh.FINDINGS},ROW()-ROW({own.at(0)})+1,{place})&"")', "muted")
    for column, kind in enumerate(("Warning", "Note"), 1):
        counts = listed.part(0, column, width=1)
        page.fill(counts, f'N({counts.moved(-1)})+IF({kinds}="{kind}",1,0)', "muted")
        page.draft.keep(f"{kind}Count", counts.at(counts.height - 1))


def findings(page: Page, lines: int, more: str, with_notes: bool = False) -> None:
    """List the warnings, and then perhaps the notes. Should they outnumber the lines, the last says so, and `more`."""
    count, cells = "(WarningCount+NoteCount)" if with_notes else "WarningCount", page.place(1, lines)

    def finding(place: object, column: int) -> str:
        return f"INDEX(Listed,MATCH({place},INDEX(Listed,0,{column}),0),4)"

    for place in range(1, lines + 1):
        text = finding(place, 2)
        if with_notes:
            text = f"IF({place}<=WarningCount,{text},{finding(f'{place}-WarningCount', 3)})"
        if place == lines:
            text = f'IF({count}>{lines},"There are "&({count}-{lines - 1})&" more. {more}",{text})'
        none = 'IF(OriginCount>0,"None.","")' if place == 1 else '""'
        page.say(f"=IF({count}>={place},{text},{none})", "indent", 2)
    page.highlight(cells, f"ROW()-{cells.top}<=WarningCount", "caution")
