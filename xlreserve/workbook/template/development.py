"""Development: the link ratios, their averages, and the user's exclusions, selections and tail."""

from collections.abc import Callable

from xlreserve.workbook import model
from xlreserve.workbook.styles import ACCENT, HEAT
from xlreserve.workbook.template import charts, engine, fields
from xlreserve.workbook.template.page import Page, cell
from xlreserve.workbook.writer import Block

NAME = "Development"


def write(page: Page) -> None:
    ages = page.case.room.ages
    page.start(NAME, [max(25, page.case.label_width), *[max(8.3, 90 / ages)] * ages])
    ratios = _link_ratios(page)
    _factors(page)
    page.charts(_pattern(page), rows=13)
    page.gap()
    marks = _exclusions(page)
    page.highlight(ratios, f'AND({(mark := cell(marks.row, 2))}<>"",{mark}<>0,{mark}<>FALSE)', "struck")
    for column in range(2, ratios.last_column + 1):
        scale = dict(zip(("min_color", "mid_color", "max_color"), HEAT, strict=True))
        page.rule(page.sheet.area(ratios.row, column, len(ratios.rows), 1), {"type": "3_color_scale", **scale})
    page.finish()


def _steps(page: Page, corner: str, with_tail: bool = False) -> None:
    def step(at: int) -> str:
        tail = f'IF({at}=AgeCount,"Tail","")' if with_tail else '""'
        label = f'INDEX(Increments,1,{at + 1})&"–"&INDEX(Increments,1,{min(at + 2, page.case.room.ages + 1)})'
        return f"=IF({at}<AgeCount,{label},{tail})"

    page.header([corner, *(step(at) for at in range(1, page.case.room.ages + 1))])
    page.row += 1


def _link_ratios(page: Page) -> Block:
    page.heading("Link ratios")
    page.explain(
        "LinkRatios", "Orange is high for its column and blue is low. Ratios excluded further down are struck through."
    )
    _steps(page, "Origin", with_tail=True)
    page.sheet.raw.freeze_panes(page.row, 2)
    return page.mirror("LinkRatios", "factor")


def _factors(page: Page) -> None:
    ages = page.case.room.ages
    page.heading(
        "Development factors",
        "The first five averages use every ratio. The estimate follows the settings and exclusions. "
        "A selection replaces it.",
    )
    _steps(page, "Average", with_tail=True)

    def row(label: str, figure: Callable[[int], str], style: str, count: int = ages - 1) -> None:
        page.write(page.row, 1, label, f"{style} left")
        page.sheet.data(page.row, 2, [[None] * ages], style)
        for at in range(1, count + 1):
            page.write(page.row, 1 + at, f"={figure(at)}", f"{style} right")
        page.row += 1

    def of(table: str) -> Callable[[int], str]:
        return lambda at: f"INDEX({table},1,{at})"

    for place, label in enumerate(model.AVERAGES, 1):
        row(label, of(f"Average_{place}"), "factor ruled muted")
    row("Estimate", of("Estimates"), "factor ruled")
    page.write(page.row, 1, "Your selection", "label")
    selections = page.sheet.data(page.row, 2, [[None] * (ages - 1)], "input factor", "Selections")
    first = cell(page.row, 2)
    is_step = f"COLUMNS({cell(page.row, 2, fixed_column=True)}:{first})<MAX(AgeCount,2)"
    page.highlight(selections, is_step, "field")
    cure = "Give a factor above 0 in a shaded cell, or clear it. The tail has its own cell, below."
    allowed = f"=AND(N({first})>0,OR(AgeCount=0,{is_step}))"
    page.validate(selections, {"validate": "custom", "value": allowed, "error_message": cure})
    page.row += 1

    def used(at: int) -> str:
        factor = f"INDEX(Factors,1,{at})" if at < ages else '""'
        return f"IF({at}=AgeCount,TailFactor,{factor})"

    row("Factor used", used, "factor total", ages)
    row("To ultimate", of("CDF"), "factor ruled", ages)
    row("Share developed", lambda at: f'IF(N(INDEX(CDF,1,{at}))=0,"",1/INDEX(CDF,1,{at}))', "percent ruled", ages)
    page.sheet.area(page.row - 1, 2, 1, ages, "Developed")
    page.gap()
    fields.pair(page, page.row, 1, model.TAIL)
    page.sheet.merge(page.row, 2, 2, "field right")
    page.sheet.area(page.row, 1, 1, 2, "TailSetting")
    page.write(page.row, 4, "Type a factor such as 1.05, or pick a curve. Blank means no tail.", "muted indent")
    page.row += 1
    page.why({"Factors": "CDF"})


def _pattern(page: Page) -> object:
    """Spare points repeat the last, so that the axis ends where the triangle does."""
    title = "Share of the ultimate developed"
    places = [f"MAX(MIN({at},AgeCount),1)" for at in range(1, page.case.room.ages + 1)]
    block = engine.rows(page, title, ["Period", "Share"], [[at, f"N(INDEX(Developed,1,{at}))"] for at in places])
    chart = charts.new(page, title, "scatter", "straight_with_markers")
    points = {"categories": charts.cells(block, 0), "values": charts.cells(block, 1)}
    chart.add_series({"name": title, **points, **charts.line(ACCENT, markers=True)})
    chart.set_x_axis(charts.axis("Development period", min=0))
    chart.set_y_axis(charts.axis(numbers=charts.PERCENT, grid=True))
    return chart


def _exclusions(page: Page) -> Block:
    origins, ages = page.case.room
    page.heading("Exclusions", "Put an x in the place of any link ratio that the estimate should leave out.")
    _steps(page, "Origin")
    page.labels(page.row, lambda at: f'IF(INDEX(Triangle,{at + 1},1)="","",INDEX(Triangle,{at + 1},1))', origins)
    marks = page.sheet.data(page.row, 2, [[None] * (ages - 1)] * origins, "input bold centre", "Exclusions")
    first = cell(page.row, 2)
    place = f"ROW({first})-{page.row - 1},COLUMN({first})"
    page.highlight(marks, f'INDEX(Triangle,{place})<>""', "field")
    page.validate(marks, {"validate": "list", "source": ["x"], "error_message": "Put an x, or clear the cell."})
    page.row += origins
    return marks
