"""Paid, incurred and premium columns. The figures are worked by hand."""

import pytest

from xlreserve.portfolio import reserve_portfolio

CELLS = ((2023, 12, 100, 160), (2023, 24, 150, 200), (2024, 12, 120, 240))
ROWS = [["Line", "Origin", "Age", "Paid", "Incurred", "Premium"]]
ROWS += [
    [name, origin, age, k * paid, k * incurred, k * 400]
    for name, k in (("A", 1), ("B", 2))
    for origin, age, paid, incurred in CELLS
]


def total(**options):
    header, *_, last = reserve_portfolio(ROWS, "Line", **options).to_rows()
    return dict(zip(header, last, strict=True))


def test_paid_beside_incurred_splits_the_reserve():
    found = total(method="cl", amount="Incurred", paid="Paid")  # A's ultimates are 200 and 240 * 1.25
    assert [found[it] for it in ("Paid", "Case", "IBNR", "Reserve")] == pytest.approx([810, 510, 180, 690])


def test_incurred_alone_is_headed_ibnr_after_the_released_columns():
    found = total(method="cl", amount="Incurred")
    assert list(found) == ["Line", "Latest", "Ultimate", "Reserve", "Status", "Message", "IBNR"]
    assert found["IBNR"] == found["Reserve"] == pytest.approx(180)
    assert "IBNR" not in total(method="cl", amount="Paid")


@pytest.mark.parametrize(
    "columns", [{"amount": "Paid", "incurred": "Incurred"}, {"amount": "Incurred", "paid": "Paid", "method": "review"}]
)
def test_both_triangles_give_the_review(columns):
    found = total(**columns, premium="Premium", loss_ratio=0.5)
    paid_ladder = 3 * (200 + 120 * 1.5 * 200 / 150)
    assert [found[it] for it in ("Case", "Incurred CL", "Paid CL", "Expected")] == pytest.approx(
        [510, 1500, paid_ladder, 1200]
    )
    assert found["Reserve"] == pytest.approx(found["Case"] + found["IBNR"])


def test_a_fault_in_one_column_fails_its_segment_alone():
    rows = [*ROWS[:-1], ["B", 2024, 12, 240, "oops", 800]]
    result = reserve_portfolio(rows, "Line", amount="Paid", incurred="Incurred")
    assert [it.key for it in result.failures] == [("B",)]


def test_grouped_origins_add_up_their_premiums_and_not_their_loss_ratios():
    cells = [("2023H1", 12, 60), ("2023H1", 24, 90), ("2023H2", 6, 40), ("2023H2", 18, 60)]
    cells += [("2024H1", 12, 70), ("2024H2", 6, 50)]
    rows = [["Line", "Origin", "Age", "Paid", "Premium", "Ratio"], *(["A", *it, 200, 0.6] for it in cells)]
    options = {"premium": "Premium", "loss_ratio": "Ratio", "origin_grain": "year"}
    assert reserve_portfolio(rows, "Line", "bf", **options).total_reserve == pytest.approx(400 * 0.6 * (1 - 100 / 150))
    rows[-1][-1] = 0.7
    assert "2024 do not hold one loss ratio" in reserve_portfolio(rows, "Line", "bf", **options).failures[0].reason
