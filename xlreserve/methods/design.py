"""The linear predictor of a GLM over a grid of origins and ages."""

from typing import Protocol

import numpy as np

from xlreserve.triangle import Floats, Mask


class Design(Protocol):
    """A design matrix X with a row for each cell, known only by its products, so that it need never be built."""

    def predict(self, parameters: Floats) -> Floats:
        """X β, by origin and age. Minus infinity marks a cell whose mean is zero."""

    def by_origin(self, weights: Floats) -> Floats:
        """X' w over the cells of each origin: one row for each origin, one column for each parameter."""

    def gram(self, weights: Floats) -> Floats:
        """X' W X."""


class CrossClassified:
    """The chain ladder's predictor: a parameter for each origin, and one for each age after the first.

    Origins and ages outside `rows` and `columns` have no parameter, and a mean of zero.
    """

    def __init__(self, rows: Mask, columns: Mask) -> None:
        self.shape = (len(rows), len(columns))
        self.rows, self.base, self.columns = rows.nonzero()[0], columns.argmax(), columns.nonzero()[0][1:]

    def parameters(self, row_levels: Floats, column_levels: Floats) -> Floats:
        """The parameters under which each mean is its origin's level times its age's."""
        base = column_levels[self.base]
        return np.log(np.concatenate([row_levels[self.rows] * base, column_levels[self.columns] / base]))

    def predict(self, parameters: Floats) -> Floats:
        down, across = np.full(self.shape[0], -np.inf), np.full(self.shape[1], -np.inf)
        down[self.rows] = parameters[: len(self.rows)]
        across[self.base], across[self.columns] = 0.0, parameters[len(self.rows) :]
        return down[:, None] + across

    def by_origin(self, weights: Floats) -> Floats:
        return np.concatenate([np.diag(weights.sum(1))[:, self.rows], weights[:, self.columns]], axis=1)

    def gram(self, weights: Floats) -> Floats:
        count = len(self.rows)
        gram = np.diag(np.concatenate([weights.sum(1)[self.rows], weights.sum(0)[self.columns]]))
        gram[:count, count:] = weights[self.rows][:, self.columns]
        gram[count:, :count] = gram[:count, count:].T
        return gram
