"""An allowance for model error: one shock with mean zero, shared by every origin and independent of the other errors."""

from dataclasses import dataclass
from typing import Annotated, TypedDict

import numpy as np

from xlreserve.errors import Note
from xlreserve.options import Option, Settings, number
from xlreserve.results import with_total
from xlreserve.triangle import Floats, Triangle, by_origin


class ModelErrorOptions(TypedDict, total=False):
    model_error: Annotated[
        str | float | None, Option(number(0, 2), None, "An allowance for model error, as a coefficient of variation.")
    ]


@dataclass(frozen=True)
class Shocks:
    """What `widen` added to a simulated distribution."""

    se: Floats  # by origin, then in total
    total: Floats  # added to each simulation's total

    def add_to_payments(self, payments: Floats) -> None:
        """Share each simulation's shock among the periods, in place, by the size of their mean payments."""
        sizes = np.abs(payments.mean(1))
        for row, share in zip(payments, sizes / sizes.sum() if sizes.any() else np.eye(1, len(sizes))[0], strict=True):
            row += share * self.total


def widen(simulated: Floats, triangle: Triangle, settings: Settings, notes: list[Note]) -> Shocks | None:
    """Add model error, in place, to simulations of ultimate less latest by origin and in total. None if it is off."""
    if not (cv := settings.in_force.get("model_error")):
        return None
    paid = settings.in_force.get("paid")
    case = 0.0 if paid is None else triangle.latest - by_origin(triangle, "paid", paid)
    loadings = with_total(cv * (simulated[:-1].mean(1) + case))
    shocks = np.random.default_rng([settings.seed, 2**40]).lognormal(0, np.log1p(cv**2) ** 0.5, simulated.shape[1])
    shocks = (shocks - shocks.mean()) / shocks.std(ddof=1)
    for row, loading in zip(simulated, loadings, strict=True):
        row += loading * shocks
    notes.append(Note(f"Model error is {cv:.1%} of the reserve."))
    return Shocks(np.abs(loadings), loadings[-1] * shocks)
