"""Methods: each one's steps from the latest amount to its ultimate. They follow methods/expected_loss.py."""

from xlreserve.workbook.model import Side
from xlreserve.workbook.sheets.cells import Cells
from xlreserve.workbook.sheets.page import Page, Table, ratio, where

NAME = "Methods"


def write(page: Page) -> None:
    page.start(NAME, width=page.case.width + 0.7, label=17)
    tops, has_priors = {}, page.case.has("Premium")
    for side in page.case.sides:
        page.heading(
            f"On {side.title.lower()} amounts" if side.title else "From the latest amount to each method's ultimate",
            "With premiums, BF adds the undeveloped expected amount to the latest, and Benktander repeats that on BF. "
            "Cape Cod's loss ratio is the trended amounts over the used-up premiums, each weighted by the decay.",
            lines=2,
        )
        tops[side] = page.reserve(page.case.room.origins + 2)
    if not has_priors:
        page.finish()
    page.heading("Premiums and priors", "A column is used only if every origin has its figure.")
    table = Table(page)
    if has_priors:
        page.finish()
    page.workings("Which inputs can be used.")
    _priors(page, table)
    for side, top in tops.items():
        with page.back_at(top):
            _ultimates(page, side)


def _whole(page: Page, name: str) -> str:
    """The formula for whether an input has a number for every origin."""
    return f"SUMPRODUCT(ISNUMBER({name})*({page['_origin_numbers'].all}<=OriginCount))=OriginCount"


def _priors(page: Page, table: Table) -> None:
    number, periods = page["_origin_numbers"], page["_periods"]
    given = ["Premium", "LossRatio", *["Paid"] * (not page.case.both)]
    complete = {
        name: page.item(f"{name} is whole", f"IF({_whole(page, name)},1,0)", name=f"_has_{name}") for name in given
    }
    years = page.item("Years in an origin", f"{page['_origin_months']}/12")

    def used(name: str, *more: str) -> str:
        return f'IF(AND({",".join([f"{number}<=OriginCount", f"{complete[name]}=1", *more])}),{page[name]},"")'

    is_cut = f'AND({number}=OriginCount,{page["_last_premium"]}="whole")'
    earned = f'IF({used("Premium")}="","",{page["Premium"]}*IF({is_cut},LastMonths/12,1))'
    premium = table.column("Premium", earned, name="PremiumUsed")
    ratios = used("LossRatio", f"{complete['Premium']}=1", f"{page.place(2, name='_in_percent')}=0")
    expected = page.place(4, premium.height, row=premium.top)
    loss_ratio = table.column("Loss ratio", ratios, "percent", ratio(expected.total, premium.total), "LossRatioUsed")
    table.column("Expected", where(loss_ratio, f"{premium}*{loss_ratio}"), name="_Expected")
    newest = f"INDEX({periods.all},MAX(OriginCount,1))"
    trend = f"(1+N({page['._trend']}))^(({newest}-{periods})*{years})"
    table.column("Trend factor", f'IF(AND({premium}<>"",DataProblem=""),{trend},"")', "factor", name="_trend_factors")
    if "Paid" in given:
        table.column("Paid to date", used("Paid"), name="PaidUsed")
    largest = f"MAX({page['._latest'].all})*MAX(CDF,1)"
    too_high = f"{{IF(SUM(IFERROR((LossRatio>5)*(LossRatio*Premium>10*{largest}),0))>0,1,0)}}"
    page.item("Ratio is in percent", too_high)


def _ultimates(page: Page, side: Side) -> None:
    table, reached, periods = Table(page), page[side.name("._age")], page["_periods"]
    premium, expected, trend = page["PremiumUsed"], page["_Expected"], page["_trend_factors"]

    def method(name: str, formula: str) -> Cells:
        return table.column(name, formula, "amount bold", name=side.name(f"._{name}"))

    sound = f'AND({reached}>0,{side.name("Problem")}="")'
    latest = table.column("Latest", f'IF({sound},{page[side.name("._latest")]},"")', name=side.name("._Latest"))
    cdf = table.column("To ultimate", where(latest, str(page[side.name("._to_ultimate")])), "factor")
    method("Chain ladder", where(latest, f"{latest}*{cdf}"))
    developed = table.column("Share developed", f'IF(AND({cdf}<>"",MIN({cdf.all})>0),1/{cdf},"")', "percent")
    bf = method("BF", f'IF(COUNT({expected},{developed})=2,{latest}+{expected}*(1-{developed}),"")')
    method("Benktander", where(bf, f"{latest}+{bf}*(1-{developed})"))
    used_up = table.column("Used-up premium", f'IF(COUNT({premium},{developed})=2,{premium}*{developed},"")')
    trended = table.column("Trended latest", where(used_up, f"{latest}*{trend}*({premium}<>0)"))
    # The sum makes the base 1 or more at a distance of 0, as a spreadsheet has no 0 to the power 0.
    weights = f"({page['._decay']}+({periods.all}={periods}))^ABS({periods.all}-{periods})"
    pooled, amounts = (
        table.column(heading, where(used_up, f"SUMPRODUCT({weights},{it.all})"), "measure")
        for heading, it in (("Weighted premium", used_up), ("Weighted amount", trended))
    )
    quotient = f'IF(AND({pooled}<>"",MIN({pooled.all})>0),{amounts}/{pooled}/{trend},"")'
    loss_ratio = table.column("Cape Cod loss ratio", quotient, "percent", name=side.name("._Cape Cod ratio"))
    method("Cape Cod", where(loss_ratio, f"{latest}+{premium}*{loss_ratio}*(1-{developed})"))
