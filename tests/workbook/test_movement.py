"""Rolling forward with no file written: where judgements land, and the steps between quarter ends."""

from io import BytesIO

import numpy as np
import pytest
import xlsxwriter

from tests.workbook.books import triangle
from xlreserve.workbook import roll, sources, template
from xlreserve.workbook.roll import judgements
from xlreserve.workbook.roll.history import History
from xlreserve.workbook.sheets import movement
from xlreserve.workbook.sheets.case import Case
from xlreserve.workbook.sheets.page import Draft
from xlreserve.workbook.writer import Book


def review(rows, **options):
    return roll.Review(sources.from_triangle(rows, {"model": "odp", **options}, []), "book.xlsx")


def rolled(last, now):
    """The figures of the new workbook's sheets as far as Movement, by name."""
    inputs = roll.from_data(roll.Saved(last, last, None), now, False, roll.Log())
    draft = Draft(Book(xlsxwriter.Workbook(BytesIO())), Case(inputs))
    template._lay_out(draft, until=movement.NAME)
    draft.keep("SelectedReserve", draft["_Reserve"].total)  # the Summary, which is not laid out, would define it
    for name, value in {**inputs.ranges, "Triangle": inputs.triangle}.items():
        if name in draft:
            template._fill(draft, name, value)
    return lambda name: draft.book.calculator.rows(draft[name].all)


ULTIMATES = [1000, 1200, 900, 1500, 1100, 1300, 1250, 1400]


def exact(years, origins=range(8), ages=3, **options):
    """Claims with 40% of what is left still unpaid a year later, so many years after the first origin began."""
    exposed = {i: ULTIMATES[i] * min(years - i, 1) for i in origins if i < years}
    rows = [["Origin", *(12 * (j + 1) for j in range(ages))]]
    for i, ultimate in exposed.items():
        paid = (ultimate * (1 - 0.4 ** min(j + 1, years - i)) if j < years - i else None for j in range(ages))
        rows.append([2001 + i, *paid])
    options |= {"last_months": round(years % 1 * 12)} if years % 1 else {}
    premiums = [it / 0.8 for it in exposed.values()]
    return review(rows, tail=1 / (1 - 0.4**ages), premium=premiums, loss_ratio=0.8, **options)


@pytest.mark.parametrize(
    ("then", "now", "exposure"), [(5, 5.25, 1300 / 4), (5.25, 5.5, 1300 / 4), (5.5, 6.25, 1300 / 2 + 1250 / 4)]
)
def test_claims_that_develop_as_expected_move_only_by_new_exposure(then, now, exposure):
    weights = [["Chain ladder", "Expected", "BF", "Benktander", "Cape Cod"], *[[1] * 5] * int(np.ceil(then))]
    figures = rolled(exact(then, weights=weights), exact(now))
    before = 5700 + 1300 * (then - 5)
    steps = [amount for _, amount in figures("MovementSteps")]
    assert steps == pytest.approx([before, 0, exposure, 0, 0, 0, before + exposure], abs=1e-8)
    expected, actual = figures("NewPeriod")[4]
    assert expected == pytest.approx(actual) == pytest.approx(1100 * (0.4 ** (then - 4) - 0.4 ** (now - 4)))


def test_a_surprise_between_quarter_ends_is_experience_grown_to_ultimate():
    now = exact(5.5)
    now.inputs.triangle[5][2] += 50  # 2005 at 18 months, which is in no link ratio
    steps = [amount for _, amount in rolled(exact(5.25), now)("MovementSteps")]
    assert steps[1:-1] == pytest.approx([0, 325, 50 / (1 - 0.4**1.5), 0, 0], abs=1e-8)


def test_a_review_may_drop_its_oldest_origins_and_their_ages():
    figures = rolled(exact(7, ages=7), exact(8, range(4, 8), ages=4))
    assert [it for _, it in figures("MovementSteps")] == pytest.approx([8250, -4600, 0, 1400, 0, 0, 0, 5050], abs=1e-8)
    log = roll.Log()
    judgements.carried(History(exact(7, ages=7), review(exact(8, range(4, 8), ages=4).inputs.triangle)), log)
    assert any("began at age 84, and now begins at 48" in text for _, text in log.rows())


def test_unlabelled_origins_that_run_newest_first_keep_their_judgements():
    last, now = ([row[1:] for row in triangle(size, size)[:0:-1]] for size in (4, 5))
    history = History(review(last, ultimates=[[None], [7777], [None], [None]]), review(now))
    assert history.earlier == [0, 1, 2, 3, None] and history.restated == []
    assert judgements.carried(history, roll.Log()).ranges["Overrides"] == [[None], [None], [7777], [None], [None]]


@pytest.mark.parametrize(
    ("last", "now", "taken"),
    [
        (triangle(4, 4), triangle(5, 5), [1, 1, 2, 3, 4]),
        (triangle(4, 4), triangle(5, 5)[:-1], [1, 1, 2, 3]),  # in run-off
        (triangle(4, 4), [it for it in triangle(6, 6) if it[0] != 2005], [1, 1, 1, 2, 4]),  # a year with no business
        (triangle(4, 3), [it for it in triangle(5, 3) if it[0] != 2001], [1, 2, 3, 4]),
        (triangle(4, 16, step=4), triangle(5, 20, step=4), [1, 1, 2, 3, 4]),
    ],
)
def test_weights_follow_the_age(last, now, taken):
    history = History(review(last, weights=[["Chain ladder"], [1], [2], [3], [4]]), review(now))
    assert [row[0] for row in judgements.carried(history, roll.Log()).ranges["Weights"]] == taken


def test_an_origin_left_with_no_weight_takes_the_default():
    last = review(triangle(4, 4))
    last.inputs.ranges.update(Weights=[[None] * 6] * 3 + [[0, 0, 0, 0, 0, 1]], OtherUltimates=[[2500]] * 4)
    assert judgements.carried(History(last, review(triangle(5, 5))), roll.Log()).ranges["Weights"][4] == [None] * 8


@pytest.mark.parametrize(("rows", "room"), [(triangle(4, 4), 4), (triangle(4, 4), 9), (None, 30)])
def test_a_chosen_method_holds_for_every_origin_that_there_is_room_for(rows, room):
    inputs = sources.with_room(sources.from_triangle(rows, {"method": "BF"}, []), room, None)
    assert inputs.ranges["Weights"] == [[None, None, 1, None, None]] * room
