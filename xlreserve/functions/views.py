"""The views that every family of a kind shares: of an estimate, and of one with errors. See also `simulated`."""

from collections.abc import Callable
from typing import Annotated, Any, TypedDict

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.cells import Cell, Cells, Rows, as_cells, as_number, shown
from xlreserve.base.errors import ReserveError
from xlreserve.base.options import LABEL, Option, Settings
from xlreserve.functions.entries import Answer, Argument, Value, View
from xlreserve.results.cashflows import expected_cash_flows
from xlreserve.results.estimate import Estimate
from xlreserve.results.rates import CashFlowOptions
from xlreserve.results.result import with_total


class OriginOptions(TypedDict, total=False):
    origin: Annotated[Any, Option(LABEL, None, "The origin to report. Unset, it is the total.")]


P = Argument("p", "A probability such as 0.995, or a range of them.")


def figure(suffix: str, summary: str, figures: Callable[[Any], Floats]) -> View:
    """A view of one number. `figures` gives it for each origin and then for the total."""
    return View(suffix, summary, lambda it, own: float(figures(it)[it.row(own.origin)]), False, options=OriginOptions)


def at_levels(suffix: str, summary: str, method: str) -> View:
    """A view that calls the result's `method` with each probability, and answers in the shape that they came in."""

    def show(result: Any, own: Settings, p: Any) -> Value:
        levels = read_levels(p)
        return in_shape(levels, getattr(result, method)(levels[levels == levels], own.origin))

    return View(suffix, summary, show, False, (P,), OriginOptions, (0.995,))


def in_shape(given: Floats, figures: Floats) -> Value:
    """`figures` in the places of those cells of `given` that are not blank."""
    cells = np.full(given.shape, None)
    cells[given == given] = figures.tolist()
    return cells.item() if cells.size == 1 else cells.tolist()


def read_numbers(cells: Cells, refusal: str) -> Floats:
    """Rows of numbers, with NaN for a blank. In `refusal`, `{}` stands for the first cell that is no number."""
    filled: list[Cell] = [cell for row in cells for cell in row if cell is not None]
    for cell in filled or [None]:
        if as_number(cell) is None:
            raise ReserveError(refusal.format(shown(cell)))
    return np.array([[as_number(cell) for cell in row] for row in cells], dtype=float)


def read_levels(p: Any) -> Floats:
    return read_numbers(as_cells(p), "p must be a probability such as 0.995, not {}.")


def table(header: list[Any], *columns: Any) -> Rows:
    lists = (column.tolist() if isinstance(column, np.ndarray) else column for column in columns)
    return [header, *map(list, zip(*lists, strict=True))]


def by_period(years: Floats, columns: dict[str, Floats], discounts: Floats | None) -> Rows:
    """`columns` end with their totals. With `discounts`, the present value of the column Payment follows them."""
    shown_columns: dict[str, Any] = {"Years": [*years.tolist(), None], **columns}
    if discounts is not None:
        shown_columns["Discount factor"] = [*discounts.tolist(), None]
        shown_columns["Present value"] = with_total(columns["Payment"][:-1] * discounts)
    return table(["Period", *shown_columns], [*range(1, len(years) + 1), "Total"], *shown_columns.values())


def _cash_flows(result: Estimate, own: Settings) -> Answer:
    flows = expected_cash_flows(result, own)
    discounts = None if own.discount is None else flows.discount_factors
    return Answer(by_period(flows.years, {"Payment": with_total(flows.payments)}, discounts), notes=flows.notes)


def own_rows(suffix: str, summary: str) -> View:
    """A view of the table that the result makes of itself."""
    return View(suffix, summary, lambda result, _: result.to_rows())


def by_origin(columns: str) -> View:
    return own_rows("TABLE", f"{{method}}: {columns}, by origin and in total.")


RESERVE = figure("RESERVE", "{method}: the reserve.", lambda result: with_total(result.reserve))
CASHFLOWS = View(
    "CASHFLOWS", "{method}: expected payments by future calendar period.", _cash_flows, options=CashFlowOptions
)

ESTIMATE_VIEWS = (RESERVE, by_origin("latest, ultimate and reserve"))
ERROR_VIEWS = (
    RESERVE,
    figure("SE", "{method}: the reserve's standard error of prediction.", lambda it: it.standard_errors),
    figure("MSEP", "{method}: the reserve's mean squared error of prediction.", lambda it: it.mean_squared_errors),
    by_origin("the reserve and its standard error, with the process and parameter parts"),
)
