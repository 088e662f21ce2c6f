"""Summary: the reserve, what it is made of, the methods beside it, its uncertainty and the warnings, on one page."""

from collections.abc import Sequence

from xlreserve.workbook import model, refresh
from xlreserve.workbook.sheets import about, distribution, refreshed, selection
from xlreserve.workbook.sheets.page import SPAN, Page, ratio, where

NAME = "Summary"
_WARNINGS = 4
_BASIS = (
    f'=IF({refresh.LAST_VERSION}="","","Simulated: "'
    f'&IF(Last_Simulation="","{model.USUAL_SIMULATION}",Last_Simulation)'
    f'&IF(Last_Centre="{model.CENTRES[1]}",", centred on the selected reserve",", about its own mean")'
    '&IF(INDEX(Last_ModelErrorSetting,1,2)<>0,", with",", without")&" model error, undiscounted.")'
)


def write(page: Page) -> None:
    page.start("Reserve summary", width=page.case.width - 1.3)
    refreshed.banner(page, stays=False)
    _headlines(page)
    if page.case.rolled:
        page.say("=MovementSentence", "top", 2)
    top = page.row
    _make_up(page)
    page.row += 1
    _errors(page)
    with page.back_at(top):
        _methods(page)
    page.gap(6)
    page.charts(selection.ultimates_chart(page), distribution.histogram(page), rows=15)
    page.gap(6)
    _uncertainty(page)
    page.gap(6)
    page.heading("Checks and warnings")
    verdict = page.say('=IF(OriginCount=0,"",Verdict)', "indent bold")
    page.highlight(verdict, "Agrees=1", "good")
    page.highlight(verdict, "AND(Stale=0,Agrees=0)", "alarm")
    about.findings(page, _WARNINGS, "The About sheet lists them.")
    page.finish()


def _simulated(heading: str) -> str:
    return refreshed.figure("SimTable", '"Total"', heading)


def _headlines(page: Page) -> None:
    reserve = page["_Reserve"].total
    second = ("Of which IBNR", "SelectedIBNR") if page.case.both else ("Mack standard error", str(page["._SE"].total))
    tiles = page.tiles(
        ("Selected reserve", f'IF({reserve}="","n/a",{reserve})', "amount"),
        (*second, "amount"),
        ("75th percentile", _simulated("P75"), "amount"),
        ("99.5th percentile", _simulated("P99.5"), "amount"),
        live=2,
    )
    page.draft.keep("SelectedReserve", tiles[0])


def _row(page: Page, column: int, label: str, figures: Sequence[tuple[str, str]], style: str, span: int = 2) -> None:
    """A label, and figures that are each a text or a formula, and a style, two columns wide."""
    page.write(column, label, f"{style} left shrunk", span)
    for place, (content, look) in enumerate(figures):
        page.write(column + span + 2 * place, content, f"{style} right {look}", 2)
    page.row += 1


def _make_up(page: Page) -> None:
    page.heading("From paid to ultimate" if page.case.both else "From latest to ultimate")
    _row(page, 1, "All origins", [("Amount", "")], "header")
    paid = "Paid to date" if page.case.both else '=IF(COUNT(PaidUsed)>0,"Paid to date","Latest")'
    rows = {paid: "_Paid", "Case reserves": "_Case", "IBNR": "_IBNR", "Reserve": "_Reserve", "Ultimate": "_Ultimate"}
    for label, name in (rows | {"Premium": "PremiumUsed", "Loss ratio": "_ratio"}).items():
        total, style = page[name].total, {"Reserve": "ruled bold", "Ultimate": "total"}.get(label, "ruled")
        _row(page, 1, label, [(f'=IF({total}="","–",{total})', "percent" if name == "_ratio" else "amount")], style)


def _methods(page: Page) -> None:
    """Those that have figures, with no gap for the others."""
    names, totals = page["Weights"].part(height=1), page["_totals"]
    page.write(6, "Methods side by side", "heading")
    page.row += 1
    _row(page, 6, "Method", [("Ultimate", ""), ("Reserve", ""), ("Against selected", "")], "header")
    own = page.draft.pages[selection.NAME]
    own.row += 1
    counts = own.fill(own.place(2, 1, totals.width), lambda it: f"N({it.moved(right=-1)})+COUNT({totals})")
    own.write(1, "Methods with figures", "shrunk")
    for place in range(1, totals.width + 1):
        found, label = f"MATCH({place},{counts.all},0)", page.place(6)
        ultimate, reserve = page.place(8), page.place(10)
        figures = [
            ("=" + where(label, f"INDEX({totals.all},{found})"), "amount"),
            (f'=IFERROR({ultimate}-{page["_Paid"].total},"")', "amount"),
            ("=" + ratio(f"({reserve}-SelectedReserve)", "ABS(SelectedReserve)"), "change"),
        ]
        _row(page, 6, f'=IFERROR(INDEX({names.all},{found}),"")', figures, "")


def _uncertainty(page: Page) -> None:
    page.heading("Uncertainty")
    page.say(_BASIS)
    levels = [page["Levels"].at(place) for place in range(len(model.LEVELS))]
    rows = {
        "Probability": [f"={refreshed.shown(it)}" for it in levels],
        "Reserve": [f"={refreshed.figure('SimQuantiles', it, 'Percentile')}" for it in levels],
        "Mean beyond it": [f"={refreshed.figure('SimQuantiles', it, 'TVaR')}" for it in levels],
    }
    for place, (label, figures) in enumerate(rows.items()):
        if place:
            page.fade(page.place(2, 1, SPAN - 1))
        look, style = ("amount", "ruled") if place else ("rate", "header")
        _row(page, 1, label, [(it, look) for it in figures], style, 1)


def _errors(page: Page) -> None:
    own = {f"Mack {side.title.lower()}".strip(): page[side.name("._SE")].total for side in page.case.sides}
    odp = refreshed.figure("ODPTable", '"Total"', "SE")
    refreshed_ones = {"ODP" + " paid" * page.case.both: odp, "Simulated": _simulated("SE")}
    _row(page, 1, "Model", [("Standard error", "")], "header")
    page.fade(page.place(3, len(refreshed_ones), row=page.row + len(own)))
    for name, figure in (own | refreshed_ones).items():
        _row(page, 1, name, [(f"={figure}", "amount")], "ruled")
