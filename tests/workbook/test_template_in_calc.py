"""The template in a real Calc, which has the extension only where Refresh is chosen."""

import pytest

from tests.support.office import shared_office
from tests.workbook.books import Saved, Sheets, address, assert_shows, incurred_of, triangle, written
from xlreserve.functions import call
from xlreserve.workbook import model
from xlreserve.workbook.template import Inputs

QUICK = {"Setting_sims": 200}
PRIORS = {"Premium": [[4000]] * 6, "LossRatio": [[0.7]] * 6}
CASES = {
    "empty": Inputs(origins=6, ages=6),
    "trapezoid": Inputs(
        triangle(6, 4, label=lambda i: f"{2020 + i // 4}Q{i % 4 + 1}"),
        {
            **QUICK,
            **PRIORS,
            "Weights": [[None], [None, None, None, None, 1]],
            "Exclusions": [["x"]],
            "Setting_tail": 1.1,
        },
    ),
    "quarterly ages": Inputs(triangle(3, 12, step=4), {**QUICK, "Title": "=1+1"}),
    "everything": Inputs(
        triangle(6, 6),
        {
            **PRIORS,
            "Setting_sims": 2000,
            "Weights": [[None, None, 1]] * 6,
            "Simulation": "Bayesian ODP",
            "Centre": "Selected reserve",
            "Setting_model_error": 0.1,
            "Prior": [[2500]] * 6,
            "PriorSD": [[None], [300]],
            "Discount": [[0.03]],
            "Booked": 4000,
            "OtherLines": [["Other", 3000, 500]],
            "Correlations": [[0.5]],
            "ModelTerms": [["k; k"], [None], ["1; k; j"]],
            "Inspected": 3,
        },
    ),
    "refused": Inputs([*triangle(4, 4)[:4], [2004, "oops"]], QUICK),
}


@pytest.mark.parametrize("case", CASES)
def test_a_recalculation_gives_every_cached_value(case, tmp_path, bare_office):
    path = written(tmp_path / "book.xlsx", CASES[case])
    with bare_office.open(path) as book:
        book.recalculate()
        assert_shows(book, path)


def second(paid, both):
    return {"Incurred": incurred_of(paid)} if both else {}


@pytest.mark.parametrize("both", [False, True])
def test_an_empty_workbook_is_pasted_into_and_refreshed(tmp_path, both):
    paid = triangle(5, 5)
    path = written(tmp_path / "book.xlsx", Inputs(None, QUICK | ({"Incurred": "Origin"} if both else {}), 7, 7))
    filled = Saved(written(tmp_path / "filled.xlsx", Inputs(paid, QUICK | second(paid, both))))
    with shared_office().open(path, Hidden=True) as book:
        sheets = Sheets(book)
        for name, rows in {"Triangle": paid, **second(paid, both)}.items():
            sheets[name] = rows
        assert sheets["SelectedReserve"] == [[pytest.approx(filled["SelectedReserve"])]]
        assert "up to date" in book.command("refresh")
        assert (sheets["Stale"], sheets["Agrees"], sheets.errors()) == ([[0]], [[1]], [])
        assert sheets["SimTable"] == [pytest.approx(row) for row in filled["SimTable"]]
        errors = book.sheet("Prediction error").Charts.getByIndex(0).EmbeddedObject.Data.Data
        assert all(errors[4]) and not any(errors[5])  # no total is drawn as a sixth origin


@pytest.mark.parametrize("both", [False, True])
def test_next_years_diagonal_needs_no_repair(tmp_path, both):
    """After typing and Refresh, the workbook equals one that was written for the larger triangle."""
    given = QUICK | {name: rows[:5] for name, rows in PRIORS.items()} | second(triangle(5, 5), both)
    this_year = written(tmp_path / "this.xlsx", Inputs(triangle(5, 5), given, 6, 6))
    typed = PRIORS | second(triangle(6, 6), both)
    next_year = written(tmp_path / "next.xlsx", Inputs(triangle(6, 6), QUICK | typed, origins=6, ages=6))
    with shared_office().open(this_year, Hidden=True) as book:
        for name, rows in {"Triangle": triangle(6, 6), **typed}.items():
            book.set(address(book, name), rows)
        assert book.value(address(book, "RefreshStatus")).startswith("OUT OF DATE")
        assert book.value("Prediction error!B4").startswith("OUT OF DATE")
        book.command("refresh")
        assert_shows(book, next_year, set(Saved(next_year).sheets) - {"Chart data"})
        charted = book.range("Selection!A1").Spreadsheet.Charts.getByIndex(0).EmbeddedObject.Data
        assert charted.RowDescriptions == ["2002", "2003", "2004", "2005", "2006"]


def test_typing_every_choice_and_refreshing_gives_the_workbook_that_began_with_them(tmp_path):
    inputs = CASES["everything"]
    plain = written(tmp_path / "plain.xlsx", Inputs(inputs.triangle, QUICK))
    chosen = written(tmp_path / "chosen.xlsx", inputs)
    with shared_office().open(plain, Hidden=True) as book:
        for name, value in inputs.ranges.items():
            Sheets(book)[name] = [Saved(plain)[name][0], *value] if name == "Weights" else value
        book.set(address(book, "ModelTerms"), Saved(chosen)["ModelTerms"])
        book.command("refresh")
        assert_shows(book, chosen, {"Development", "Selection", "Distribution", "Risk", "Diagnostics", "Models"})
        assert ["Premium", "", 6 * 4000] in book.values("Summary!B1:D30")


@pytest.mark.parametrize("both", [False, True])
def test_any_change_of_an_input_is_seen_and_so_is_its_undoing(tmp_path, bare_office, both):
    rows = triangle(4, 4)
    path = written(tmp_path / "book.xlsx", Inputs(rows, QUICK | {"Premium": [[0]]} | second(rows, both)))
    swapped = [rows[0], [2001, *rows[2][1:2]], [2002, *rows[1][1:2]]]
    edits = [
        ("Triangle", [row[:2] for row in swapped]),
        ("Triangle", [rows[0][:2], [2001, None]]),
        ("Triangle", [rows[0][:2], [2001, rows[1][1] * (1 + 1e-12)]]),
        ("Premium", [[None]]),
        ("LossRatio", [[0]]),
        ("Setting_seed", [[2]]),
        *((name, [["x"]]) for name in model.plan(both).inputs),
    ]
    with bare_office.open(path) as book:
        stale = address(book, "Stale")
        for name, cells in edits:
            before = book.values(address(book, name))
            assert book.value(stale) == 0
            book.set(address(book, name), cells)
            assert book.value(stale) == 1, name
            book.set(address(book, name), before)
        book.enter(address(book, "Setting_last"), "=1/0")
        assert book.value(stale) == 1


@pytest.mark.parametrize("saved_by_calc", [False, True])
def test_the_first_edit_after_opening_passes_through_the_array_formulas(tmp_path, bare_office, saved_by_calc):
    path = written(tmp_path / "book.xlsx", Inputs(triangle(5, 5), QUICK))
    if saved_by_calc:
        with bare_office.open(path) as book:
            book.document.CurrentController.setActiveSheet(book.document.Sheets.getByName("Data"))
            path = book.save_as(tmp_path / "saved.xlsx")
    with bare_office.open(path, Hidden=False) as book:
        sheets = Sheets(book)
        sheets["Triangle"] = triangle(6, 6)
        assert sheets["SelectedReserve"] == [[pytest.approx(call("CL_RESERVE", triangle(6, 6)))]]
        assert (sheets["OriginCount"], sheets["Stale"]) == ([[6]], [[1]])


def test_a_paste_beyond_the_room_is_reported(tmp_path, bare_office):
    with bare_office.open(written(tmp_path / "book.xlsx", CASES["empty"])) as book:
        book.set(address(book, "Triangle"), triangle(7, 7))
        assert any("beyond a shaded area" in str(row[0]) for row in book.values("Summary!B1:B70"))
