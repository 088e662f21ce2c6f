import numpy as np
import pytest
from pytest import approx

from xlreserve import ReserveError, chain_ladder, mack

STEPS = np.arange(1.0, 9)


def triangle(factors):
    amounts = 1e6 * np.append(1, np.cumprod(factors))
    return np.where(np.add.outer(range(len(amounts)), range(len(amounts))) < len(amounts), amounts, np.nan)


def warnings(result):
    return " ".join(note.text for note in result.notes if note.warning)


@pytest.mark.parametrize("spoilt", [[7], [6, 7], [3], [0], [4, 5, 7]])
@pytest.mark.parametrize(
    ("curve", "excess"), [("exponential", lambda k: 0.8 * 0.6**k), ("inverse_power", lambda k: 0.9 * k**-2.2)]
)
def test_negligible_factors_leave_an_exact_curve_as_it_is(curve, excess, spoilt):
    factors = 1 + excess(STEPS)
    factors[spoilt] = 1 + 3e-7
    result = chain_ladder(triangle(factors), tail=curve)
    assert result.pattern.tail == approx(np.prod(1 + excess(np.arange(9.0, 109))))
    assert any("negligible" in note.text for note in result.notes)
    assert "decides" not in warnings(result)


def test_a_steep_first_factor_does_not_make_the_rest_negligible():
    notes = chain_ladder(triangle([300, 1.5, 1.2, 1.1, 1.03]), tail="exponential").notes
    assert any("fitted to 5 factors" in note.text for note in notes)


def test_the_factor_that_decides_the_tail_is_named():
    factors = 1 + 0.9 * STEPS**-2.2
    factors[-1] = 1.0004
    assert "factor from age 8 decides" in warnings(chain_ladder(triangle(factors), tail="inverse_power"))


def test_a_curve_that_hardly_falls_is_refused():
    with pytest.raises(ReserveError, match="too slowly"):
        chain_ladder(triangle(1 + 0.2 * 0.99**STEPS), tail="exponential")


@pytest.mark.parametrize("tail", [0.05, "5%", 105])
def test_a_tail_given_as_a_percentage_is_refused(tail):
    with pytest.raises(ReserveError, match=r"give 1\.05"):
        chain_ladder(triangle([1.5, 1.2]), tail=tail)


def swinging(factors, swings):
    """Two full origins whose ratios lie `swings` either side of the factors, and a new one."""
    rows = [1000 * np.append(1, (np.array(factors) + sign * np.array(swings)).cumprod()) for sign in (1, -1)]
    return [*rows, [1000, *[None] * len(factors)]]


def test_a_small_tail_takes_no_more_than_the_sigma_of_the_last_steps():
    rows = swinging([1.004, 0.8, 0.9, 1.003, 0.95, 1.002], [0.4, 0.2, 0.1, 0.03, 0.01, 0.001])
    with_tail, without = (mack(rows, labels="none", incremental=False, **it) for it in ({"tail": 1.01}, {}))
    assert with_tail.variances.process[-1] ** 0.5 == approx(without.sigma[4])
    assert without.total_se < with_tail.total_se < 1.05 * without.total_se
    assert '"tail_sigma" was held' in warnings(with_tail)


@pytest.mark.parametrize(
    "rows",
    [
        swinging(1 + 0.001 * 0.99 ** np.arange(5), 0.01 * 0.3 ** np.arange(5)),
        swinging([1.5, 1.4, 1, 1], [0.01, 0.05, 0, 0]),
    ],
)
def test_a_tails_sigma_never_exceeds_every_sigma_of_the_data(rows):
    estimate = mack(rows, tail=1.05, labels="none")
    assert estimate.variances.process[-1] ** 0.5 == approx(estimate.sigma.max())


def test_a_curve_through_uneven_steps_is_warned_of_and_is_right_from_where_they_are_even():
    amounts = np.append(1, (1 + np.exp(-0.5 * np.arange(1, 200))).cumprod())
    years = [1, 2, 3, 4, 6, 8, 10]
    rows = [[2000 + i, *(amounts[year - 1] if year + i <= 10 else None for year in years)] for i in range(10)]
    triangle = [["Origin", *(12 * year for year in years)], *rows]
    whole, even = (chain_ladder(triangle, tail="exponential", tail_from=age) for age in (None, 48))
    assert any(note.warning and "unevenly spaced" in note.text for note in whole.notes)
    assert not any("unevenly spaced" in note.text for note in even.notes)
    assert even.pattern.tail == pytest.approx(amounts[-1] / amounts[9], abs=0.001)
