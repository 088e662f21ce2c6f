"""The sheets' own formulas, in a Calc that has no extension, against the engine after seeded random edits."""

import random
from itertools import product

import pytest

from tests.workbook.books import Sheets, assert_shows, incurred_of, triangle
from xlreserve import ReserveError
from xlreserve.functions import call
from xlreserve.workbook import template
from xlreserve.workbook.sheets.ratios import AVERAGES

SHAPES = {"square": (8, 8, 1), "trapezoid": (9, 5, 1), "quarterly ages": (4, 14, 4), "small": (5, 4, 1)}
SETTINGS = {
    "average": ["simple", "regression", "geometric", "median", "volume"],
    "last": [2, 3, 5],
    "drop_high": [1, 2],
    "drop_low": [1, 3],
    "decay": [0, 0.6, 1],
    "trend": [-0.1, 0.04],
    "sigma": ["loglinear", "previous", 0.5],
    "estimation": ["independence"],
}
TAILS = [1, 0.98, 1.07, "exponential", "inverse_power", "weibull", "bondy"]


@pytest.fixture(scope="module", params=list(product(SHAPES, (True, False))), ids=str)
def opened(request, bare_office, tmp_path_factory):
    shape, both = request.param
    paid, path = triangle(*SHAPES[shape]), tmp_path_factory.mktemp("review") / "book.xlsx"
    ranges = {"Setting_sims": 200} | ({"Incurred": incurred_of(paid)} if both else {})
    template.write(path, template.Inputs(paid, ranges))
    with bare_office.open(path) as book:
        book.recalculate()
        assert_shows(book, path)
        yield Sheets(book), paid, both


def edited(chance, rows):
    """With zeros, holes, negatives and equal link ratios, away from the latest diagonal."""
    rows = [list(row) for row in rows]
    for _ in range(chance.randint(0, 4)):
        row = chance.choice(rows[1:-1])
        j = chance.randint(1, max(j for j, cell in enumerate(row) if cell is not None) - 1)
        row[j] = chance.choice([0.0, -50.0, None, row[j + 1], row[j + 1], round(chance.uniform(800, 2500))])
    if chance.random() < 0.3:
        for row in rows[1:]:
            row[2] = row[1] if row[1] and len(row) > 3 and row[3] is not None and chance.random() < 0.8 else row[2]
    return rows


def some(chance, share, values):
    return chance.choice(values) if chance.random() < share else None


def develop(chance, sheets, name, rows, shared, both):
    """Edit one triangle and its choices. Returns it, and the engine's options for them."""
    rows, prefix = edited(chance, rows), "Incurred" * (name == "Incurred")
    own = ("incurred_" if prefix else "paid_") * both
    steps = len(rows[0]) - 2
    options = {"exclude": [[some(chance, 0.06, ["x"]) for _ in range(steps)] for _ in rows[1:]]}
    typed = [some(chance, 0.1, [1.2, 1, 0.97]) for _ in range(steps)]
    named = [some(chance, 0.2, list(AVERAGES)) for _ in range(steps)]
    settings = {"tail": some(chance, 0.6, TAILS), "tail_from": some(chance, 0.3, rows[0][1:3])}
    settings |= {option: some(chance, 0.15, SETTINGS[option]) for option in ("average", "last", "drop_high") * both}
    sheets[name], sheets[f"{prefix}Exclusions"] = rows, options["exclude"]
    sheets[f"{prefix}Selections"] = [typed]
    for option, value in settings.items():
        sheets[f"Setting_{own}{option}"] = value
    factors = list(typed)
    for j, average in enumerate(named):
        column = [rows[0][:1] + rows[0][j + 1 : j + 3], *(row[:1] + row[j + 1 : j + 3] for row in rows[1:])]
        pairs = [
            (row, [marks[j]]) for row, marks in zip(column[1:], options["exclude"], strict=True) if None not in row
        ]
        if average and sum(bool(row[1]) and not mark for row, [mark] in pairs) > 1:
            given = {"exclude": [mark for _, mark in pairs], **AVERAGES[average]}
            figure = engine("CL_FACTORS", [column[0], *(row for row, _ in pairs)], **given)
            factors[j] = typed[j] or (figure and figure[0][0])
        if not (factors[j] or 0) > 0:
            named[j] = factors[j] = None
    sheets[f"{prefix}AverageChoices"] = [named]
    return rows, shared | options | {"factors": [factors]} | {it: v for it, v in settings.items() if v is not None}


def engine(function, *arguments, **options):
    pairs = [word for pair in {"labels": "both", "incremental": False, **options}.items() for word in pair]
    try:
        return call(function, *arguments, *pairs)
    except ReserveError:
        return None


def figures(rows):
    return [
        [cell for cell in row[1:] if cell is not None]
        for row in (rows or [[]])[1:]
        if any(it is not None for it in row[1:])
    ]


def assert_same(shown, expected, what):
    close = [pytest.approx(row, rel=1e-9, abs=1e-7) for row in figures(expected)]
    assert figures(shown) == close, what


def test_the_sheets_follow_random_edits_as_the_engine_does(opened):
    sheets, start, both = opened
    answered = 0
    for seed in range(12):
        chance, count = random.Random(f"{seed} {len(start)} {both}"), len(start) - 1
        shared = {name: some(chance, 0.3, values) for name, values in SETTINGS.items()}
        sheets["Setting_incremental"] = "no"
        for name, value in shared.items():
            sheets[f"Setting_{name}"] = value
        mack = {name: shared.pop(name) for name in ("sigma", "estimation")}
        cape_cod = {name: shared.pop(name) for name in ("decay", "trend")}
        paid, options = develop(chance, sheets, "Triangle", start, shared, both)
        incurred, its_options = (
            develop(chance, sheets, "Incurred", incurred_of(start), shared, True) if both else (None, {})
        )
        premium = some(
            chance, 0.8, [[[chance.choice([0, *[round(chance.uniform(4e3, 6e3))] * 9])] for _ in range(count)]]
        )
        ratios = premium and some(chance, 0.7, [[[chance.uniform(0.4, 0.7)] for _ in range(count)]])
        header = sheets["Weights"][0]
        others = [["Other 2"], *([some(chance, 0.9, [3456.5, 5000])] for _ in range(count))]
        sheets["OtherUltimates"] = [[None, it] for [it] in others[1:]]
        usable = [it for it in header[:-3] if it.endswith(("CL", "ladder")) or (premium and "Cod" in it) or ratios]
        usable += ["Other 2"] * (chance.random() < 0.3)
        weights = [
            [chance.randint(1, 3) if it in usable and own else None for it in header]
            for own in (chance.random() < 0.5 for _ in range(count))
        ]
        overrides = [[some(chance, 0.15, [4321.5])] for _ in range(count)]
        sheets["Premium"], sheets["LossRatio"], sheets["Overrides"] = premium, ratios, overrides
        sheets["Weights"] = [header, *weights]

        if not both:  # alone, the defaults are the chain ladder and a Cape Cod with no decay
            weights = [row if any(row) else [1, *row[1:]] for row in weights]
            cape_cod["decay"] = 1 if cape_cod["decay"] is None else cape_cod["decay"]
        own = {f"paid_{name}": it for name, it in options.items()} | {
            f"incurred_{name}": it for name, it in its_options.items()
        }
        given = {"loss_ratio": ratios, "weights": [header, *weights], "ultimates": overrides, **cape_cod, **own}
        given["others"] = others
        review = engine("REVIEW_TABLE", paid, incurred, premium, **given)
        answered += review is not None
        assert sheets["SelectedReserve"] == [[pytest.approx(review[-1][-1], rel=1e-9) if review else "n/a"]], seed
        if review and both:
            assert_same(sheets["ReviewTable"], review, seed)
            assert_same(sheets["IncurredMackTable"], engine("MACK_TABLE", incurred, **its_options, **mack), seed)
            options.setdefault("tail", sheets["TailFactor"][0][0])
        if review:
            assert_same(sheets["MackTable"], engine("MACK_TABLE", paid, **options, **mack), seed)
            assert_same(sheets["ChainLadderTable"], engine("CL_TABLE", paid, **options), seed)
        assert sheets.errors() == [], seed
    assert answered >= 4
