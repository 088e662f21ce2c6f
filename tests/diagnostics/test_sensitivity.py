import numpy as np
import pytest

from xlreserve import ReserveError, bootstrap, chain_ladder, datasets
from xlreserve.diagnostics.sensitivity import sensitivity
from xlreserve.functions import call

MOTOR, RAA = datasets.load("uk_motor"), datasets.load("raa")
VARIANTS = [
    {},
    {"process": "poisson"},
    {"method": "parametric"},
    {"residuals": "deviance"},
    {"horizon": "one_year"},
    {"model": "mack"},
    {"model": "mack", "method": "parametric", "resampling": "unconditional"},
    {"model": "mack", "method": "pairs"},
    {"model": "glm", "power": 2},
    {"model": "lognormal"},
]


@pytest.mark.parametrize("options", VARIANTS, ids=str)
def test_a_slight_change_moves_every_simulation_slightly(options):
    moved = sensitivity(MOTOR, origin=2009, age=36, scale=1.00001, sims=500, **options)
    moves = np.abs(moved.changed.samples() - moved.base.samples())
    assert 0 < np.quantile(moves, 0.99) < 0.03 * moved.base.total_se


@pytest.mark.parametrize("options", VARIANTS, ids=str)
def test_simulations_stay_paired_when_a_cell_is_left_out(options):
    moved = sensitivity(MOTOR, origin=2008, age=24, sims=500, **options)
    assert np.corrcoef(moved.changed.samples(), moved.base.samples())[0, 1] > 0.9


def test_a_scale_of_one_changes_nothing():
    rows = call("DIAG_SENSITIVITY", RAA, "calendar", 1988, "scale", 1, "sims", 200)
    assert rows[0] == ["Measure", "Base", "Changed", "Change", "Relative change", "Simulation error"]
    assert [row[3:] for row in rows[1:]] == [[0, 0, 0]] * 9


def test_scaling_is_editing_the_cell(amounts):
    edited = amounts("uk_motor")
    edited[3, 3] *= 1.5
    moved = sensitivity(MOTOR, origin=2010, age=48, scale=1.5, model="mack", sims=500)
    expected = bootstrap(edited, model="mack", sims=500, common_random_numbers=True)
    assert moved.changed.samples() == pytest.approx(expected.samples())
    assert moved.changed.total_se > 3 * moved.base.total_se


@pytest.mark.parametrize("incremental", [False, True])
@pytest.mark.parametrize(
    ("scaled", "row"), [("incremental", [100, 200, 220, 225]), ("cumulative", [100, 300, 170, 175]), ("as_given", None)]
)
def test_either_amount_can_be_scaled_in_either_kind_of_triangle(incremental, scaled, row):
    nan = np.nan
    triangle = np.array([[100, 150, 170, 175], [110, 170, 190, nan], [120, 175, nan, nan], [130, nan, nan, nan]])
    given = np.diff(triangle, prepend=0) if incremental else triangle
    moved = sensitivity(given, origin=1, age=2, scale=2, scaled=scaled, incremental=incremental, sims=10)
    row = row or ([100, 200, 220, 225] if incremental else [100, 300, 170, 175])
    assert moved.changed.triangle.cumulative[0].tolist() == row
    assert moved.changed.triangle.cumulative[1:] == pytest.approx(triangle[1:], nan_ok=True)


def test_the_latest_diagonal_can_be_left_out_but_for_its_corner():
    moved = sensitivity(MOTOR, calendar="latest", model="mack", sims=4000)
    marks = np.fliplr(np.eye(7))[:, 1:]
    marks[0] = 0
    expected = chain_ladder(MOTOR, exclude=marks).total_reserve - chain_ladder(MOTOR).total_reserve
    _, _, _, change, _, error = moved.to_rows()[1]
    assert abs(change - expected) < 4 * error < abs(expected) / 4
    assert any(it.text.startswith("Kept") and "2007 at age 84" in it.text for it in moved.notes)


def test_the_simulation_error_is_the_spread_of_the_change_over_seeds():
    runs = [sensitivity(MOTOR, origin=2009, sims=1000, seed=seed).to_rows()[1:3] for seed in range(30)]
    changes, errors = np.array([[row[3::2] for row in run] for run in runs]).T
    assert errors.mean(1) == pytest.approx(changes.std(1, ddof=1), rel=0.35)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Say what to change"),
        ({"origin": 1999}, "no origin 1999. Give one from 2007 to 2013"),
        ({"origin": 2010, "age": 5}, "no age 5. Give one from 12 to 84"),
        ({"calendar": 2014}, "no calendar period 2014"),
        ({"origin": 2013, "age": 24}, "No known cell has origin 2013 and age 24"),
        ({"origin": 2010, "age": 12}, "does not use the link ratio into 2010 at age 12"),
        ({"origin": 2007, "age": 84}, "After the change: No link ratio is left"),
        ({"origin": 2010, "scaled": "cumulative"}, 'needs "scale"'),
        ({"origin": 2010, "common_random_numbers": False}, "must be paired"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ReserveError, match=message):
        sensitivity(MOTOR, sims=10, **options)


def test_unpaired_runs_are_refused_though_the_paired_ones_are_cached():
    arguments = ("DIAG_SENSITIVITY", MOTOR, "origin", 2010, "sims", 50)
    call(*arguments)
    with pytest.raises(ReserveError, match="must be paired"):
        call(*arguments, "common_random_numbers", False)
