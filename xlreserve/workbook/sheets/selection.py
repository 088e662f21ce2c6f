"""Selection: each method's ultimate, the weights among them, and the reserve. It follows methods/weights.py."""

from typing import Any

from xlreserve.methods.weights import SHARES
from xlreserve.workbook import model
from xlreserve.workbook.sheets import charts
from xlreserve.workbook.sheets.case import methods_of
from xlreserve.workbook.sheets.cells import Cells
from xlreserve.workbook.sheets.page import Page, Table, ratio, where

NAME = "Selection"
_DEFAULTS = {
    True: "Cape Cod, a third on paid and two thirds on incurred; with no premium, the chain ladders",
    False: "the chain ladder",
}


def write(page: Page) -> None:
    case, names = page.case, methods_of(page.case.both)
    page.start(NAME)
    page.say('=IF(OR(OriginCount=0,ISNUMBER(SelectedReserve)),"",NoReserve)', "reason")
    page.heading("The selected reserve", "Weights are set below. An override replaces their result: say why beside it.")
    reserves, chart_row = page.reserve(case.room.origins + 2), page.reserve(14)
    page.heading(
        "Ultimates by method",
        "A method appears once Data has what it needs. Name a shaded column, and type or paste any other's ultimates.",
    )
    table = Table(page)
    columns = [table.column(name, str(_source(page, name)), name=f"_of_{name}") for name in names]
    ultimates = columns[0].part(width=len(names))
    names += _spare_columns(page, table)
    page.heading("Weights in force", f"An origin with no weights of yours takes {_DEFAULTS[case.both]}.")
    in_force = page.reserve(case.room.origins + 1)
    page.finish()
    page.heading("Your weights (not printed)", "Each row is scaled to add up to 100%.")
    table = Table(page, totals=False)
    fields = [table.field(name, "right") for name in names]
    given = fields[0].part(width=len(names))
    page.draft.keep("Weights", given.moved(-1).part(height=given.height + 1))
    page.require(given, ">=", 0, "Give 0 or more.")
    page.workings("Whether each row of weights can be used, and the ultimates on which the simulations are centred.")
    workings = Table(page, totals=False)
    ultimates = _with_others(page, ultimates)
    used = _weights(page, workings, names, given, ultimates, in_force)
    with page.back_at(reserves):
        _reserves(page, used, ultimates)
    with page.back_at(chart_row):
        page.charts(_methods_chart(page), ultimates_chart(page, case.has("Premium")), rows=14)
    target = f'IF(ISNUMBER(SelectedReserve),{page["_Ultimate"]},"no selected reserve")'  # text stops the simulation
    centred = f'IF(Centre="{model.CENTRES[1]}",{target},"")'
    workings.column("Target", centred, name="Target")
    slips = "A row of weights has text or a negative, adds up to 0, or weighs a blank method; or an override is text."
    cause = f'IF(Problem<>"",Problem,"{slips}")'
    page.item("If it fails, say", f'"There is no selected reserve. "&{cause}', "left", "NoReserve")


def _spare_columns(page: Page, table: Table) -> list[str]:
    """Returns the formulas for their names."""
    fields = [table.field(name, "amount") for name in model.OTHER_METHODS]
    given = page.draft.keep("OtherUltimates", fields[0].part(width=len(fields)))
    names = page.draft.keep("OtherNames", given.moved(-2).part(height=1))
    page.sheet.data(names.top, names.left, [model.OTHER_METHODS], "field shaded bold right wrap")
    page.fill(given.moved(-1).part(height=1), _total(given), "total right amount")
    return [f'={names.at(0, place)}&""' for place in range(names.width)]


def _total(cells: Cells) -> str:
    numbers = f"SUMPRODUCT(--ISNUMBER({cells.column}))"
    return f'IFERROR(IF({numbers}=MAX(OriginCount,1),SUM({cells.column}),""),"")'


def _with_others(page: Page, own: Cells) -> Cells:
    """Every method's ultimates in one block, in which whatever is no number in a spare column is blank."""
    names, given = page["OtherNames"], page["OtherUltimates"]
    page.header(["Every method", *methods_of(page.case.both)], lines=2)
    header = page.fill(page.place(own.right + 1, 1, names.width), f'{names}&""', "header wrap")
    page.draft.keep("OthersUsed", header.part(height=given.height + 1))
    page.row += 1
    page.origins()
    page.fill(page.place(2, own.height, own.width), str(own), "amount right")
    number = f'IF(AND(ISNUMBER({given}),{page["._Latest"]}<>""),{given},"")'
    page.fill(page.place(header.left, given.height, given.width), number, "amount right")
    page.draft.keep("_totals", own.moved(-1).part(height=1, width=own.width + given.width))
    return page.place(2, own.height, own.width + given.width, "_every_method", page.reserve(own.height + 1))


def _source(page: Page, method: str) -> Cells:
    """A method's ultimates on the Methods sheet."""
    side, _, name = method.partition(" ")
    if side not in SHARES:
        return page["_Expected" if method == "Expected" else f"._{method}"]
    owner = model.PAID if side == "Paid" else model.INCURRED
    return page[owner.name("._Chain ladder" if name == "CL" else f"._{name}")]


def _weights(page: Page, workings: Table, names: list[str], given: Cells, ultimates: Cells, top: int) -> Cells:
    latest, row = page["._Latest"], given.row
    own = workings.column("Has weights", f"IF(COUNTA({row})>0,1,0)", "")
    valid = f'AND(COUNT({row})=COUNTA({row}),MIN({row})>=0,SUM({row})>0,SUMPRODUCT({row},--({ultimates.row}=""))=0)'
    sound = workings.column("Can be used", f'IF({latest}="",0,IF({own}=0,1,IFERROR(1*{valid},0)))', "")

    def defaults(label: str, shares: dict[str, int]) -> Cells:
        page.write(1, label, "shrunk")
        weights = [shares.get(name, 0) / sum(shares.values()) for name in names]
        page.sheet.data(page.row, 2, [weights], "percent")
        page.row += 1
        return page.place(2, 1, len(names), row=page.row - 1)

    page.header(["Defaults", *names], lines=2)
    page.row += 1
    ladders = {f"{side} CL": it for side, it in SHARES.items()} if page.case.both else {names[0]: 1}
    default = str(defaults("Chain ladder", ladders))
    if page.case.both:
        cape_cod = {f"{side} Cape Cod": it for side, it in SHARES.items()}
        have = f"COUNT({','.join(str(page[f'_of_{name}']) for name in cape_cod)})=2"
        priced = workings.column("Has a premium", f"IF(AND(N({page['PremiumUsed']})>0,{have}),1,0)", "")
        default = f"IF({priced}=1,{defaults('Cape Cod', cape_cod)},{default})"
    formula = f'IF({sound}=1,IF({own}=1,N({given})/SUM({row}),{default}),"")'
    with page.back_at(top):
        page.header(["Origin", *names], lines=2)
        used = page.place(2, given.height + 1, given.width, "WeightsUsed").part(1)
        page.row += 1
        page.origins()
    return page.fill(used, formula, "share right")


def _reserves(page: Page, weights: Cells, ultimates: Cells) -> None:
    table, both, premium = Table(page), page.case.both, page["PremiumUsed"]
    product = f"SUMPRODUCT({weights.row},{ultimates.row})"
    weighted = table.column("Weighted ultimate", where(weights.part(width=1), product))
    override = table.field("Override", "amount", "Overrides")
    table.field("Reason", "indent shrunk", "Reasons", 3)
    page.require(override, ">", -1e300, "Give an amount.")
    latest = page["Incurred._Latest" if both else "._Latest"]
    chosen = f'IF({override}="",{weighted},IF(ISNUMBER({override}),{override},""))'
    ultimate = table.column("Ultimate", where(page["._Latest"], chosen), "amount bold", name="_Ultimate")
    to_date = str(page["._Latest"]) if both else f'IF({page["PaidUsed"]}="",{latest},{page["PaidUsed"]})'
    heading = "Paid" if both else '=IF(COUNT(PaidUsed)>0,"Paid","Latest")'
    paid = table.column(heading, where(latest, to_date), name="_Paid")
    table.column("Reserve", where(ultimate, f"{ultimate}-{paid}"), "amount bold", name="_Reserve")
    known = latest if both else page["PaidUsed"]
    case, ibnr = (it if both else f'=IF(COUNT(PaidUsed)>0,"{it}","")' for it in ("Case", "IBNR"))
    table.column(case, f'IF(COUNT({known},{paid})=2,{latest}-{paid},"")', name="_Case")
    table.column(ibnr, f'IF(COUNT({known},{ultimate})=2,{ultimate}-{latest},"")', name="_IBNR")
    table.column("Premium", str(premium))
    table.column("Loss ratio", ratio(ultimate, premium), "percent", ratio(ultimate.total, premium.total), "_ratio")
    page.draft.keep("SelectedIBNR", page["_IBNR"].total)


def _methods_chart(page: Page) -> Any:
    needs = {"CL": "Triangle", "Chain ladder": "Triangle", "Cape Cod": "Premium", "BF": "LossRatio"}
    names = [
        name
        for kind, need in needs.items()
        for name in methods_of(page.case.both)
        if name.endswith(kind) and (need == "Triangle" or page.case.has(need))
    ]
    series = {name: f"{charts.at(page[f'_of_{name}'])}-{charts.at(page['_Paid'])}" for name in names}
    return charts.by_origin(page, "Reserve by method", series | {"Selected": charts.at(page["_Reserve"])}, marked=True)


def ultimates_chart(page: Page, over_premium: bool = False) -> Any:
    split = {"Paid": "_Paid", "Case": "_Case", "IBNR": "_IBNR"}
    parts = split if page.case.both else {"To date": "_Paid", "Reserve": "_Reserve"}
    scale = f"/{charts.at(page['PremiumUsed'])}" * over_premium
    series = {name: charts.at(page[cells]) + scale for name, cells in parts.items()}
    title = "Ultimate loss ratio by origin" if over_premium else "Ultimate claims by origin"
    return charts.by_origin(page, title, series, stacked=True, numbers=charts.PERCENT * over_premium)
