"""Movement: from the last review's ultimate to this one's, and the new period against what was expected."""

from typing import Any

from xlreserve.workbook.model import Side
from xlreserve.workbook.sheets import charts, previous, restated, selection
from xlreserve.workbook.sheets.cells import Cells
from xlreserve.workbook.sheets.page import SPAN, Page, Table, where
from xlreserve.workbook.styles import ACCENT, MID, WARM

NAME = "Movement"
_FIRST, _DROPPED, _LAST = "Last time's ultimate", "Origins dropped", "This time's ultimate"
_STEPS = {
    "Restated history": "The last review, redone on the earlier amounts as they now stand.",
    "New origin": "The ultimate of exposure that the last review did not have.",
    "Experience": "The new amounts, with last time's factors, priors, weights and overrides.",
    "Changed assumptions": "This time's factors, tails, premiums and loss ratios, typed or estimated.",
    "Changed selection": "This time's weights and overrides.",
}
_NUMBERS = {"amount": "#,##0", "cents": "#,##0.00", "small": "0.0000"}
_CHART = 15  # rows
_CHARACTER = 6  # the width of one, in pixels, with room for wrapping

WARNINGS = (
    ("OverridesToReview>0", "An override on Selection is the last review's. Look again, and change it or its reason."),
    (
        "RestatedSince=1",
        "Earlier amounts have been edited since the roll, and Movement counts their effect on the factors as changed "
        "assumptions. To part the two, run: xlreserve roll LAST.xlsx THIS.xlsx -o NEW.xlsx",
    ),
)


def write(page: Page) -> None:
    """What is printed is placed first, and filled once its workings have been."""
    case, is_restated = page.case, restated.is_any(page)
    page.start("Movement since the last review", case.room.ages, max(case.width, 11), 19)
    page.say("=MovementSentence", "bold", 2)
    page.heading("From last time's ultimate to this time's")
    totals = page.reserve(len(_STEPS) + 3 + case.has("PreviousDropped"))
    page.gap(6)
    chart = page.reserve(_CHART)
    page.heading("The steps by origin", "The last column is the whole change on the origins that both reviews have.")
    steps = Table(page)
    page.heading(
        "The new period against what was expected",
        "Expected is the last review's amount, as restated, grown by that review's pattern. A new origin has none.",
    )
    experience = Table(page)
    page.gap(4)
    count = '"Earlier amounts that have been restated: "&RestatedCount&"."'
    page.say(f'=IF(MovementProblem<>"","",IF(RestatedCount=0,"No earlier amount has been restated.",{count}))')
    grids = page.reserve(restated.rows(page) * is_restated)
    _carried(page)
    page.finish(narrow=not is_restated)

    page.workings("The last review's figures, and its ultimates worked again with one change at a time.")
    previous.keep(page)
    stages = previous.stages(page)
    restated.check(page)
    with page.back_at(grids if is_restated else page.row):
        restated.write(page)
    _checks(page)
    for side in case.sides:
        _against_expected(page, experience, side, stages)
    columns = _by_origin(page, steps, stages)
    with page.back_at(totals):
        amounts = _totals(page, columns)
    _sentence(page)
    _flag_overrides(page)
    waterfall = _waterfall(page, amounts)
    with page.back_at(chart):
        page.charts(waterfall, rows=_CHART)


def _summed(page: Page, table: Table, heading: str, formula: str, style: str = "amount", name: str = "") -> Cells:
    """A column in which some origins have no figure."""
    cells = table.column(heading, formula, style, name=name)
    page.fill(cells.total, f'IF(MovementProblem="",SUM({cells.all}),"")', "total right amount")
    return cells


def _by_origin(page: Page, table: Table, stages: previous.Stages) -> dict[str, Cells]:
    """Each step is the difference of two ultimates, which are each worked out in full."""
    before, after = page["PreviousUltimates"], page["_Ultimate"]
    levels = (before, stages.restated, stages.exposed, stages.experienced, stages.reassessed, after)
    columns = {_FIRST: _summed(page, table, _FIRST, where(stages.restated, str(before)), "amount bold")}
    for name, start, end in zip(_STEPS, levels, levels[1:], strict=False):
        if_new = f'IF(MovementProblem="",{after},"")' if name == "New origin" else '""'
        formula = f'IF({stages.restated}="",{if_new},{restated.difference(end, start)})'
        columns[name] = _summed(page, table, name, formula)
    columns[_LAST] = _summed(page, table, _LAST, f'IF(MovementProblem="",{after},"")', "amount bold")
    change = where(stages.restated, restated.difference(after, before))
    page.draft.keep("UltimateChange", _summed(page, table, "Earlier\norigins", change).total)
    page.draft.keep("MovementByOrigin", table.labels.part(width=len(columns) + 1))
    return columns


def _totals(page: Page, columns: dict[str, Cells]) -> Cells:
    rows = [(_FIRST, f"{columns[_FIRST].total}+N(PreviousDropped)", '="From "&PreviousFile&"."')]
    rows += [(_DROPPED, "-PreviousDropped", "Those that the data no longer has.")] * page.case.has("PreviousDropped")
    rows += [(name, str(columns[name].total), meaning) for name, meaning in _STEPS.items()]
    rows += [(_LAST, str(columns[_LAST].total), "As on Selection.")]
    page.header(["Step", "Amount"])
    page.write(3, "What it is", "header indent", SPAN - 2)
    page.row += 1
    cells = page.place(1, len(rows), 2, "MovementSteps")
    for label, formula, meaning in rows:
        style = "total" if label in (_FIRST, _LAST) else "ruled"
        page.write(1, label, f"{style} shrunk")
        page.write(2, f'=IF(MovementProblem="",{formula},"")', f"{style} right amount")
        page.write(3, meaning, "ruled muted indent", SPAN - 2)
        page.row += 1
    return cells


def _against_expected(page: Page, table: Table, side: Side, stages: previous.Stages) -> None:
    then, now = stages.then[side], stages.now[side]

    def column(heading: str, formula: str) -> Cells:
        return _summed(page, table, f"{side.title}\n{heading}".strip().capitalize(), where(then.latest, formula))

    def share(top: Cells, bottom: Cells) -> str:
        return f'IF(N({bottom})>0,{top}/{bottom},"")'

    before = column("last time", str(then.latest))
    expected = column("expected", f"{before}*({stages.growth}*{then.cdf}/{now.cdf}-1)")
    actual = column("actual", f"{now.latest}-{before}")
    column("difference", restated.difference(actual, expected))
    table.column("Actual over expected", share(actual, expected), "percent", share(actual.total, expected.total))
    page.draft.keep(side.name("NewPeriod"), expected.part(width=2))


def _checks(page: Page) -> None:
    labels, then, age = page["_origins"].all, "PreviousOrigins", page["._age"].all
    behind = f"(PreviousAge>{age})+(PreviousAge={age})*(PreviousMonths>{page['_months'].all})"
    again = "Undo that, or roll again from the last review with this workbook as the data."
    page.checks(
        "MovementProblem",
        ("NOT(ISNUMBER(SelectedReserve))", "=NoReserve"),
        (
            f'SUMPRODUCT(({then}<>"")*({then}&""<>{labels}&""))>0',
            f"An origin on Data has been renamed or moved. {again}",
        ),
        (f"SUMPRODUCT(ISNUMBER(PreviousAge)*({behind}))>0", f"Data is older than the last review. {again}"),
    )


def text(page: Page, amount: object) -> str:
    return f'TEXT({amount},"{_NUMBERS[page.case.amount]}")'


def _signed(page: Page, amount: object) -> str:
    return f'IF({amount}>0,"+",IF({amount}<0,"−",""))&{text(page, f"ABS({amount})")}'


def _sentence(page: Page) -> None:
    page.heading("In words")
    steps = page["MovementSteps"]
    first, last = (text(page, steps.at(row, 1)) for row in (0, steps.height - 1))
    parts = page.place(2, steps.height - 2)
    label, amount = (steps.part(1, column, parts.height, 1) for column in (0, 1))
    page.fill(parts, f'IF(N({amount})=0,"",", "&LOWER({label})&" "&{_signed(page, amount)})', "left")
    page.row += parts.height
    joined = page.item("Steps", "&".join(str(parts.at(it)) for it in range(parts.height)), "left")
    causes = f'IF({joined}="","",": "&RIGHT({joined},LEN({joined})-2))'
    words = f'"Since the last review the ultimate has gone from "&{first}&" to "&{last}&{causes}&"."'
    sentence = f'IF(MovementProblem="",{words},"No movement is shown. "&MovementProblem)'
    page.item("Sentence", sentence, "left", "MovementSentence")


def _flag_overrides(page: Page) -> None:
    """One is flagged until its amount or its reason is changed."""
    page.heading("Overrides that are still the last review's")
    override, reason = page["Overrides"], page["Reasons"]
    amount, why = page["PreviousOverrides"], page["PreviousReasons"]
    is_same = f'AND(ISNUMBER({override}),{override}={amount},{reason}&""={why}&"")'
    flags = Table(page, totals=False).column("To look at", f"IF({is_same},1,0)", "", name="OverrideFlags")
    page.item("In all", f"SUM({flags.all})", name="OverridesToReview")
    own = page.draft.pages[selection.NAME]
    own.highlight(page["_Ultimate"], f"INDEX(OverrideFlags,ROW()-{override.top})=1", "caution")


def _carried(page: Page) -> None:
    page.heading("What was carried, and what was not", "As it stood when this workbook was written.")
    entries = page.case.inputs.carried
    page.place(1, len(entries), 2, "Carried")
    for kind, words in entries:
        page.height(13 * (len(words) * _CHARACTER // page.pixels(2, SPAN - 1) + 1) + 3)
        page.write(1, kind, "label ruled top")
        page.sheet.merge(page.row, 2, SPAN - 1, "ruled wrap top")
        page.sheet.put(page.row, 2, words, "ruled wrap top")  # it quotes the user's labels, so is never a formula
        page.row += 1


def _waterfall(page: Page, steps: Cells) -> Any:
    """The steps are small beside the ultimates, so every bar is drawn from a floor just under the lowest level."""
    page.heading("For the chart")
    count, labels, amounts = steps.height, steps.part(width=1), steps.part(0, 1)
    levels = page.place(2, count - 1)
    page.fill(levels, f"N({levels.moved(-1)})+N({amounts})", "amount")
    page.write(1, "Level after each step", "shrunk")
    page.row += levels.height
    lowest, highest = f"MIN({levels.all})", f"MAX({levels.all})"
    floor = page.item("Floor", f"{lowest}-IF({highest}>{lowest},({highest}-{lowest})/2,1)", "amount")
    amount, is_end = f"N({charts.at(amounts)})", f"OR({{n}}=1,{{n}}={count})"
    series = {
        "Step": f'{charts.at(labels)}&": "&IF({is_end},{text(page, amount)},{_signed(page, amount)})',
        "Under": f"IF({is_end},0,{charts.at(levels)}-MAX({amount},0)-{floor})",
        "Ultimate": f"IF({is_end},{amount}-{floor},0)",
        "Rise": f"IF({is_end},0,MAX({amount},0))",
        "Fall": f"IF({is_end},0,MAX(-{amount},0))",
    }
    title = "The movement in the ultimate (the two end bars do not start at zero)"
    table = charts.copied(page, title, count, series)
    chart = charts.new(page, title, "column", "stacked")
    looks = [{"fill": {"none": True}, "border": {"none": True}, "gap": 60}, *map(charts.bars, (ACCENT, WARM, MID))]
    for column, (name, look) in enumerate(zip(list(series)[1:], looks, strict=True), 2):
        chart.add_series({"name": name, **charts.points(table, 1, column), **look})
    chart.set_x_axis(charts.axis())
    chart.set_y_axis(charts.axis(min=0, label_position="none", line={"none": True}))
    return chart
