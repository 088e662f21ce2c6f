"""Format 1 workbooks and the released forms of `new` give the figures that the release gave."""

import json
import shutil

import pytest

from tests.released.workbooks import EDITS, FORMS, RECORD, STORED, edit, figures, new, run
from tests.support.office import shared_office
from tests.workbook.books import Saved, Sheets
from tests.workbook.freeze.books import assert_plain

RELEASED = {case: pytest.approx(it, rel=1e-7) for case, it in json.loads(RECORD.read_text(encoding="utf-8")).items()}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("form", FORMS)
def test_a_released_form_of_new_gives_the_figures_that_it_gave(form):
    assert new(form) == RELEASED[form]


@pytest.mark.parametrize("case", EDITS)
def test_new_moves_the_inputs_to_format_2_with_the_same_figures(case):
    edit("old.xlsx", EDITS[case])
    assert "Mine" in run("new old.xlsx -o new.xlsx").output
    assert figures("new.xlsx") == RELEASED[case]


def test_refresh_and_freeze_give_the_same_figures_and_keep_the_owners_sheet():
    edit("old.xlsx", EDITS["methods by origin"])
    run("refresh old.xlsx")
    assert "xlreserve new" in " ".join(run("freeze old.xlsx -o copy.xlsx").output.split())
    assert_plain("copy.xlsx")
    for path in ("old.xlsx", "copy.xlsx"):
        assert (found := figures(path)) == RELEASED["methods by origin"]
        assert Saved(path).at("Mine", "B1") == pytest.approx(found["selected"] / 1000)


def test_it_calculates_and_refreshes_in_calc_and_moves_on_from_what_calc_saves():
    with shared_office().open(shutil.copy(STORED, "old.xlsx")) as book:
        sheets = Sheets(book)
        book.recalculate()
        assert sheets["SelectedReserve"] == [[pytest.approx(Saved(STORED)["SelectedReserve"])]]
        for name, rows in {"Setting_sims": 200, **EDITS["paid"]}.items():
            sheets[name] = rows
        assert sheets["Stale"] == [[1]]
        book.command("refresh")
        assert (sheets["Stale"], sheets.errors()) == ([[0]], [])
        book.save_as("saved.xlsx")
    run("new saved.xlsx -o new.xlsx")
    assert figures("saved.xlsx") == RELEASED["paid"]
    assert figures("new.xlsx") == RELEASED["paid"]
