import numpy as np
import pytest


@pytest.fixture
def simulate():
    """Cumulative triangles that follow a model. `shock` multiplies the mean increments of one diagonal."""

    def simulate(rng, model="odp", size=10, shock=1.0, diagonal=7):
        k, j = np.indices((size, size))
        shocks = np.where(k + j + 1 == diagonal, shock, 1.0)
        means = 4000 * rng.uniform(0.7, 1.3, (size, 1)) * np.exp(-3 * j / size)
        if model == "odp":
            amounts = rng.gamma(means * shocks / 15, 15).cumsum(1)
        else:
            amounts, growth = means.copy(), means[0, 1:] / means[0].cumsum()[:-1]
            for step, rate in enumerate(growth):
                starts = amounts[:, step]
                noise = 8 * rate * np.sqrt(starts) * rng.standard_normal(size)
                amounts[:, step + 1] = starts * (1 + rate * shocks[:, step + 1]) + noise
        return np.where(k + j < size, amounts, np.nan)

    return simulate
