"""What every method's result has: a reserve by origin, a table, and notes."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.cells import Cell, Rows, as_cell
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import BY_ORIGIN, Option, Settings
from xlreserve.triangle import Label, Triangle, by_origin

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, Sequence[float | None] | Floats]
"""A table's columns: a figure for each origin, oldest first, and then the total."""


class PaidOptions(TypedDict, total=False):
    paid: Annotated[
        Any,
        Option(
            BY_ORIGIN, None, "Paid to date by origin. On an incurred triangle it makes the reserve the unpaid amount."
        ),
    ]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(ABC):
    """Arrays run over `origins`, oldest first. `to_frame` and `to_rows` keep the order in which they were given."""

    triangle: Triangle
    settings: Settings
    own_notes: Sequence[Note] = ()

    @property
    @abstractmethod
    def ibnr(self) -> Floats:
        """Ultimate less latest."""

    @property
    def origins(self) -> tuple[Label, ...]:
        return self.triangle.origins

    @property
    def notes(self) -> list[Note]:
        """How the data was treated."""
        return list(dict.fromkeys([*self.triangle.notes, *self.own_notes]))

    @property
    def latest(self) -> Floats:
        return self.triangle.latest

    @property
    def ultimate(self) -> Floats:
        return self.latest + self.ibnr

    @property
    def paid(self) -> Floats | None:
        given = self.settings.in_force.get("paid")
        if given is None:
            return None
        paid = by_origin(self.triangle, "paid", given)
        if len(given) == len(given[0]) == 1 < len(paid) and paid.sum() > np.abs(self.latest).sum():
            raise ReserveError('"paid" is one cell, and looks like a total. Give a row or column of each origin\'s.')
        return paid

    @property
    def case_reserve(self) -> Floats:
        """Latest less paid; zero unless the option `paid` is given."""
        paid = self.paid
        return np.zeros(len(self.origins)) if paid is None else self.latest - paid

    @property
    def reserve(self) -> Floats:
        paid = self.paid
        return self.ibnr if paid is None else self.ibnr + (self.latest - paid)

    @property
    def total_reserve(self) -> float:
        return float(self.reserve.sum())

    def __post_init__(self) -> None:
        require_finite(self.reserve)

    def row(self, origin: object = None) -> int:
        """An origin's index in `columns`. None is the total."""
        label: Cell = as_cell(origin)
        return len(self.origins) if label is None or str(label).lower() == "total" else self.triangle.index(label)

    def columns(self) -> Columns:
        amounts = {"Latest": self.latest, "Ultimate": self.ultimate, "Reserve": self.reserve}
        return {name: with_total(values) for name, values in amounts.items()}

    def to_rows(self) -> Rows:
        """A header, a row for each origin, and the total."""
        columns, paid = self.columns(), self.paid
        if paid is not None:
            columns["Paid"] = with_total(paid)
        figures = [it.tolist() if isinstance(it, np.ndarray) else it for it in columns.values()]
        rows = [list(row) for row in zip([*self.origins, "Total"], *figures, strict=True)]
        return [["Origin", *columns], *(rows[i] for i in self.triangle.order), rows[-1]]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        header, *rows = self.to_rows()
        return pd.DataFrame(rows, columns=header).set_index("Origin").astype(float)

    def require_paid_triangle(self) -> Note:
        """Cash flows make sense only for a paid triangle. Returns the note that says so."""
        if self.paid is not None:
            raise ReserveError(
                'Cash flows need a paid triangle, and "paid" marks this one as incurred. Use the paid one.'
            )
        return Note("Cash flows assume that the triangle holds payments, which fall in the middle of each period.")

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.origins)} origins, reserve {self.total_reserve:,.2f}>"


class UncertainResult(Result):
    """A result that has a standard error."""

    @property
    @abstractmethod
    def standard_errors(self) -> Floats:
        """By origin, then in total."""

    @property
    def se(self) -> Floats:
        return self.standard_errors[:-1]

    @property
    def total_se(self) -> float:
        return float(self.standard_errors[-1])


def with_total(values: Floats) -> Floats:
    """Figures, or rows of them, by origin and then in total."""
    return np.concatenate([values, values.sum(0, keepdims=True)])


def variation(errors: Floats, reserves: Floats) -> list[float | None]:
    """The coefficient of variation. It is blank where there is an error but no reserve."""
    pairs = zip(errors.tolist(), reserves.tolist(), strict=True)
    return [error / abs(reserve) if reserve else None if error else 0.0 for error, reserve in pairs]


def require_finite(figures: Floats) -> None:
    if np.count_nonzero(np.isfinite(figures)) < figures.size:
        raise ReserveError(
            "The result is too large to hold. Look for a tiny amount followed by a large one, "
            'and leave that link ratio out with the option "exclude".'
        )


def probabilities(p: Any) -> Floats:
    values = np.asarray(p, dtype=float)
    if not ((values > 0) & (values < 1)).all():
        wrong = values[~((values > 0) & (values < 1))].flat[0]
        raise ReserveError(f"p must lie between 0 and 1, and {wrong:g} does not. For the 75th percentile give 0.75.")
    return values
