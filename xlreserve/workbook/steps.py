"""The steps that Refresh takes beyond the worksheet functions, for the sheets Risk and Models."""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np

from xlreserve.base.cells import Cell, Rows, as_cells, as_number, shown
from xlreserve.base.errors import ReserveError
from xlreserve.functions import call
from xlreserve.functions.entries import shortened
from xlreserve.triangle.short import ShortDiagonal

COMPARED = ("Parameters", "Reserve", "SE", "CV", "Dispersion", "Deviance", "AIC", "BIC", "GCV")
_PAYMENTS = ("Period", "Payment", "P5", "P95", "Discount factor", "Present value")
_ADDITIVE = ("Payment", "Present value")


def adjustments(quantiles: Rows, mean: float) -> Rows:
    """From a _QUANTILES table: each VaR and TVaR, and its excess over the mean."""
    rows = ([p, mean, var, tvar, var - mean, tvar - mean] for p, var, _, tvar in quantiles[1:])
    return [["Probability", "Best estimate", "VaR", "TVaR", "VaR adjustment", "TVaR adjustment"], *rows]


def adequacy(samples: Rows, booked: Cell) -> float:
    """The share of a column of _SAMPLES that the booked reserve covers."""
    if (amount := as_number(booked)) is None:
        raise ReserveError(f"The booked reserve is {shown(booked)}. Enter an amount.")
    return sum(total <= amount for [total] in samples[1:]) / (len(samples) - 1)


def payments(cash_flows: Rows, most: float) -> Rows:
    """The main columns of a _CASHFLOWS table, with any periods after the `most` first ones summed in one row."""
    header = [heading for heading in _PAYMENTS if heading in cash_flows[0]]
    *periods, total = ([row[cash_flows[0].index(heading)] for heading in header] for row in cash_flows[1:])
    if later := periods[int(most) :]:
        sums = (math.fsum(row[at] for row in later) if it in _ADDITIVE else None for at, it in enumerate(header[1:], 1))
        periods[int(most) :] = [["Later", *sums]]
    return [header, *periods, total]


def combination(samples: Rows, others: Rows, correlations: Rows, p: object, settings: Rows) -> Rows:
    """This line's _SAMPLES joined to other lines, each a name, a reserve and its error, and taken as log-normal.

    Row i of `correlations` holds the i-th other line's correlations with this line and with those before it.
    """
    if any(cell is not None for place, row in enumerate(correlations, 1) for cell in row[place:]):
        raise ReserveError("A correlation lies outside the shaded cells. Give each pair once, in its shaded cell.")
    count, names, lines = len(samples) - 1, ["This line"], [samples]
    normals = np.array([NormalDist().inv_cdf((rank + 0.5) / count) for rank in range(count)])
    given = as_cells(others)
    used = [place for place, line in enumerate(given) if any(cell is not None for cell in line)]
    for name, *figures in (given[place] for place in used):
        names.append(name if isinstance(name, str) else f"Line {shown(name or len(names) + 1)}")
        mean, error = map(as_number, figures)
        if mean is None or error is None or mean <= 0 or not 0 <= error <= 10 * mean:
            raise ReserveError(f"{names[-1]} needs a reserve above 0, and a standard error of 0 to 10 times that.")
        draws = np.exp(math.sqrt(math.log1p((error / mean) ** 2)) * normals)
        lines.append((draws * mean / draws.mean())[:, None].tolist())
    columns = [0, *(place + 1 for place in used)]
    below = [[correlations[place][column] for column in columns[:at]] for at, place in enumerate(used, 1)]
    square = [[name, *row, 1, *[None] * (len(used) - len(row))] for name, row in zip(names, [[], *below], strict=True)]
    combined: Rows = call("RISK_COMBINE", [[None, *names], *square], p, *lines, settings)
    return combined


def comparison(names: Rows, candidates: Rows, triangle: Rows, *options: Any) -> Rows:
    """For each GLM's terms: its name, a blank, the figures `COMPARED`, and the reason if it has none.

    AIC and BIC can be compared only at one dispersion, so all take that of the candidate with the lowest GCV.
    """
    rows: Rows = []
    fits: dict[int, dict[str, Any]] = {}
    for place, ([name], [terms]) in enumerate(zip(names, candidates, strict=True)):
        rows.append([terms and f"{place + 1}  {'' if name is None else shown(name)}", *[None] * (len(COMPARED) + 2)])
        try:
            if terms is not None:
                own = (triangle, *options, "terms", terms)
                fits[place] = dict(call("GLM_FIT", *own)) | {
                    it: call(f"GLM_{it.upper()}", *own) for it in ("Reserve", "SE")
                }
        except ShortDiagonal:
            raise
        except ReserveError as refusal:
            rows[place][-1] = shortened(str(refusal))
    judged = [fit for fit in fits.values() if fit["GCV"] is not None]
    common = min(judged, key=lambda fit: fit["GCV"])["Dispersion"] if judged else None
    for place, fit in fits.items():
        for name, cost in (("AIC", 2), ("BIC", math.log(max(fit["Observations"], 1)))):
            fit[name] = fit["Deviance"] / common + cost * fit["Parameters"] if common else None
        fit["CV"] = fit["SE"] / abs(fit["Reserve"]) if fit["Reserve"] else None
        rows[place][2:-1] = [fit[name] for name in COMPARED]
    return rows


STEPS: dict[str, Callable[..., Rows | float]] = {
    step.__name__: step for step in (adjustments, adequacy, payments, combination, comparison)
}
