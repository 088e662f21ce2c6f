"""The self-test workbook: every function against its expected value, and one PASS or FAIL.

No answer is cached, so only a spreadsheet that has really called the add-in can show PASS.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from xlreserve import datasets
from xlreserve.base.cells import Rows, as_rows
from xlreserve.functions import CATALOGUE, call, respond
from xlreserve.version import __version__
from xlreserve.workbook.writer import Block, Sheet, create

VERDICT = "B3"
_FIRST_CASE = 8
_ROUNDING = 1e-9  # of the expected value: machines may differ in the last digits

# England and Verrall (2002), "Stochastic claims reserving in general insurance", to the digits printed.
_PUBLISHED: dict[str, tuple[Rows, float]] = {
    "CL_FACTORS": ([[2.999, 1.624, 1.271, 1.172, 1.113, 1.042, 1.033, 1.017, 1.009]], 0.0005),
    "CL_RESERVE": ([[52_135]], 0.5),
    "MACK_SE": ([[26_909]], 0.5),
}


class Case(NamedTuple):
    function: str
    source: str
    arguments: Sequence[Any]
    expected: Rows | None  # None stands for an error value
    tolerance: float = 1e-7


def cases() -> Iterator[Case]:
    raa = datasets.load("raa")
    for name, (rows, tolerance) in _PUBLISHED.items():
        yield Case(name, "Published for RAA (England and Verrall, 2002)", [raa], rows, tolerance)
    yield Case("MACK_SE", "An unknown option gives an error value", [raa, "no such option", 1], None)
    for name, function in CATALOGUE.items():
        reply = respond(name, function.example)
        if reply.refused:  # a refusal must not become the expected answer
            call(name, *function.example)
        yield Case(name, f"xlreserve {__version__} in Python", function.example, reply.rows)


def write(path: Path) -> None:
    with create(path, "xlreserve self-test") as book:
        summary, workings, inputs = map(book.sheet, ("Self-test", "Workings", "Inputs"))
        workings.raw.set_column(0, 60, 13)
        listed, written, top = list(cases()), list[Block](), 0
        for row, case in enumerate(listed, _FIRST_CASE):
            arguments = (_argument(inputs, written, it) for it in case.arguments)
            actual = workings.live(top + 1, 0, case.function, *arguments, cached=False)
            workings.put(top, 0, case.function, "heading")
            summary.data(row, 1, [[case.function, case.source]])
            test = _test(workings, actual, case)
            formula = f'=IF(IFERROR({test},FALSE),"PASS","FAIL")'
            summary.raw.write_array_formula(row, 3, row, 3, formula, book.styles["centre"], "FAIL")
            top = actual.last_row + 2
        _summarise(summary, len(listed))


def _argument(inputs: Sheet, written: list[Block], value: object) -> object:
    """A range that an example needs is written to the sheet of inputs, once."""
    if not isinstance(value, list | tuple):
        return value
    rows = as_rows(value)
    if not any(block.rows == rows for block in written):
        written.append(inputs.data(written[-1].last_row + 2 if written else 0, 0, rows))
    return next(block for block in written if block.rows == rows)


def _test(workings: Sheet, actual: Block, case: Case) -> str:
    """Write the expected answer beside the actual one, and return the condition that they agree in every cell."""
    got, column = actual.reference(), actual.last_column + 2
    workings.put(actual.row - 1, column, "Expected", "heading")
    if case.expected is None:
        workings.put(actual.row, column, "#VALUE!")
        return f"ERROR.TYPE({got})=3"
    want = workings.data(actual.row, column, case.expected).reference()
    close = f"ISNUMBER({got})*(ABS({got}-{want})<={case.tolerance:.7f}+{_ROUNDING:.9f}*ABS({want}))"
    same = f'1*({got}&""={want}&"")'  # Calc compares an add-in's text wrongly until something is joined to it
    return f"SUM(IF(ISNUMBER({want}),{close},{same}))={len(case.expected) * len(case.expected[0])}"


def _summarise(sheet: Sheet, count: int) -> None:
    styles, results = sheet.book.styles, f"D{_FIRST_CASE + 1}:D{_FIRST_CASE + count}"
    for column, width in enumerate((2, 26, 48, 14)):
        sheet.raw.set_column(column, column, width)
    sheet.raw.set_row(0, 30)
    sheet.raw.set_row(2, 64)
    sheet.put(0, 1, "xlreserve self-test", "title")
    sheet.raw.merge_range("B3:D3", "", styles["verdict"])
    passed = f'COUNTIF({results},"PASS")'
    # NOW makes the verdict ask the add-in again on every opening, so a saved PASS does not travel to another machine.
    verdict = f'=IF(AND(NOW()>0,ISTEXT(XLR_VERSION()),{passed}={count}),"PASS","FAIL")'
    sheet.raw.write_formula(VERDICT, verdict, styles["verdict"], "FAIL")
    tally = f" of {count} checks pass."
    sheet.raw.write_formula("B4", f'={passed}&"{tally}"', styles["label"], f"0{tally}")
    sheet.put(
        4, 1, "If it says FAIL, enable editing and recalculate: Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in Calc.", "note"
    )
    sheet.put(5, 1, "If it still does, run xlreserve doctor. The Workings sheet shows each answer.", "note")
    sheet.data(_FIRST_CASE - 1, 1, [["Function", "Expected value"]], "header left")
    sheet.put(_FIRST_CASE - 1, 3, "Result", "header centre")
    for cells in (VERDICT, results):
        for criteria, look in (("==", "good"), ("!=", "bad")):
            rule = {"type": "cell", "criteria": criteria, "value": '"PASS"', "format": styles.highlight(look)}
            sheet.raw.conditional_format(cells, rule)
