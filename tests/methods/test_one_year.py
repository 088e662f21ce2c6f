import chainladder
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlreserve import ReserveError, mack
from xlreserve.functions import call, explained
from xlreserve.methods.one_year import one_year


def test_raa_matches_r_chainladder(raa):
    expected = [0, 206.2200594, 578.7122744, 396.1728442, 1304.819379, 1669.864523, 1188.014992, 4692.185064]
    header, *rows = call("CDR_TABLE", raa)
    errors = [row[header.index("One-year SE")] for row in rows]
    assert errors == pytest.approx([*expected, 4707.449477, 23610.47633, 25181.95094])
    assert call("CDR_SE", raa, "origin", 1989) == pytest.approx(4707.449477)


def test_run_off_of_merz_and_wuthrichs_triangle_matches_r_chainladder():
    view = one_year(chainladder.load_sample("mw2008").values[0, 0])
    assert view.run_off().one_year_se[:5] == pytest.approx([81080.5468, 52222.0516, 38517.4943, 29104.1066, 10109.002])
    assert view.run_off(9).one_year_se[:5] == pytest.approx([53320.821, 27782.3071, 20193.6339, 26778.3919, 9118.5624])


@given(
    seed=st.integers(0, 1000),
    origins=st.integers(4, 9),
    step=st.sampled_from([1, 2, 4]),
    short=st.integers(0, 1),
    average=st.sampled_from(["volume", "simple", "regression"]),
    more=st.sampled_from([{}, {"tail": 1.05}, {"tail": "exponential"}, {"last": 3}, {"estimation": "independence"}]),
)
def test_the_years_add_up_to_macks_error(mack_square, upper, seed, origins, step, short, average, more):
    triangle = upper(mack_square(np.random.default_rng(seed), origins, step * (origins - short)), step)
    view, whole = one_year(triangle, average=average, **more), mack(triangle, average=average, **more)
    for origin, squared in zip([*view.origins, None], whole.mean_squared_errors, strict=True):
        run_off = view.run_off(origin)
        assert (run_off.one_year_se**2).sum() == pytest.approx(squared)
        assert run_off.one_year_se[0] == pytest.approx(view.standard_errors[view.row(origin)])
    assert view.run_off().to_develop[0] == pytest.approx(whole.total_reserve)


@pytest.mark.parametrize(
    ("origins", "ages", "step", "average", "alpha"),
    [(9, 6, 1, "volume", 1), (5, 20, 4, "volume", 1), (7, 7, 1, "simple", 0), (7, 7, 1, "regression", 2)],
)
def test_one_year_error_is_that_of_reserving_again_after_a_simulated_year(
    mack_square, upper, origins, ages, step, average, alpha
):
    rng, count = np.random.default_rng(3), 40_000
    triangle = upper(mack_square(rng, origins, ages), step)
    today = mack(triangle, average=average)
    last, paths = today.triangle.last, np.repeat(triangle[:, :, None], count, 2)
    for j, (factor, sigma) in enumerate(zip(today.factors, today.sigma, strict=True)):
        true = rng.normal(factor, sigma / np.sqrt((triangle[last > j, j] ** alpha).sum()), count)
        for i in np.flatnonzero((last <= j) & (j < last + step)):
            paths[i, j + 1] = rng.normal(true * paths[i, j], sigma * paths[i, j] ** (1 - alpha / 2))
        seen = j < last + step
        refitted = np.average(paths[seen, j + 1] / paths[seen, j], 0, paths[seen, j] ** alpha)
        paths[~seen, j + 1] = paths[~seen, j] * refitted
    simulated = [*paths[:, -1].std(1), paths[:, -1].sum(0).std()]
    assert one_year(triangle, average=average).standard_errors == pytest.approx(simulated, rel=0.015, abs=1e-6)


def test_newest_first_gives_the_same_figures_in_the_users_order(raa):
    header, *rows, total = call("CDR_TABLE", raa)
    assert call("CDR_TABLE", [raa[0], *raa[:0:-1]]) == [header, *rows[::-1], total]


def test_a_finished_triangle_has_no_error():
    assert call("CDR_RUNOFF", [[100, 150, 160], [110, 160, 175], [120, 185, 195]])[1:] == [[1, 0, 0, 0]]


@pytest.mark.parametrize(("option", "word"), [(("tail", 1.05), "tail's error"), (("last", 5), "moving window")])
def test_assumptions_beyond_the_paper_carry_a_warning(raa, option, word):
    assert any(note.warning and word in note.text for note in explained("CDR_SE", raa, *option).notes)


def test_model_error_is_refused_as_it_has_no_one_year_view(raa):
    with pytest.raises(ReserveError, match="model_error"):
        call("CDR_SE", raa, "model_error", 0.1)


ONE_YEAR_CALLS = [("CDR_SE",), ("CDR_RUNOFF",), ("RISK_MARGIN",), ("BOOT_SE", "horizon", "one_year", "sims", 200)]


@pytest.mark.parametrize("formula", ONE_YEAR_CALLS, ids=lambda it: it[0])
def test_ages_two_years_apart_show_no_single_year(raa, formula):
    every_other = [row[::2] for row in raa[:-1]]
    with pytest.raises(ReserveError, match="more than a year apart"):
        call(formula[0], every_other, *formula[1:])


@pytest.mark.parametrize("formula", ONE_YEAR_CALLS, ids=lambda it: it[0])
def test_a_step_of_two_years_among_annual_ones_is_warned_of(raa, formula):
    def is_warned(triangle):
        notes = explained(formula[0], triangle, *formula[1:]).notes
        return any(note.warning and "more than a year apart" in note.text for note in notes)

    assert is_warned([[*row[:5], *row[6::2]] for row in raa])
    assert not is_warned(raa)
