"""`xlreserve roll`, against a calculation of its steps that shares no code with the package."""

import csv
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

from tests.workbook.books import Saved, Sheets, assert_shows, incurred_of, triangle
from xlreserve import ReserveError
from xlreserve.cli import app

STEPS = ["Restated history", "New origin", "Experience", "Changed assumptions", "Changed selection"]
LAST, NOW = triangle(5, 5), triangle(6, 6)
PREMIUMS = [2900, 3000, 3150, 3100, 3300, 3400]
WEIGHTS = "weights={Paid CL,Incurred CL,Paid BF,Incurred Cape Cod;1,1,0,0;1,1,0,0;1,1,0,0;1,0,1,2;0,0,1,1}"
BY_AGE = np.array([[2, 2, 0, 0]] * 3 + [[1, 0, 1, 2], [0, 0, 2, 2]]) / 4


def run(*words):
    result = CliRunner().invoke(app, [str(it) for it in words], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def write(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def long(path, paid, incurred):
    rows = [["Line", "Year", "Age", "Cash", "Booked", "Earned"]]
    for line, scale in (("Motor, own", 1), ("Fire", 3)):
        for first, second, premium in zip(paid[1:], incurred[1:], PREMIUMS, strict=False):
            cells = zip(paid[0][1:], first[1:], second[1:], strict=True)
            rows += [[line, first[0], age, a * scale, b * scale, premium] for age, a, b in cells if a is not None]
    return write(path, rows)


def changed(rows, origin, age, by):
    rows = [list(row) for row in rows]
    rows[origin][age] += by
    return rows


def numbers(rows):
    return np.array([row[1:] for row in rows[1:]], dtype=float)


def diagonal(values):
    return np.fliplr(values).diagonal()


def pattern(values):
    """The factors to ultimate at each age."""
    size = len(values)
    factors = [values[: size - 1 - j, j + 1].sum() / values[: size - 1 - j, j].sum() for j in range(size - 1)]
    return np.append(np.cumprod(factors[::-1])[::-1], 1)


def methods(amounts, basis):
    """The four weighted methods, for the latest `amounts` on the factors and Cape Cod ratio of `basis`."""
    count, size = len(basis[0]), len(amounts[0])
    ages = np.minimum(size - 1 - np.arange(count), count - 1)
    (paid, to_paid), (incurred, to_incurred) = (
        (diagonal(now)[:count], pattern(then)[ages]) for now, then in zip(amounts, basis, strict=True)
    )
    premiums = np.array(PREMIUMS[:count])
    ratio = diagonal(basis[1]).sum() / (premiums / pattern(basis[1])[::-1]).sum()
    bf, cape_cod = paid + 0.8 * premiums * (1 - 1 / to_paid), incurred + ratio * premiums * (1 - 1 / to_incurred)
    return np.transpose([paid * to_paid, incurred * to_incurred, bf, cape_cod])


def steps(book):
    return dict(book["MovementSteps"])


def typed(source, target, rows, **cells):
    """A copy of a workbook with another triangle typed in."""
    book = openpyxl.load_workbook(source)
    for name, values in {"Triangle": rows, **cells}.items():
        [(sheet, address)] = book.defined_names[name].destinations
        area = book[sheet][address]
        for line, row in zip(area if isinstance(area, tuple) else [[area]], values, strict=False):
            for cell, value in zip(line, row, strict=False):
                cell.value = value
    book.save(target)
    return target


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    """A review of both triangles from long data, rolled onto data that restates three cells."""
    folder = tmp_path_factory.mktemp("roll")
    paid, incurred = changed(changed(NOW, 1, 2, 40), 3, 3, -25), changed(incurred_of(NOW), 2, 1, 60)
    reading = ["--origin", "Year", "--development", "Age", "--amount", "Cash", "--where", "Line=Motor, own"]
    words = ["incurred=Booked", "premium=Earned", "loss_ratio=0.8", "decay=1", "paid_tail=1", "sims=200", WEIGHTS]
    last = folder / "last.xlsx"
    run("new", long(folder / "a.csv", LAST, incurred_of(LAST)), *reading, *words, "ultimates={,2800,,,}", "-o", last)
    before = last.read_bytes()
    said = run("roll", last, long(folder / "b.csv", paid, incurred), "-o", folder / "this.xlsx")
    assert last.read_bytes() == before
    return folder, said, [numbers(paid), numbers(incurred)]


@pytest.fixture(scope="module")
def one(tmp_path_factory):
    folder = tmp_path_factory.mktemp("roll")
    run("new", write(folder / "a.csv", LAST), "sims=200", "-o", folder / "last.xlsx")
    return folder / "last.xlsx"


def test_the_steps_by_origin_match_an_independent_calculation(both):
    folder, _, now = both
    book, old = Saved(folder / "this.xlsx"), [numbers(LAST), numbers(incurred_of(LAST))]
    redone = [np.where(np.isnan(then), np.nan, it[:5, :5]) for then, it in zip(old, now, strict=True)]
    figures = (methods(old, old), methods(redone, redone), methods(now, redone), methods(now, now)[:5])
    levels = np.array([(BY_AGE * it).sum(1) for it in figures])
    final = (np.vstack([BY_AGE[0], BY_AGE]) * methods(now, now)).sum(1)
    levels[:, 1] = final[1] = 2800
    moves = np.diff([*levels, final[:5]], axis=0)
    expected = np.transpose([levels[0], moves[0], np.zeros(5), *moves[1:], final[:5]])
    assert np.array([row[1:] for row in book["MovementByOrigin"][:5]]) == pytest.approx(expected, abs=1e-8)
    totals = expected.sum(0) + final[5] * np.array([0, 0, 1, 0, 0, 0, 1])
    assert list(steps(book)) == ["Last time's ultimate", *STEPS, "This time's ultimate"]
    assert list(steps(book).values()) == pytest.approx(totals) and all(abs(totals) > 1)
    assert book["UltimateChange"] == pytest.approx(final[:5].sum() - levels[0].sum())
    for name, then, values in zip(("NewPeriod", "IncurredNewPeriod"), redone, now, strict=True):
        growth = np.append(0, (pattern(then)[:-1] / pattern(then)[1:] - 1)[::-1])
        period = np.transpose([diagonal(then) * growth, diagonal(values)[:5] - diagonal(then)])
        assert np.array(book[name][:5]) == pytest.approx(period)
    assert book.errors() == [] and book["Agrees"] == 1
    assert any(f"to {final.sum():,.0f}: restated history" in it for it in book.texts("Summary"))


def test_restatements_and_what_was_carried_are_listed(both):
    folder, said, _ = both
    book = Saved(folder / "this.xlsx")
    cells = {
        name: {(i, j): it for i, row in enumerate(book[name]) for j, it in enumerate(row) if it}
        for name in ("Restated", "IncurredRestated")
    }
    assert cells == {"Restated": {(0, 1): 40, (2, 2): -25}, "IncurredRestated": {(1, 0): 60}}
    assert all(f"{kind}: {text}" in said for kind, text in book["Carried"])
    for words in ("restated in 3 cells", "override of 2002", "loss ratio of 2006", "2006 takes those that 2005 had"):
        assert words in said
    assert book["OverridesToReview"] == 1 and any("Look again" in it for it in book.texts("Summary"))


def test_an_edit_in_calc_moves_only_its_own_step(both, bare_office):
    path = both[0] / "this.xlsx"
    with bare_office.open(path) as book:
        book.recalculate()
        assert_shows(book, path)
        sheets, (_, _, experience, assumptions, selection) = Sheets(book), STEPS
        start = steps(sheets)
        for name, row, column, value, moves in (
            ("Overrides", 2, 0, 2000, {selection}),
            ("Overrides", 5, 0, 2000, {"New origin"}),
            ("Weights", 4, 0, 9, {selection}),
            ("Selections", 0, 0, 2.5, {"New origin"}),
            ("Selections", 0, 4, 1.2, {"New origin", assumptions, selection}),
            ("Setting_incurred_tail", 0, 0, 1.1, {"New origin", assumptions, selection}),
            ("LossRatio", 3, 0, 0.5, {assumptions, selection}),  # it loses its weight on BF as it ages
            ("Triangle", 6, 1, 500, {"New origin"}),
            ("Triangle", 1, 6, 4000, {"New origin", experience, assumptions, selection}),
        ):
            old = sheets[name]
            area = book.document.NamedRanges.getByName(name).ReferredCells.getCellByPosition(column, row)
            area.Value = value
            first, *between, last = (now := steps(sheets)).values()
            assert {it for it in STEPS if now[it] != pytest.approx(start[it])} == moves, name
            assert first + sum(between) == pytest.approx(last, rel=1e-12) and sheets["RestatedSince"] == [[0]]
            area.Formula = "" if old[row][column] is None else repr(old[row][column])
        sheets["Reasons"] = [[None], ["Confirmed"]]
        assert sheets["OverridesToReview"] == [[0]]
        sheets["Triangle"] = changed(sheets["Triangle"], 2, 2, 5)
        assert sheets["RestatedSince"] == [[1]] and sheets["RestatedCount"] == [[4]] and sheets.errors() == []


def chain_ladder_steps(now=NOW):
    old, new = numbers(LAST), numbers(now)
    first, final = diagonal(old) * pattern(old)[::-1], diagonal(new) * pattern(new)[::-1]
    held = diagonal(new)[:5] * np.append(1, pattern(old)[:0:-1])
    return [first.sum(), 0, final[5], (held - first).sum(), (final[:5] - held).sum(), 0, final.sum()]


@pytest.fixture(scope="module")
def typed_over(one):
    return typed(one, one.with_name("edited.xlsx"), NOW)


@pytest.mark.parametrize("way", ["frozen", "copy", "alone", "refreshed", "increments"])
def test_every_way_in_gives_the_same_steps(one, typed_over, tmp_path, way):
    edited, given = shutil.copy(typed_over, tmp_path), []
    if way == "frozen":
        run("freeze", one, "-o", tmp_path / "frozen.xlsx")
        given = [tmp_path / "frozen.xlsx", write(tmp_path / "b.csv", NOW)]
    elif way == "increments":
        moves = [[a[0], *(y and y - x for x, y in zip([0, *a[1:]], a[1:], strict=False))] for a in NOW[1:]]
        given = [one, write(tmp_path / "b.csv", [NOW[0], *moves]), "--incremental"]
    elif way == "refreshed":
        run("refresh", edited)
    said = run("roll", *(given or [one] * (way == "copy") + [edited]), "-o", tmp_path / "this.xlsx")
    assert list(steps(Saved(tmp_path / "this.xlsx")).values()) == pytest.approx(chain_ladder_steps())
    assert ("today's judgements" in said) == (way == "refreshed")


def test_cumulative_data_may_follow_increments(tmp_path):
    moves = [[a[0], *(y and y - x for x, y in zip([0, *a[1:]], a[1:], strict=False))] for a in LAST[1:]]
    last, this = tmp_path / "last.xlsx", tmp_path / "this.xlsx"
    run("new", write(tmp_path / "a.csv", [LAST[0], *moves]), "--incremental", "sims=200", "-o", last)
    run("roll", last, write(tmp_path / "b.csv", NOW), "--afresh", "-o", this)
    assert list(steps(Saved(this)).values()) == pytest.approx(chain_ladder_steps())


def test_an_edited_workbook_alone_recalls_last_times_judgements(one, tmp_path):
    edited = typed(one, tmp_path / "edited.xlsx", NOW, Setting_tail=[[1.1]])
    run("roll", edited, "-o", tmp_path / "this.xlsx")
    found, plain = list(steps(Saved(tmp_path / "this.xlsx")).values()), chain_ladder_steps()
    assert [found[0], found[3], found[-1]] == pytest.approx([plain[0], plain[3], 1.1 * plain[-1]])


def test_an_origin_that_is_dropped_has_its_own_step(one, tmp_path):
    data = write(tmp_path / "b.csv", [row[:6] for row in (NOW[0], *NOW[2:])])
    run("roll", one, data, "-o", tmp_path / "this.xlsx")
    found = steps(Saved(tmp_path / "this.xlsx"))
    first, *between, last = found.values()
    assert found["Origins dropped"] == -LAST[1][5] and found["Restated history"] == 0
    assert [first, first + sum(between)] == pytest.approx([chain_ladder_steps()[0], last])


def short(months):
    """NOW, with only that part of the last diagonal's movement."""
    rows = [list(row) for row in NOW]
    for i in range(1, 7):
        before = rows[i][6 - i] if i < 6 else 0
        rows[i][7 - i] = before + (rows[i][7 - i] - before) * months / 12
    return rows


def test_from_a_year_end_through_quarter_ends_and_back(one, tmp_path):
    last, before = one, chain_ladder_steps()[0]
    for months in (3, 9, 12):
        data, this = write(tmp_path / f"{months}.csv", short(months)), tmp_path / f"{months}.xlsx"
        said = run("roll", last, data, *[f"last_months={months}"] * (months < 12), "-o", this)
        book = Saved(this)
        assert ("taken to be whole" in said) == (months == 12)
        first, restated, new, *others, after = steps(book).values()
        assert [first, first + new + sum(others)] == pytest.approx([before, after])
        assert restated == book["RestatedCount"] == others[-1] == 0 and new > 0
        moved = diagonal(numbers(short(months)) - numbers(short({3: 0, 9: 3, 12: 9}[months])))
        assert [it[1] for it in book["NewPeriod"][:5]] == pytest.approx(moved[:5])
        last, before = this, after
    assert before == pytest.approx(chain_ladder_steps()[-1])
    with pytest.raises(ReserveError, match=r"older.*covers 3 months"):
        run("roll", tmp_path / "9.xlsx", tmp_path / "3.csv", "last_months=3", "-o", tmp_path / "x.xlsx")


def test_dated_records_roll_to_a_quarter_end_unasked(tmp_path):
    rows = [["Accident date", "Payment date", "Amount"]]
    for year in range(2018, 2024):
        for paid in range(year, 2024):
            rows += [
                [f"{year}-01-15", f"{paid}-{month}-20", year % 7 + 90 // (1 + paid - year)] for month in ("02", "11")
            ]
    data, last, this = write(tmp_path / "t.csv", rows), tmp_path / "last.xlsx", tmp_path / "this.xlsx"
    run("new", data, "--incremental", "valuation=2022-12-31", "sims=200", "-o", last)
    run("roll", last, data, "valuation=2023-03-31", "-o", this)
    book = Saved(this)
    assert book["LastMonths"] == 3 and book["RestatedCount"] == 0
    assert [it[1] for it in book["NewPeriod"][:5]] == [it[2] for it in rows if it[1] == "2023-02-20"][:5]


@pytest.mark.parametrize("name", ["format-1.xlsx", "format-2.xlsx"])
def test_a_stored_workbook_rolls(name, tmp_path):
    path = Path(shutil.copy(Path(__file__).parents[1] / "released" / name, tmp_path))
    old, words = Saved(path), []
    for side in ("Triangle", "Incurred")[: 1 + ("Incurred" in old.names)]:
        header, *rows = ([it for it in row if it is not None] for row in old[side] if row[0] is not None)
        grown = [[*header, 2 * header[-1] - header[-2]], *([*it, it[-1] * 1.1] for it in rows)]
        words.append(write(tmp_path / f"{side}.csv", [*grown, [rows[-1][0] + 1, rows[-1][1]]]))
    more = [f"incurred={it}" for it in words[1:]]
    if premiums := [it for [it] in old["Premium"] if it is not None]:
        more.append(f"premium={{{','.join(map(str, [*premiums, premiums[-1]]))}}}")
    run("roll", path, words[0], *more, "sims=200", "-o", tmp_path / "this.xlsx")
    found = steps(Saved(tmp_path / "this.xlsx"))
    assert found["Last time's ultimate"] == pytest.approx([it for [it] in old["SelectedUltimates"] if it][-1])
    assert found["Restated history"] == 0


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (triangle(4, 4), "older than last.xlsx: it lacks the origin 2005"),
        (LAST, "nothing newer"),
        (incurred_of(NOW), "does not look like the business"),
        (triangle(6, 6, label=lambda i: 1980 + i), "No origin is in both"),
        ([["Origin", 1, 2, 3, 4, 5, 6], *NOW[1:]], "The ages differ"),
    ],
)
def test_data_that_does_not_follow_is_refused(one, tmp_path, rows, reason):
    with pytest.raises(ReserveError, match=reason):
        run("roll", one, write(tmp_path / "b.csv", rows), "-o", tmp_path / "this.xlsx")
    assert not (tmp_path / "this.xlsx").exists()


def test_no_file_is_lost(one, tmp_path):
    data, other = write(tmp_path / "b.csv", NOW), Path(shutil.copy(one, tmp_path / "this.xlsx"))
    with pytest.raises(ReserveError, match="is the last review"):
        run("roll", one, data, "-o", one, "--force")
    with pytest.raises(ReserveError, match="may hold your work"):
        run("roll", one, data, "-o", other)
    assert other.read_bytes() == one.read_bytes()
