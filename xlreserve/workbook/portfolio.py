"""The workbook of `xlreserve portfolio`. It holds values, and needs no add-in."""

from collections.abc import Mapping
from pathlib import Path

from xlreserve.base.cells import Rows
from xlreserve.base.errors import ReserveError
from xlreserve.portfolio.reserves import MISSING, Portfolio
from xlreserve.version import __version__
from xlreserve.workbook.writer import Sheet, create

_TOP = 3
_MOST_ROWS = 1_048_576 - _TOP
_TEXTS = ("Origin", "Status", "Message", "Kind", "Note", "Setting", "Value")


def write(path: Path, portfolio: Portfolio, given: Mapping[str, str]) -> None:
    """`given` is what the user asked for, to be kept with the figures."""
    keys, count = len(portfolio.by), len(portfolio.outcomes)
    verdict = portfolio.verdict + " The amounts are incurred, so Reserve is IBNR alone." * portfolio.is_ibnr
    remarks = [(("All",) * keys, portfolio.notes), *((it.key, it.notes) for it in portfolio.outcomes)]
    notes = [[*key, "Warning" if it.warning else "Note", it.text] for key, own in remarks for it in own]
    with create(path, "Portfolio") as book:
        summary = book.sheet("Summary")
        _table(summary, f"{verdict} Standard errors and percentiles do not add up.", portfolio.to_rows(), keys, count)
        for word in ("Failed", "Incomplete"):
            rule = {"type": "cell", "criteria": "==", "value": f'"{word}"', "format": book.styles.highlight("bad")}
            status = keys + len(portfolio.figures)
            summary.raw.conditional_format(_TOP + 1, status, _TOP + count + 2, status, rule)
        _table(book.sheet("By origin"), verdict, portfolio.by_origin(), keys)
        _table(book.sheet("Notes"), "How the data was treated.", [[*portfolio.by, "Kind", "Note"], *notes], keys)
        _table(book.sheet("Settings"), *settings(portfolio.job.function, given), 1)


def settings(function: str, given: Mapping[str, str]) -> tuple[str, Rows]:
    """The caption and rows of the Settings sheet."""
    used = {"Function": function, **given, "xlreserve": __version__}
    return "Other options had their defaults.", [["Setting", "Value"], *map(list, used.items())]


def _table(sheet: Sheet, caption: str, rows: Rows, keys: int, body: int | None = None) -> None:
    """Rows after the first `body` under the header are totals."""
    if len(rows) > _MOST_ROWS:
        raise ReserveError(f'The sheet "{sheet.name}" would have {len(rows):,} rows, too many. Write a .csv file.')
    body = len(rows) - 1 if body is None else body
    sheet.put(0, 0, sheet.name, "title")
    sheet.put(1, 0, caption, "note")
    for column, heading in enumerate(rows[0]):
        is_text = column < keys or heading in _TEXTS
        style = "left" if is_text else "percent" if heading == "CV" else "amount"
        sheet.put(_TOP, column, heading, "header left" if is_text else "header")
        for index, row in enumerate(rows[1:], 1):
            look = style if index <= body else f"total {style}"
            if row[column] == MISSING and not is_text:  # a real error, which no SUM can pass over
                sheet.raw.write_formula(_TOP + index, column, "=NA()", sheet.book.styles[look], MISSING)
            else:
                sheet.put(_TOP + index, column, row[column], look)
        longest = max(len(f"{it:,.0f}" if isinstance(it, float) else str(it)) for it in (row[column] for row in rows))
        sheet.raw.set_column(column, column, min(max(longest + 4, 11), 100))
    sheet.raw.freeze_panes(_TOP + 1, keys)
    sheet.raw.autofilter(_TOP, 0, _TOP + body, len(rows[0]) - 1)
    sheet.raw.set_landscape()
    sheet.raw.repeat_rows(_TOP)
