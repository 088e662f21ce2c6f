"""Edits of the stored format 1 workbook, and released forms of `new`, with the figures that the release gave.

Run this file with the release first on PYTHONPATH to record them.
"""

import json
import shlex
import tempfile
from contextlib import chdir
from datetime import date
from pathlib import Path

import openpyxl
from typer.testing import CliRunner

from tests.workbook.books import Saved
from xlreserve import datasets
from xlreserve.cli import app

STORED, RECORD = (
    Path(__file__).resolve().with_name("format-1.xlsx"),
    Path(__file__).resolve().with_name("workbooks.json"),
)
HEADER, *ROWS = datasets.load("njm")


def relabelled(label):
    return [HEADER, *([label(i), *row[1:]] for i, row in enumerate(ROWS))]


CAPE_COD = {"DefaultMethod": [["Cape Cod"]], "Setting_trend": [[0.05]], "Setting_decay": [[0.8]]}
EDITS = {
    "methods by origin": {
        "DefaultMethod": [["BF"]],
        "Methods": [[None], ["Chain ladder"], ["cape cod"]],
        "Exclusions": [[None], ["x"]],
        "Selections": [[None, 1.3]],
        "Setting_tail": [["exponential"]],
        "Setting_last": [[5]],
    },
    "paid": {"Paid": [[40_000 + 1000 * i] for i in range(10)], "Setting_tail": [[1.05]]},
    "newest first": {"Triangle": [HEADER, *ROWS[::-1]], "Exclusions": [[None]] * 8 + [["x"]], "Methods": [["BF"]]},
    "zeros in the future": {"Triangle": [HEADER, *([it or 0 for it in row] for row in ROWS)]},
    "quarters with a trend": {
        "Triangle": [["Origin", *range(3, 33, 3)], *relabelled(lambda i: f"{2020 + i // 4}Q{i % 4 + 1}")[1:]],
        **CAPE_COD,
    },
    "dates": {"Triangle": relabelled(lambda i: date(1988 + i, 1, 1)), **CAPE_COD},
}
FILES = {
    "paid.csv": "Year,12,24,36,48\n2020,100,190,230,240\n2021,120,210,270\n2022,90,200\n2023,130\n",
    "incurred.csv": "Year,12,24,36,48\n2020,180,230,245,250\n2021,200,270,290\n2022,170,240\n2023,220\n",
    "steps.csv": "Year,12,24,36,48\n2023,130\n2022,90,110\n2021,120,90,60\n2020,100,90,40,10\n",
    "bare.csv": "100,190,230,240\n120,210,270\n90,200\n130\n",
    "premium.csv": "Year,Premium\n2020,400\n2021,420\n2022,450\n2023,500\n",
}
FORMS = (
    "bare.csv labels=none average=simple sigma=loglinear",
    "steps.csv --incremental premium={500,450,420,400} loss_ratio=70% method=benktander centre=selected_reserve",
    "paid.csv premium=premium.csv method=cape_cod decay=0.7 trend=3% tail=exponential",
    "paid.csv factors={1.9,1.25,1.05} tail=1.02 simulation=mack_bootstrap model_error=paid discount=3% booked=300",
    "incurred.csv paid={240,270,200,130} premium=premium.csv loss_ratio=0.6 method=bf",
)


def run(words):
    return CliRunner().invoke(app, shlex.split(words), catch_exceptions=False)


def cells(book, name):
    [(sheet, area)] = book.defined_names[name].destinations
    found = book[sheet][area]
    return found if isinstance(found, tuple) else ((found,),)


def edit(path, ranges):
    """Write the stored workbook with these entries, and a sheet of its owner's."""
    book = openpyxl.load_workbook(STORED)
    for name, rows in {"Setting_sims": [[200]], **ranges}.items():
        for row, values in zip(cells(book, name), rows, strict=False):
            for cell, value in zip(row, values, strict=False):
                cell.value = value
                if isinstance(value, date):
                    cell.number_format = "yyyy-mm-dd"
    book.create_sheet("Mine").append(["In thousands", "=SelectedReserve/1000"])
    book.save(path)


def new(form):
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")
    run(f"new {form} sims=200 -o new.xlsx --force")
    return figures("new.xlsx")


def figures(path):
    book = Saved(path)

    def total(name, heading):
        header, *rows = book[name]
        return next((row[header.index(heading)] for row in rows if row[0] == "Total"), None)

    return {
        "selected": book["SelectedReserve"],
        "mack": total("MackTable", "SE"),
        "simulated": total("SimTable", "Reserve"),
        "simulated error": total("SimTable", "SE"),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        record = {form: new(form) for form in FORMS}
        for case, ranges in EDITS.items():
            edit("old.xlsx", ranges)
            run("refresh old.xlsx")
            record[case] = figures("old.xlsx")
    RECORD.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")
