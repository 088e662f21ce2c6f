"""The template in a real Calc with the extension."""

import pytest

from tests.support.office import shared_office
from tests.workbook.books import Saved, address, assert_shows, triangle
from xlreserve.workbook import model, template
from xlreserve.workbook.template import Inputs

QUICK = {"Setting_sims": 200}
PRIORS = {"Premium": [[4000]] * 6, "LossRatio": [[0.7]] * 6}
CASES = {
    "empty": Inputs(origins=6, ages=6),
    "trapezoid": Inputs(
        triangle(6, 4, label=lambda i: f"{2020 + i // 4}Q{i % 4 + 1}"),
        {**QUICK, **PRIORS, "Methods": [[None], ["Cape Cod"]], "Exclusions": [["x"]], "Setting_tail": 1.1},
    ),
    "quarterly ages": Inputs(triangle(3, 12, step=4), {**QUICK, "Title": "=1+1"}),
    "everything": Inputs(
        triangle(6, 6),
        {
            **PRIORS,
            "Setting_sims": 2000,
            "DefaultMethod": "BF",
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


def written(path, inputs):
    template.write(path, inputs)
    return path


@pytest.mark.parametrize("case", CASES)
def test_a_recalculation_gives_every_cached_value(case, tmp_path):
    path = written(tmp_path / "book.xlsx", CASES[case])
    with shared_office().open(path) as book:
        book.recalculate()
        assert_shows(book, path)


def test_next_years_diagonal_needs_no_repair(tmp_path):
    """After typing and Refresh, the workbook equals one that was written for the larger triangle."""
    this_year = written(tmp_path / "this.xlsx", Inputs(triangle(5, 5), QUICK, origins=6, ages=6))
    next_year = written(tmp_path / "next.xlsx", Inputs(triangle(6, 6), QUICK | PRIORS, origins=6, ages=6))
    with shared_office().open(this_year) as book:
        for name, rows in {"Triangle": triangle(6, 6), **PRIORS}.items():
            book.set(address(book, name), rows)
        assert book.value(address(book, "RefreshStatus")).startswith("OUT OF DATE")
        book.command("refresh")
        assert_shows(book, next_year, {it.NAME for it in template.SHEETS} - {"Engine"})
        charted = book.range("Reserves!A1").Spreadsheet.Charts.getByIndex(0).EmbeddedObject.Data
        assert charted.RowDescriptions == ["2002", "2003", "2004", "2005", "2006"]


def test_typing_every_choice_and_refreshing_gives_the_workbook_that_began_with_them(tmp_path):
    inputs = CASES["everything"]
    plain = written(tmp_path / "plain.xlsx", Inputs(inputs.triangle, QUICK))
    chosen = written(tmp_path / "chosen.xlsx", inputs)
    with shared_office().open(plain) as book:
        for name, value in inputs.ranges.items():
            book.set(address(book, name), value if isinstance(value, list) else [[value]])
        book.set(address(book, "ModelTerms"), Saved(chosen)["ModelTerms"])
        book.command("refresh")
        assert_shows(book, chosen, {it.NAME for it in template.SHEETS} - {"Engine"})


def test_any_change_of_an_input_is_seen_and_so_is_its_undoing(tmp_path):
    rows = triangle(4, 4)
    path = written(tmp_path / "book.xlsx", Inputs(rows, QUICK | {"Premium": [[0]]}))
    swapped = [rows[0], [2001, *rows[2][1:2]], [2002, *rows[1][1:2]]]
    edits = [
        ("Triangle", [row[:2] for row in swapped]),
        ("Triangle", [rows[0][:2], [2001, None]]),
        ("Triangle", [rows[0][:2], [2001, rows[1][1] * (1 + 1e-12)]]),
        ("Premium", [[None]]),
        ("LossRatio", [[0]]),
        ("Setting_seed", [[2]]),
        *((name, [["x"]]) for name in model.INPUTS),
    ]
    with shared_office().open(path) as book:
        stale = address(book, "Stale")
        for name, cells in edits:
            before = book.values(address(book, name))
            assert book.value(stale) == 0
            book.set(address(book, name), cells)
            assert book.value(stale) == 1, name
            book.set(address(book, name), before)
        book.enter(address(book, "Setting_last"), "=1/0")
        assert book.value(stale) == 1


def test_a_paste_beyond_the_room_is_reported(tmp_path):
    with shared_office().open(written(tmp_path / "book.xlsx", CASES["empty"])) as book:
        book.set(address(book, "Triangle"), triangle(7, 7))
        assert any("beyond the shaded area" in str(row[0]) for row in book.values("Summary!B1:B70"))
