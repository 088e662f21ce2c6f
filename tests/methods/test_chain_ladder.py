"""The development pattern, the chain ladder, Bornhuetter-Ferguson and Cape Cod."""

import chainladder
import numpy as np
import pytest
from pytest import approx

from xlreserve import ReserveError, bornhuetter_ferguson, cape_cod, chain_ladder, datasets
from xlreserve.functions import call

RAA = datasets.load("raa")
C = np.array([row[1:] for row in RAA[1:]], dtype=float)
PREMIUM = np.linspace(20_000, 38_000, 10)


def peer_exposure():
    return chainladder.load_sample("raa").latest_diagonal * 0 + PREMIUM[:, None]


def peer_reserves(model):
    return np.nan_to_num(model.ibnr_.values.ravel())


def test_england_and_verrall_table_1():
    result = chain_ladder(RAA)
    assert result.factors == approx([2.999, 1.624, 1.271, 1.172, 1.113, 1.042, 1.033, 1.017, 1.009], abs=5e-4)
    assert result.reserve == approx([0, 154, 617, 1636, 2747, 3649, 5435, 10907, 10650, 16339], abs=0.5)


def test_taylor_and_mcguire_table_3_1():
    factors = [1.815, 1.261, 1.158, 1.088, 1.055, 1.039, 1.030, 1.025, 1.021]
    assert chain_ladder(datasets.load("njm")).factors == approx(factors, abs=5e-4)


def test_england_and_verrall_table_31():
    priors = [*chain_ladder(RAA).ultimate[:-1], 16_000]
    result = bornhuetter_ferguson(RAA, priors, 1)
    assert (result.reserve[-1], result.total_reserve) == approx((14_206, 50_002), abs=1)


@pytest.mark.parametrize("average", ["volume", "simple", "regression"])
@pytest.mark.parametrize("last", [None, 3])
def test_factors_agree_with_chainladder(average, last):
    peer = chainladder.Development(average=average, n_periods=last or -1).fit(chainladder.load_sample("raa"))
    assert chain_ladder(RAA, average=average, last=last).factors == approx(peer.ldf_.values.ravel())


@pytest.mark.parametrize("curve", ["exponential", "inverse_power"])
def test_tail_curves_follow_their_definition(curve):
    factors, ages = chain_ladder(RAA).factors, np.arange(1, 110)
    x = ages if curve == "exponential" else np.log(ages)
    line = np.polyfit(x[:9], np.log(factors - 1), 1)
    assert call("CL_TAIL", RAA, "tail", curve) == approx(np.prod(1 + np.exp(np.polyval(line, x[9:]))))


def test_annual_origins_by_quarterly_ages_give_the_reserve_of_r_chainladder():
    paid = chainladder.load_sample("quarterly")["paid"].values[0, 0]
    assert chain_ladder(paid).total_reserve == approx(3182.269559)


def test_the_window_comes_before_the_highest_is_dropped():
    rows = [5, 6, 7, 8]  # the five newest ratios start at 1985, whose 8.76 is the highest
    assert chain_ladder(RAA, last=5, drop_high=1).factors[0] == approx(C[rows, 1].sum() / C[rows, 0].sum())
    assert chain_ladder(RAA, drop_high=5, drop_low=5).factors[-2:] == approx(chain_ladder(RAA).factors[-2:])


def mask(height, width, mark="x"):
    return [[mark if (i, j) == (1, 0) else None for j in range(width)] for i in range(height)]


@pytest.mark.parametrize(
    "exclude",
    [
        mask(10, 9),
        mask(9, 9, 1),
        mask(10, 10, True),
        mask(15, 15),
        np.array(mask(10, 9)) == "x",
        [[cell or "FALSE" for cell in row] for row in mask(10, 9)],
        [["Origin", *range(1, 10)], *([1981 + i, *row] for i, row in enumerate(mask(10, 9)))],
        [[None] * 11, *([None, *row] for row in mask(10, 10))],
    ],
)
def test_an_exclusion_lands_on_its_ratio(exclude):
    rows = [0, *range(2, 9)]
    expected = [C[rows, 1].sum() / C[rows, 0].sum(), *chain_ladder(RAA).factors[1:]]
    assert chain_ladder(RAA, exclude=exclude).factors == approx(expected)


def test_ranges_by_origin_follow_a_triangle_that_runs_newest_first():
    flipped = [RAA[0], *RAA[:0:-1]]
    expected = bornhuetter_ferguson(RAA, PREMIUM, 0.7, exclude=mask(10, 9)).reserve
    for height in (9, 10):
        assert bornhuetter_ferguson(flipped, PREMIUM[::-1], 0.7, exclude=mask(height, 9)[::-1]).reserve == approx(
            expected
        )


@pytest.mark.parametrize(
    "premium",
    [
        PREMIUM[:, None],
        ["Premium", *PREMIUM],
        [*PREMIUM, None, None],
        [[1990 - i, amount] for i, amount in enumerate(PREMIUM[::-1])],
        dict(zip(range(1981, 1991), PREMIUM, strict=True)),
        [f"${amount:,.0f}" for amount in PREMIUM],
    ],
)
def test_premiums_come_in_any_form(premium):
    assert cape_cod(RAA, premium).premium == approx(PREMIUM)


@pytest.mark.parametrize(
    ("premium", "words"),
    [
        (PREMIUM[:9], "9 values"),
        ([*PREMIUM, 40_000], "11 values"),
        ([*PREMIUM[:9], None], "a blank for origin 1990"),
        (["#N/A", *PREMIUM[1:]], "#N/A for origin 1981"),
        (0, "premium"),
    ],
)
def test_premiums_that_do_not_fit_are_refused(premium, words):
    with pytest.raises(ReserveError, match=words):
        cape_cod(RAA, premium)


@pytest.mark.parametrize("iterations", [1, 2, 5])
def test_bornhuetter_ferguson_and_benktander_agree_with_chainladder(iterations):
    peer = chainladder.Benktander(0.7, iterations).fit(chainladder.load_sample("raa"), sample_weight=peer_exposure())
    assert bornhuetter_ferguson(RAA, PREMIUM, 0.7, iterations=iterations).reserve == approx(peer_reserves(peer))


@pytest.mark.parametrize(("decay", "trend"), [(1, 0), (0.75, 0), (0.8, 0.05)])
def test_cape_cod_agrees_with_chainladder(decay, trend):
    peer = chainladder.CapeCod(trend, decay).fit(chainladder.load_sample("raa"), sample_weight=peer_exposure())
    # The peer trends by days and not by whole years.
    assert cape_cod(RAA, PREMIUM, decay=decay, trend=trend).reserve == approx(
        peer_reserves(peer), rel=2e-4 * bool(trend) + 1e-9
    )


def test_the_trend_is_annual_whatever_the_origin_period():
    quarters = [[f"{2020 + i // 4}Q{i % 4 + 1}", *row] for i, row in enumerate(C.tolist())]
    assert cape_cod(quarters, PREMIUM, trend=1.02**4 - 1).reserve == approx(cape_cod(RAA, PREMIUM, trend=0.02).reserve)


def test_selections_and_a_tail():
    factors = [2.5, *chain_ladder(RAA).factors[1:], 1.02]
    assert call("CL_CDF", RAA, "factors", [[2.5, *[None] * 8]], "tail", 1.02) == [
        approx(np.cumprod(factors[::-1])[::-1])
    ]


def test_zero_is_a_value_and_a_blank_is_unknown():
    assert chain_ladder([[0, 50, 60], [100, 150, None], [80, None, None]]).factors[0] == 2
    assert chain_ladder([[None, 50, 60], [100, 150, None], [80, None, None]]).factors[0] == 1.5


def test_a_step_with_no_volume_is_one_with_a_warning_and_one_with_no_data_is_refused():
    result = chain_ladder([[0, 0, 0], [100, 150, None], [80, None, None]])
    assert result.factors.tolist() == [1.5, 1]
    assert any(note.warning and "no volume" in note.text for note in result.notes)
    with pytest.raises(ReserveError, match="age 2 to 3"):
        chain_ladder([[50, None, 70], [100, 150, None], [80, None, None]])


def test_paid_turns_ibnr_into_the_unpaid_amount():
    paid = np.linspace(18_000, 1000, 10)
    assert chain_ladder(RAA, paid=paid).reserve == approx(chain_ladder(RAA).ultimate - paid)
    with pytest.raises(ReserveError, match="paid triangle"):
        call("CL_CASHFLOWS", RAA, "paid", [paid.tolist()])


def test_cash_flows_are_the_future_diagonals_and_a_given_tail_is_one_more_period():
    rows = [["Origin", 12, 24, 36], [2001, 100, 200, 220], [2002, 100, 200, None], [2003, 50, None, None]]
    flows = call("CL_CASHFLOWS", rows, "tail", 1.5)
    assert [row[1] for row in flows[1:-1]] == [0.5, 1.5, 2.5]
    assert [row[2] for row in flows[1:]] == approx([110 + 20 + 50, 110 + 10, 55, 355])


def test_cash_flows_of_quarterly_ages_are_quarterly():
    rows = [["Origin", 3, 6, 9, 12, 15, 18], [2001, 10, 20, 30, 40, 50, 60], [2002, 10, 20, None, None, None, None]]
    assert call("CL_CASHFLOWS", rows)[1:-1] == [[k + 1, k / 4 + 0.125, approx(10)] for k in range(4)]


def test_marks_of_1_are_not_taken_for_origin_labels():
    numbered = [RAA[0], *([i + 1, *row[1:]] for i, row in enumerate(RAA[1:]))]
    marks = [[float(i < 2 and j == 0) for j in range(9)] for i in range(10)]
    assert chain_ladder(numbered, exclude=marks).factors[0] == approx(C[2:9, 1].sum() / C[2:9, 0].sum())


@pytest.mark.parametrize(("tail", "warned"), [(0.97, False), (1.05, False), (5, True)])
def test_a_tail_that_looks_like_a_percentage_is_warned_of(tail, warned):
    notes = chain_ladder(RAA, tail=tail).notes
    assert any(note.warning and "1.05" in note.text for note in notes) == warned


def test_a_negative_factor_is_refused_where_it_is_applied():
    rows = [[100, 150, -30], [110, 160, None], [90, None, None]]
    with pytest.raises(ReserveError, match="age 2 to 3 is negative"):
        chain_ladder(rows, incremental=False)
    assert chain_ladder(rows, incremental=False, factors=[None, 1]).total_reserve == approx(90 * 100 / 210)


def test_amounts_with_no_link_ratio_at_all_are_refused_until_factors_are_given():
    rows = [[0, 0, 0], [0, 0, None], [500, None, None]]
    with pytest.raises(ReserveError, match="two ages in a row"):
        chain_ladder(rows)
    assert chain_ladder(rows, factors=[2, 1.5]).total_reserve == 1000


def test_a_loss_ratio_in_percent_is_refused_but_a_cost_per_unit_is_not():
    with pytest.raises(ReserveError, match=r"give 0\.65"):
        bornhuetter_ferguson(RAA, 30_000, [*[0.65] * 9, 65])
    per_unit = bornhuetter_ferguson(RAA, 300, 65)
    assert per_unit.total_reserve == approx(bornhuetter_ferguson(RAA, 30_000, 0.65).total_reserve)


def test_cape_cod_leaves_out_losses_that_have_no_premium():
    result = cape_cod([[100, 200], [100, None]], [0, 400])
    assert result.loss_ratio == approx([100 / 200] * 2)  # the second origin's, over the half of 400 that is used up
    assert [note.text[:20] for note in result.notes if note.warning] == ['"premium" is 0 for 1']
    assert not any(note.warning for note in cape_cod([[100, 200], [100, None]], 400).notes)
