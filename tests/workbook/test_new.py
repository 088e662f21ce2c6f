import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tests.workbook.books import Saved, incurred_of, triangle
from xlreserve import ReserveError
from xlreserve.cli import app
from xlreserve.functions import call
from xlreserve.workbook import model

READY_MADE = Path(__file__).parents[2] / "workbook_templates"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("paid.csv").write_text("Paid claims\nYear,12,24,36\n2023,300\n2022,200,130\n2021,100,50,15\n")


def run(command):
    return CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)


def test_a_file_is_put_oldest_first_with_its_premiums_and_settings():
    run("new paid.csv --incremental premium={500,400,300} loss_ratio=88% method=bf sims=100 title=1,2 -o book.xlsx")
    book = Saved("book.xlsx")
    assert [row[:2] for row in book["Triangle"][1:4]] == [[2021, 100], [2022, 200], [2023, 300]]
    assert book["Premium"][:4] == [[300], [400], [500], [None]]
    assert (book["Setting_incremental"], book["Title"], book["Source"]) == ("yes", "1,2", "paid.csv")
    assert book["SelectedReserve"] == pytest.approx(0.88 * (400 * 0.1 / 1.1 + 500 * 0.76 / 1.76))


def test_the_simulation_and_its_rates_can_be_chosen():
    run("new paid.csv --incremental simulation=mack_bootstrap model_error=10% discount={2%,3%} sims=100 -o book.xlsx")
    book = Saved("book.xlsx")
    assert (book["Simulation"], book["Setting_model_error"]) == ("Mack bootstrap", 0.1)
    assert book["Discount"][0][:3] == [0.02, 0.03, None]


def test_the_diagnostics_take_macks_model_where_the_odp_is_refused():
    Path("incurred.csv").write_text("Year,12,24,36,48\n2020,100,150,140,138\n2021,110,170,150\n2022,90,130\n2023,95\n")
    assert "set to mack" in run("new incurred.csv sims=100 -o book.xlsx").output
    book = Saved("book.xlsx")
    assert book["Setting_model"] == "mack"
    assert book["ActualExpected"][1][2] == pytest.approx(50 / (100 * (450 / 300 - 1)))
    run("new incurred.csv sims=100 model=odp -o chosen.xlsx")
    assert Saved("chosen.xlsx")["Setting_model"] == "odp"


def test_a_loss_ratio_without_its_percent_sign_is_named():
    run("new paid.csv --incremental premium=500 loss_ratio=70 sims=100 -o book.xlsx")
    assert any("For 65% give 0.65" in text for text in Saved("book.xlsx").texts("Summary"))


def test_settings_need_no_file():
    run("new sims=500 --origins 7 --ages 9 -o book.xlsx")
    book = Saved("book.xlsx")
    assert (book["Setting_sims"], len(book["Triangle"]), len(book["Triangle"][0])) == (500, 8, 10)


@pytest.mark.parametrize("name", ["uk-motor", "workers-compensation", "taylor-mcguire", "new-jersey-manufacturers"])
def test_an_earlier_workbook_moves_to_more_room_with_every_input(name):
    run(f"new '{READY_MADE / name}.xlsx' --origins 15 -o book.xlsx")
    old, new = Saved(READY_MADE / f"{name}.xlsx"), Saved("book.xlsx")

    def filled(book, name):
        rows = book[name] if isinstance(book[name], list) else [[book[name]]]
        return {(r, c): it for r, row in enumerate(rows) for c, it in enumerate(row) if it is not None}

    assert len(new["Premium"]) == 15
    for it in (
        *model.plan("Incurred" in old.names).inputs,
        "Title",
        "Reasons",
        "SimTable",
        "SelectedReserve",
    ):
        assert filled(new, it) == pytest.approx(filled(old, it)), it


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o book.csv", "must end in .xlsx"),
        ("-o mine.xlsx", "exists, and may hold your work"),
        ("mine.xlsx -o mine.xlsx --force", "would be lost"),
        ("paid.csv --incremental colour=red -o book.xlsx", 'no place for "colour"'),
        ("paid.csv --incremental average=mode -o book.xlsx", '"average" must be'),
        ("paid.csv --incremental 0.7 -o book.xlsx", "has no name"),
        ("premium=100 -o book.xlsx", "goes with a triangle"),
        ("absent.csv -o book.xlsx", "absent.csv"),
    ],
)
def test_a_refusal_writes_nothing(words, message):
    Path("mine.xlsx").write_text("mine")
    with pytest.raises(ReserveError, match=message):
        run(f"new {words}")
    assert sorted(it.name for it in Path().iterdir()) == ["mine.xlsx", "paid.csv"]
    assert Path("mine.xlsx").read_text() == "mine"


def test_the_demonstration_writes_the_template_and_its_reviewers_copy():
    assert "26,909" in run("demo -o out").stdout
    assert [round(Saved(f"out/{name}.xlsx")["SelectedReserve"]) for name in ("raa", "raa-review")] == [52_135] * 2
    assert Path("out/raa-formulas.xlsx").exists()


def test_one_long_file_fills_both_triangles_and_the_premiums():
    paid = triangle(4, 4)
    lines = (
        f"{row[0]},{age},{amount},{incurred},{5000 + row[0]}"
        for row, other in zip(paid[1:], incurred_of(paid)[1:], strict=True)
        for age, amount, incurred in zip(paid[0][1:], row[1:], other[1:], strict=True)
        if amount
    )
    Path("long.csv").write_text("\n".join(["origin,age,paid,incurred,premium", *lines]))
    run("new long.csv --amount paid incurred=incurred premium=premium sims=100 -o book.xlsx")
    book = Saved("book.xlsx")
    for name, rows in (("Triangle", paid), ("Incurred", incurred_of(paid))):
        assert [row[:5] for row in book[name][:5]] == rows
    assert book["Premium"][:5] == [[7001], [7002], [7003], [7004], [None]]
    expected = call("REVIEW_TABLE", paid, incurred_of(paid), book["Premium"][:4])[-1][-1]
    assert (book["SelectedReserve"], book["Agrees"]) == (pytest.approx(expected), 1)


def test_an_incurred_triangle_with_paid_to_date_gives_the_whole_unpaid_amount():
    run("new paid.csv --incremental paid={30,200,160} sims=100 -o book.xlsx")
    book = Saved("book.xlsx")
    assert book["SelectedIBNR"] == pytest.approx(33 + 228)
    assert book["SelectedReserve"] == pytest.approx(33 + 228 + (165 + 330 + 300) - 390)
    assert book["Agrees"] == 1
