import statistics

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.simulation import by_hand
from xlreserve import ReserveError, bootstrap, datasets
from xlreserve.functions import call, explained
from xlreserve.simulation import core

RAA, MOTOR = datasets.load("raa"), datasets.load("uk_motor")
VARIANTS = [
    {},
    {"process": "poisson", "tail": "exponential"},
    {"process": "normal", "residuals": "deviance"},
    {"process": "none", "average": "simple"},
    {"method": "parametric", "dispersion_by_age": True},
    {"residuals": "quantile", "adjust": "leverage"},
    {"horizon": "one_year", "tail": 1.05},
    {"premium": 30_000},
    {"model": "mack", "tail": "inverse_power"},
    {"model": "mack", "resampling": "unconditional", "residuals": "lognormal"},
    {"model": "mack", "method": "pairs", "horizon": "one_year"},
    {"model": "glm", "predictor": "hoerl", "extend": 2},
    {"model": "lognormal", "method": "parametric"},
]


@pytest.fixture(scope="module")
def result():
    return bootstrap(RAA, sims=2000)


def test_percentiles_and_errors(result):
    samples = result.samples().tolist()
    cuts = statistics.quantiles(samples, n=200, method="inclusive")
    assert result.percentile([0.5, 0.75, 0.995]) == pytest.approx([cuts[99], cuts[149], cuts[198]])
    assert result.total_se == pytest.approx(statistics.stdev(samples))
    assert result.total_reserve == pytest.approx(statistics.fmean(samples))


def test_tvar_is_the_mean_of_the_worst_with_the_boundary_in_part(result):
    worst = sorted(result.samples(1990), reverse=True)
    assert result.tvar(0.99, 1990) == pytest.approx(sum(worst[:20]) / 20)
    assert result.tvar(0.99875, 1990) == pytest.approx((worst[0] + worst[1] + worst[2] / 2) / 2.5)


def test_the_histogram_counts_every_simulation(result):
    _, *rows = call("BOOT_HISTOGRAM", RAA, "sims", 2000, "bins", 12)
    below = [sum(sample < row[1] for sample in result.samples()) for row in rows[:-1]]
    assert [row[3] for row in rows] == np.diff([0, *below, 2000]).tolist()
    assert rows[-1][5] == 1


def test_the_error_of_a_percentile_is_its_spread_over_seeds():
    runs = [bootstrap(MOTOR, sims=1000, seed=seed) for seed in range(100)]
    stated = np.mean([run.percentile_error(0.75) for run in runs])
    assert stated == pytest.approx(np.std([run.percentile(0.75) for run in runs]), rel=0.2)


def test_a_seed_of_zero_is_a_seed_of_its_own():
    zero, again, default = (call("BOOT_RESERVE", RAA, "sims", 100, "seed", seed) for seed in (0, "0", None))
    assert zero == again == bootstrap(RAA, sims=100, seed=0).total_reserve != default


@pytest.mark.parametrize("options", VARIANTS, ids=str)
@pytest.mark.parametrize("rows", [0, 100], ids=["side by side", "in relay"])
def test_a_seed_gives_the_same_figures_on_any_number_of_threads_and_cash_flows_that_add_up(options, rows, monkeypatch):
    monkeypatch.setattr(core, "_WORTH_THREADS", 0)
    monkeypatch.setattr(core, "_MANY_ROWS", rows)
    runs = []
    for threads in ("1", "3"):
        monkeypatch.setenv("XLRESERVE_THREADS", threads)
        runs.append(bootstrap(RAA, sims=2600, **options))
    assert np.array_equal(runs[0].simulated, runs[1].simulated)
    assert runs[0].notes == runs[1].notes
    assert runs[1].payments.sum(0) == pytest.approx(runs[0].samples())


@pytest.mark.parametrize("options", VARIANTS, ids=str)
def test_common_random_numbers_keep_two_runs_paired(options):
    values = by_hand.square("raa").copy()
    base = bootstrap(values, sims=600, common_random_numbers=True, **options).samples()
    values[3, 2] *= 1.001
    moved = bootstrap(values, sims=600, common_random_numbers=True, **options).samples()
    assert np.quantile(np.abs(moved - base), 0.9) < 0.03 * base.std()


@pytest.mark.parametrize("model", ["odp", "mack"])
def test_runs_stay_paired_when_a_ratio_is_left_out(model):
    marks = np.zeros((7, 6))
    marks[2, 1] = 1
    runs = (bootstrap(MOTOR, model=model, sims=1000, common_random_numbers=True, exclude=it) for it in (None, marks))
    assert np.corrcoef([run.samples() for run in runs])[0, 1] > 0.97


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"method": "pairs"}, "method"),
        ({"resampling": "unconditional"}, "resampling"),
        ({"residuals": "studentised"}, "residuals"),
        ({"method": "parametric", "adjust": "none"}, "adjust"),
        ({"terms": "1; j"}, "terms"),
        ({"tail_se": 0.1}, "tail_se"),
        ({"loss_ratio": 0.7}, "premium"),
        ({"iterations": 2, "premium": 100}, "iterations"),
        ({"decay": 0.5}, "decay"),
        ({"scaling": "additive"}, "scaling"),
        ({"model": "mack", "adjust": "leverage"}, "adjust"),
        ({"model": "mack", "process": "poisson"}, "process"),
        ({"model": "mack", "residuals": "pearson"}, "residuals"),
        ({"model": "mack", "dispersion": 5}, "dispersion"),
        ({"model": "mack", "method": "pairs", "resampling": "unconditional"}, "resampling"),
        ({"model": "glm", "tail": 1.1}, "tail"),
        ({"model": "glm", "premium": 100}, "premium"),
        ({"model": "glm", "horizon": "one_year"}, "horizon"),
        ({"model": "lognormal", "power": 2}, "power"),
        ({"model": "lognormal", "process": "gamma"}, "process"),
    ],
    ids=str,
)
def test_what_cannot_be_honoured_is_refused(options, named):
    with pytest.raises(ReserveError, match=f'"{named}"'):
        bootstrap(RAA, **options)


def test_a_settings_range_may_hold_other_models_options_but_not_selections_that_would_be_lost():
    shared = [["sims", 100], ["adjust", "leverage"], ["residuals", "deviance"], ["power", 2], ["decay", 0.5]]
    answer = explained("BOOT_SE", RAA, shared, "model", "mack")
    assert answer.value == call("BOOT_SE", RAA, "sims", 100, "model", "mack")
    assert (answer.in_force["residuals"], answer.in_force["power"]) == ("standardised", 1)
    for lost in (["last", 5], ["horizon", "one_year"], ["method", "pairs"]):
        with pytest.raises(ReserveError, match=lost[0]):
            call("BOOT_SE", RAA, [*shared, lost], "model", "glm")


@st.composite
def messy_triangles(draw):
    origins, ages = draw(st.integers(2, 7)), draw(st.integers(2, 6))
    amounts = st.sampled_from([0, 0, -40, 1, 7, 30, 100, 250, 1e5])
    values = np.array(draw(st.lists(amounts, min_size=origins * ages, max_size=origins * ages)), dtype=float)
    future = np.add.outer(np.arange(origins), np.arange(ages)) >= max(origins, ages)
    return np.where(future, np.nan, values.reshape(origins, ages).cumsum(1))


@settings(max_examples=120)
@given(messy_triangles(), st.sampled_from(VARIANTS))
def test_messy_data_gets_finite_figures_that_add_up_or_a_refusal(values, options):
    try:
        result = bootstrap(values, incremental=False, labels="none", sims=30, **options)
    except ReserveError:
        return
    assert np.isfinite(result.simulated).all()
    size = np.abs(result.payments).sum(0) + np.abs(result.simulated).sum(0) + np.abs(result.latest).sum()
    assert (np.abs(result.payments.sum(0) - result.samples()) <= 1e-9 * size).all()
