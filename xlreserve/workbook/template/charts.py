"""Native charts in one style. A chart's ranges never change, so its figures are shaped on the Engine sheet."""

from collections.abc import Callable, Sequence
from typing import Any

from xlreserve.workbook.styles import ACCENT, FAINT, INK, LIGHT, MID, MUTED, RULE, WARM, WHITE
from xlreserve.workbook.template import engine
from xlreserve.workbook.template.page import Page
from xlreserve.workbook.writer import Block

PERCENT = "0%"
_ORIGINS = "[<20000]General;[<80000]yyyy-mm-dd;General"  # one typed as a date comes back as its serial number
_COLOURS = (ACCENT, WARM, MID, RULE)
_FONT = {"name": "Calibri", "size": 9, "color": MUTED}


def new(page: Page, title: str, kind: str, subtype: str = "", legend: bool = False) -> Any:
    chart = page.sheet.book.raw.add_chart({"type": kind} | ({"subtype": subtype} if subtype else {}))
    chart.about = title
    chart.set_title({"name": title, "name_font": _FONT | {"size": 11, "bold": True, "color": INK}})
    chart.set_legend({"position": "bottom", "font": _FONT} if legend else {"none": True})
    chart.set_chartarea({"border": {"color": FAINT}, "fill": {"color": WHITE}})
    return chart


def axis(title: str = "", numbers: str = "General", grid: bool = False, **more: Any) -> dict[str, Any]:
    return {
        "name": title or None,
        "name_font": _FONT | {"bold": False},
        "num_font": _FONT,
        "num_format": numbers,
        "line": {"none": True} if grid else {"color": RULE},
        "major_gridlines": {"visible": grid, "line": {"color": FAINT, "width": 0.75}},
        "major_tick_mark": "none",
        "label_position": "low",
        **more,
    }


def periods(count: int) -> dict[str, Any]:
    """An axis of about `count` periods, marked at whole numbers."""
    return axis(min=0, major_unit=next((unit for unit in (1, 2, 5, 10, 20) if count <= 10 * unit), 50))


def amounts(page: Page) -> str:
    """The number format of an axis of amounts, which keeps large ones short. Calc needs the part for negatives."""
    if page.case.amount != "amount":
        return "General"
    large = '[>=1000000000]#,##0.0#,,,"bn"' if page.case.usual > 5e9 else '[>=1000000]#,##0.0#,,"m"'
    return f"{large};[<0]-#,##0;#,##0"


def cells(block: Block, column: int, skip: int = 0) -> list[Any]:
    """One column of a block, as a series takes it."""
    return [block.sheet, block.row + skip, block.column + column, block.last_row, block.column + column]


def bars(colour: str) -> dict[str, Any]:
    return {"fill": {"color": colour}, "border": {"none": True}, "gap": 60}


def line(colour: str, markers: bool = False) -> dict[str, Any]:
    return {"line": {"color": colour, "width": 2}, "marker": dots(colour) if markers else {"type": "none"}}


def dots(colour: str, size: int = 5) -> dict[str, Any]:
    return {"type": "circle", "size": size, "fill": {"color": colour}, "border": {"color": colour}}


def by_origin(page: Page, title: str, series: dict[str, Callable[[str], str]], stacked: bool = False) -> Any:
    """Columns for the newest origins: as many as the workbook began with, so the oldest drop off as it grows.

    Each series gives its formula text from that of the origin's place, counted from 1.
    """
    count = page.case.size.origins

    def row(place: int) -> Sequence[str]:
        at = f"MAX(OriginCount-{count},0)+{place}"
        figures = (f"IF({place}>OriginCount,0,N({figure(at)}))" for figure in series.values())
        return [f'IF({place}>OriginCount,"",INDEX(OriginLabels,{at}))', *figures]

    block = engine.rows(page, title, ["Origin", *series], [row(place + 1) for place in range(count)])
    chart = new(page, title, "column", "stacked" * stacked, legend=len(series) > 1)
    for column, (name, colour) in enumerate(zip(series, (LIGHT, ACCENT) if stacked else _COLOURS, strict=False), 1):
        chart.add_series({"name": name, "categories": cells(block, 0), "values": cells(block, column)} | bars(colour))
    chart.set_x_axis(axis(numbers=_ORIGINS, text_axis=True, num_font=_FONT | {"rotation": -90 * (count > 10)}))
    chart.set_y_axis(axis(numbers=amounts(page), grid=True))
    return chart
