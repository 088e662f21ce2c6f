"""Whatever the shape and the amounts, a diagnostic gives finite figures or a reasoned refusal."""

import json

import numpy as np
import pytest

from xlreserve import ReserveError
from xlreserve.functions import call

CALLS = [
    ("DIAG_RESIDUALS", "residuals", "quantile"),
    ("DIAG_RESIDUALS", "by", "calendar", "residuals", "deviance"),
    ("DIAG_ACTUAL_EXPECTED",),
    ("DIAG_ACTUAL_EXPECTED", "by", "calendar"),
    ("DIAG_SPREAD", "by", "origin"),
    ("DIAG_QQ",),
    ("DIAG_TESTS",),
    ("DIAG_INFLUENTIAL",),
    ("DIAG_SENSITIVITY", "calendar", "latest", "sims", 20),
    ("DIAG_SENSITIVITY", "origin", 2, "scale", 0.5, "scaled", "incremental", "sims", 20),
]


def awkward(rng):
    """A trapezoid of small whole numbers, with zeros, negatives and sometimes a hole."""
    origins, ages = rng.integers(2, 8, 2)
    increments = rng.poisson(rng.choice([2, 50]), (origins, ages)) * (
        rng.random((origins, ages)) > rng.choice([0, 0.4])
    )
    amounts = (increments * np.where(rng.random((origins, ages)) < 0.05, -0.5, 1)).cumsum(1)
    amounts[np.add.outer(range(origins), range(ages)) >= max(origins, ages)] = np.nan
    if rng.random() < 0.3:
        amounts[0, rng.integers(ages - 1)] = np.nan
    return amounts


@pytest.mark.parametrize("model", [("odp",), ("mack",), ("glm", "power", 1.5, "predictor", "hoerl"), ("lognormal",)])
def test_finite_figures_or_a_refusal(model):
    rng, answers = np.random.default_rng(0), 0
    for _ in range(15):
        triangle = awkward(rng)
        for name, *options in CALLS:
            try:
                rows = call(name, triangle, "incremental", False, "labels", "none", "model", *model, *options)
            except ReserveError:
                continue
            json.dumps(rows, allow_nan=False)
            assert {len(row) for row in rows} == {len(rows[0])}
            assert {type(cell) for row in rows for cell in row} <= {str, int, float, type(None)}
            answers += 1
    assert answers > 50


def test_a_single_age_is_not_tested():
    _, *rows = call("DIAG_TESTS", [[130], [150]])
    assert {row[1] for row in rows} == {None}
