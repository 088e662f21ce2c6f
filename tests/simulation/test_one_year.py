import chainladder
import numpy as np
import pytest

import xlreserve
from tests.simulation import by_hand
from xlreserve import bootstrap, datasets
from xlreserve.functions import call
from xlreserve.simulation.core import block_at

RAA, MOTOR = datasets.load("raa"), datasets.load("uk_motor")


def quarterly():
    return chainladder.load_sample("quarterly")["paid"].to_frame(origin_as_datetime=False).to_numpy()


def test_the_odp_error_is_that_of_r_chainladder():
    assert bootstrap(RAA, horizon="one_year", sims=40_000).total_se == pytest.approx(15_496, rel=0.02)


@pytest.mark.parametrize("name", ["uk_motor", "njm", "quarterly"])
def test_macks_error_is_that_of_merz_and_wuthrich(name):
    triangle = quarterly() if name == "quarterly" else datasets.load(name)
    header, *rows = call("CDR_TABLE", triangle)
    expected = [row[header.index("One-year SE")] for row in rows]
    result = bootstrap(triangle, model="mack", method="parametric", horizon="one_year", sims=10_000)
    assert result.standard_errors[-5:] == pytest.approx(expected[-5:], rel=0.03)


@pytest.mark.parametrize("model", ["odp", "mack"])
@pytest.mark.parametrize(
    "options",
    [{}, {"average": "simple"}, {"last": 3}, {"drop_high": 1, "drop_low": 1}, {"last": 4, "drop_low": 1}],
    ids=str,
)
def test_each_simulation_is_the_method_applied_to_next_years_triangle(model, options):
    values, rows = by_hand.square("uk_motor"), np.arange(1, 7)
    today = xlreserve.chain_ladder(values, **options)

    def a_year_on(increments):
        later = values.copy()
        later[rows, 7 - rows] = today.latest[1:] + increments[rows, 7 - rows]
        return xlreserve.chain_ladder(later, **options)

    whole, result = (bootstrap(values, model=model, sims=5, horizon=it, **options) for it in ("ultimate", "one_year"))
    cells = np.array(list(whole.simulator.increments(block_at(whole.settings, whole.simulator.block_size, 0))))
    drift = a_year_on(today.expected).factors - today.factors
    for sim in range(5):
        then = a_year_on(cells[..., sim])
        ultimates = xlreserve.chain_ladder(then.triangle, factors=then.factors - drift).ultimate
        assert result.simulated[:-1, sim] == pytest.approx(ultimates - today.latest)
    assert result.payments[0] == pytest.approx(whole.payments[0])


def test_a_tail_is_settled_only_for_the_origin_that_reaches_it():
    options = {"model": "mack", "tail": 1.1, "tail_se": 0, "tail_sigma": 10, "sigma": 0}
    result = bootstrap(MOTOR, horizon="one_year", **options)
    assert result.se[:2] == pytest.approx([10 * result.latest[0] ** 0.5, 0], rel=0.02, abs=1e-9)
