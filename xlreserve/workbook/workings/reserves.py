"""The reserves in ordinary formulas. They follow methods/chain_ladder.py and methods/expected_loss.py."""

from collections.abc import Callable
from typing import NamedTuple

from xlreserve.workbook.page import Cells, Page, Table
from xlreserve.workbook.workings.pattern import Pattern


class Method(NamedTuple):
    """A method's results. The columns, which end in a total, are named as in its worksheet function's table."""

    title: str
    columns: dict[str, Cells]
    problem: str  # a cell that says why there is no answer, or else is blank


class Reserves:
    def __init__(self, page: Page, pattern: Pattern) -> None:
        self.page, self.pattern = page, pattern
        page.title("Workings: the reserves", "Ordinary formulas, from the pattern to each method's reserve.")
        self._exposure()
        self.chain_ladder = self._chain_ladder()
        self.bornhuetter_ferguson = self._bornhuetter_ferguson()
        self.benktander = self._benktander()
        self.cape_cod = self._cape_cod()

    def _exposure(self) -> None:
        pattern, inputs = self.pattern, self.pattern.inputs
        self.page.step(
            "By origin", "A reserve is ultimate less latest, plus the case reserve if paid amounts are given."
        )
        table, cdf = self.page.table(pattern.origins, total=True), pattern.to_ultimate
        latest = self.latest = table.column("Latest", lambda i: f"={pattern.latest[i]}", "amount", total=True)
        self.developed = table.column("Developed", lambda i: f'=IF({cdf[i]}>0,1/{cdf[i]},"")', "percent")
        self.premium = table.column("Premium", lambda i: inputs.by_origin("Premium", i), "amount", total=True)
        self.loss_ratio = table.column("Loss ratio", lambda i: inputs.by_origin("LossRatio", i), "percent")
        paid = self.paid = table.column("Paid", lambda i: inputs.by_origin("Paid", i), "amount", total=True)
        self.case = table.column(
            "Case reserve", lambda i: f"=IF(ISNUMBER({paid[i]}),{latest[i]}-{paid[i]},0)", "amount", total=True
        )
        self.page.skip()
        self.problem = self.page.check(
            (f'{pattern.problem}<>""', f"={pattern.problem}"),
            (f"AND(COUNT({paid})>0,{self._lacks(paid)})", "Give a paid amount for every origin, or for none."),
        )

    def _chain_ladder(self) -> Method:
        self.page.step("Chain ladder", "The latest amount times its factor to ultimate.")
        table = self.page.table(self.pattern.origins, total=True)
        cdf = table.column("To ultimate", lambda i: f"={self.pattern.to_ultimate[i]}", "ratio")
        return self._finish("Chain ladder", table, self.problem, lambda i: f"{self.latest[i]}*{cdf[i]}")

    def _bornhuetter_ferguson(self) -> Method:
        self.page.step("Bornhuetter-Ferguson", "The latest amount, plus the undeveloped share of premium × loss ratio.")
        problem = self._needs((self._lacks(self.loss_ratio), "Give a loss ratio for every origin."))
        table = self.page.table(self.pattern.origins, total=True)
        return self._from_prior(
            "Bornhuetter-Ferguson", table, problem, lambda i: f"{self.premium[i]}*{self.loss_ratio[i]}"
        )

    def _benktander(self) -> Method:
        self.page.step("Benktander", "Bornhuetter-Ferguson again, with its own ultimate as the prior.")
        first, table = self.bornhuetter_ferguson, self.page.table(self.pattern.origins, total=True)
        return self._from_prior("Benktander", table, first.problem, lambda i: first.columns["Ultimate"][i])

    def _cape_cod(self) -> Method:
        page, inputs, triangle = self.page, self.pattern.inputs, self.pattern.inputs.triangle
        page.step(
            "Cape Cod", "The loss ratio is trended latest amounts over used-up premium, weighted by decay ^ distance."
        )
        decay = page.item("Decay", inputs.number("decay", 1), "decay")
        trend = page.item("Annual trend", inputs.number("trend", 0), "trend", "percent")
        years = page.item("Years in an origin period", triangle.origin_years or 1.0, style="frozen")
        outside = f"OR(COUNT({decay},{trend})<2,{decay}<0,{decay}>1,{trend}<=-1,{trend}>1)"
        ready = self._needs((outside, "Decay must be from 0 to 1, and the trend above -100% and up to 100%."))
        table, places = page.table(self.pattern.origins, total=True), triangle.origin_places
        back = table.column("Periods back", lambda i: float(places[-1] - places[i]), "count")
        level = table.column("To newest", lambda i: f"=(1+{trend})^({back[i]}*{years})", "ratio")
        losses = table.column("Trended latest", lambda i: f"={self.latest[i]}*{level[i]}", "amount", total=True)
        used_up = table.column(
            "Used-up premium",
            lambda i: f'=IF({ready}="",{self.premium[i]}*{self.developed[i]},0)',
            "amount",
            total=True,
        )

        def weighted(values: Cells) -> Callable[[int], str]:
            return lambda i: f"=IF({decay}=0,{values[i]},SUMPRODUCT({decay}^ABS({back}-{back[i]})*{values}))"

        above = table.column("Weighted latest", weighted(losses), "amount")
        below = table.column("Weighted premium", weighted(used_up), "amount")
        ratio = table.column(
            "Loss ratio", lambda i: f'=IF({below[i]}>0,{above[i]}/{below[i]}/{level[i]},"")', "percent"
        )
        page.skip()
        problem = page.check((f'{ready}<>""', f"={ready}"), (self._lacks(ratio), "Give premiums above 0."))
        return self._from_prior("Cape Cod", table, problem, lambda i: f"{self.premium[i]}*{ratio[i]}")

    def _needs(self, *more: tuple[str, str]) -> str:
        problem = self.page.check(
            (f'{self.problem}<>""', f"={self.problem}"),
            (self._lacks(self.premium), "Give a premium for every origin."),
            (self._lacks(self.developed), "A factor is not above 0. Select it."),
            *more,
        )
        self.page.skip()
        return problem

    def _lacks(self, column: Cells) -> str:
        return f"COUNT({column})<{len(self.pattern.origins)}"

    def _from_prior(self, title: str, table: Table, problem: str, expected: Callable[[int], str]) -> Method:
        prior = table.column("Prior ultimate", lambda i: f'=IF({problem}="",{expected(i)},"")', "amount", total=True)
        return self._finish(title, table, problem, lambda i: f"{self.latest[i]}+{prior[i]}*(1-{self.developed[i]})")

    def _finish(self, title: str, table: Table, problem: str, projected: Callable[[int], str]) -> Method:
        ultimate = table.column("Ultimate", lambda i: f'=IF({problem}="",{projected(i)},"")', "amount", total=True)
        reserve = table.column(
            "Reserve",
            lambda i: f'=IF({problem}="",{ultimate[i]}-{self.latest[i]}+{self.case[i]},"")',
            "amount",
            total=True,
        )
        return Method(
            title, {"Latest": self.latest, "Ultimate": ultimate, "Reserve": reserve, "Paid": self.paid}, problem
        )
