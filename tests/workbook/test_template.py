import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from tests.workbook.books import Saved, triangle
from xlreserve import ReserveError, datasets
from xlreserve.workbook import examples, template
from xlreserve.workbook.template import Inputs

READY_MADE = Path(__file__).parents[2] / "workbook_templates"
TABLES = ("ChainLadderTable", "BFTable", "BenktanderTable")
SMALL = [["Origin", 12, 24, 36], [2021, 100, 150, 165], [2022, 200, 330, None], [2023, 300, None, None]]


def test_raa_shows_the_published_figures():
    """England and Verrall (2002)."""
    book = Saved(READY_MADE / "raa.xlsx")
    assert round(book["SelectedReserve"]) == 52_135
    assert [round(book.total("MackTable")[it]) for it in ("Reserve", "SE")] == [52_135, 26_909]
    factors = [2.999, 1.624, 1.271, 1.172, 1.113, 1.042, 1.033, 1.017, 1.009, 1]
    assert [round(it, 3) for it in book.row("Development", "Selected factor")] == factors
    assert book["Stale"] == 0
    assert book["WarningCount"] == 0
    assert "n/a" not in book.texts("Summary")


def test_each_origin_takes_the_method_chosen_for_it(saved):
    """By hand: the factors are 1.6 and 1.1, so the shares developed are 1, 1/1.1 and 1/1.76."""
    book = saved(SMALL, Premium=[[400]] * 3, LossRatio=[[0.88]] * 3, Weights=[[None], [None], [None, None, 1]])
    reserves = [book[name][3][book[name][0].index("Reserve")] for name in TABLES]
    assert reserves == pytest.approx([228, 152, 452 * 0.76 / 1.76])
    assert book["SelectedReserve"] == pytest.approx(33 + 152)
    assert book.row("Summary", "Latest")[0] == 980 - 185
    assert any("differs by more than 1%" in text for text in book.texts("Summary"))


def test_exclusions_selections_tail_and_paid_reach_the_reserve(saved):
    ranges = {"Exclusions": [["x"]], "Selections": [[None, 1.2]], "Setting_tail": 1.5, "Paid": [[200], [50], [50]]}
    book = saved(SMALL, LossRatio=[[0.7]] * 3, **ranges)
    ultimate = 1.5 * (165 + 330 * 1.2 + 300 * 1.65 * 1.2)
    assert book.row("Development", "Selected factor") == pytest.approx([1.65, 1.2, 1.5])
    assert book["TailFactor"] == 1.5
    assert book["SelectedReserve"] == pytest.approx(ultimate - 300)
    assert book.row("Summary", "Case reserves")[0] == 165 + 330 + 300 - 300
    for warning in ("Paid is above incurred", "as there are no premiums"):
        assert any(warning in text for text in book.texts("About"))


def test_the_odp_takes_the_tail(saved):
    book = saved(SMALL, Setting_tail=1.5)
    ultimate = 1.5 * (165 + 330 * 1.1 + 300 * 1.6 * 1.1)
    assert book.total("ODPTable")["Reserve"] == pytest.approx(ultimate - (165 + 330 + 300))


def test_one_refusal_gives_its_reason_and_spoils_nothing_else(saved):
    book = saved(triangle(5, 5), Setting_sigma="unheard of")
    assert not any(isinstance(row[4], float) for row in book["MackTable"])
    assert book["SelectedReserve"] > 0
    assert any("unheard of" in text for text in book.texts("Summary"))


def test_a_chosen_method_without_figures_gives_no_selected_reserve(saved):
    book = saved(SMALL, Weights=[[None], [None, None, None, None, 1]])
    assert book["SelectedReserve"] == "n/a"
    assert any(text.startswith("There is no selected reserve") for text in book.texts("Summary"))


def test_an_unreadable_triangle_is_named_on_the_summary(saved):
    book = saved([*SMALL[:2], [2022, "oops", 330, None], SMALL[3]])
    assert book["SelectedReserve"] == "n/a"
    assert sum("oops" in text for text in book.texts("Summary")) == 1


def test_users_text_stays_text(saved, tmp_path):
    book = saved(triangle(4, 4, label=lambda i: f"={'abcd'[i]}+1"), Title="=1+1", Units="@x", Setting_trend=0.1)
    assert any("take each origin as a year" in text for text in book.texts("Summary"))
    assert book["Subtitle"] == "=1+1  ·  4 origins by 4 ages  ·  Amounts in @x"
    assert "=d+1" in book.texts("Distribution")
    formulas = openpyxl.load_workbook(tmp_path / "book.xlsx", read_only=True)
    typed = [cell for sheet in formulas for row in sheet.iter_rows() for cell in row if cell.value in ("=1+1", "=d+1")]
    assert {cell.data_type for cell in typed} == {"s"}


@pytest.mark.parametrize("name", ["empty", "empty-paid-and-incurred"])
def test_the_empty_template_is_clean(name):
    book = Saved(READY_MADE / f"{name}.xlsx")
    assert book.errors() == []
    assert book["WarningCount"] == 0
    assert book["RefreshStatus"].startswith("To begin")


def test_a_triangle_beyond_the_room_is_refused(tmp_path):
    with pytest.raises(ReserveError, match="Triangle does not fit"):
        template.write(tmp_path / "book.xlsx", Inputs(datasets.load("raa"), origins=8))
    assert list(tmp_path.iterdir()) == []


def _pieces(path):
    """Each part of the file as its words and its numbers, which may differ in the last digits between machines."""
    with zipfile.ZipFile(path) as archive:
        texts = {name: archive.read(name).decode() for name in archive.namelist() if name != "docProps/core.xml"}
    return {name: re.split(r"(?<=v>)(-?[\d.]+(?:[Ee][-+]?\d+)?)(?=<)", text) for name, text in texts.items()}


@pytest.mark.parametrize("name", examples.EXAMPLES)
def test_the_ready_made_workbooks_are_current(name, tmp_path):
    template.write(tmp_path / "new.xlsx", examples.EXAMPLES[name])
    new, kept = _pieces(tmp_path / "new.xlsx"), _pieces(READY_MADE / f"{name}.xlsx")
    cure = "Run: python -m xlreserve.workbook.examples workbook_templates"
    assert [part for part in new | kept if new.get(part, [])[::2] != kept.get(part, [])[::2]] == [], cure
    for part, pieces in new.items():
        assert [*map(float, pieces[1::2])] == pytest.approx([*map(float, kept[part][1::2])], rel=1e-7, abs=1e-7), cure
