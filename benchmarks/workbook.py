"""`xlreserve new`, `refresh` and `freeze` as a user runs them: each in a new process, with 10,000 simulations."""

import csv
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.harness import as_range, duration, heading, row, seconds, triangle

TARGET = 2.0  # seconds for each command at 10 × 10


def run(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "xlreserve", *map(str, arguments)], check=True, capture_output=True)


def new(data: Path, book: Path) -> None:
    book.unlink(missing_ok=True)
    run("new", data, "-o", book)


def main() -> None:
    heading("The workbook's commands", "Triangle", "new", "refresh", "freeze", f"Each under {TARGET:g} s")
    with tempfile.TemporaryDirectory() as folder:
        data, book, copy = (Path(folder, name) for name in ("triangle.csv", "book.xlsx", "copy.xlsx"))
        for size in (10, 40):
            with data.open("w", newline="") as file:
                csv.writer(file).writerows(as_range(triangle(size)))
            jobs = (partial(new, data, book), partial(run, "refresh", book), partial(run, "freeze", book, "-o", copy))
            times = [seconds(job) for job in jobs]
            row(
                f"{size} × {size}",
                *map(duration, times),
                "no target" if size > 10 else "yes" if max(times) < TARGET else "NO",
            )


if __name__ == "__main__":
    main()
