"""The pane's self-test: does this Excel carry values to the functions and back, blanks above all?

The pane writes `sheet()` to a new sheet, and gives what Excel then shows to `verdicts`.
"""

from typing import Any, NamedTuple

from xlreserve import datasets
from xlreserve.addins.buttons import as_typed
from xlreserve.addins.web.pane import UNFINISHED
from xlreserve.base.cells import Rows, shown
from xlreserve.workbook.package import Area


class Case(NamedTuple):
    title: str
    entry: str  # as it is typed
    expected: float | str
    tolerance: float = 1e-6


# The small triangle's factors are 430/300 and 1.1, so its reserves are 28 and 173.
_INPUTS: dict[str, Rows] = {
    "C1": datasets.load("raa"),
    "C13": [[100, 150, 165], [200, 280, None], [300, None, None]],
    "G13": [[100, 150, 165], [None, 280, None], [300, None, None]],
    "K13": [[100, 150, 165], [0, 280, None], [300, None, None]],
    "C17": [[None, 1.2]],
    "C19": [["tail", None], ["last", 1]],
}
_SMALL = "=XLR.CL_RESERVE(C13:E15"
CASES = (
    Case("RAA's published reserve", "=XLR.CL_RESERVE(C1:M11)", 52_135, 0.5),
    Case("RAA's published Mack error", "=XLR.MACK_SE(C1:M11)", 26_909, 0.5),
    Case("A table comes back whole", "=INDEX(XLR.MACK_TABLE(C1:M11),12,1)", "Total"),
    Case("Blanks below the diagonal", f"{_SMALL})", 28 + 173),
    Case("A blank inside a triangle", "=XLR.CL_RESERVE(G13:I15)", 28 + 300 * (1.5 * 1.1 - 1)),
    Case("A blank among selections", f'{_SMALL},"factors",C17:D17)', 56 + 430 * 1.2 - 300),
    Case("A blank cell as an option", f'{_SMALL},"tail",D19)', 28 + 173),
    Case("A blank in a settings range", f"{_SMALL},C19:D20)", 28 + 300 * (1.4 * 1.1 - 1)),
    Case("A zero stays a zero", "=XLR.CL_RESERVE(K13:M15)", 28 + 300 * (4.3 * 1.1 - 1)),
    Case("A refusal is an error value", f'=ERROR.TYPE({_SMALL[1:]},"no such option",1))', 3),
    Case("Text like a formula stays text", "'=1+1", "=1+1"),
    Case("Text like a number stays text", "'007", "007"),
)


def sheet() -> dict[str, Any]:
    """The `blocks` to enter, in order; the `answers` to read; and what they show while they are `unfinished`."""
    blocks = {corner: as_typed(rows) for corner, rows in _INPUTS.items()} | {"A1": [[it.entry] for it in CASES]}
    placed = [(Area.sized(*Area.parse(at)[:2], len(it), len(it[0])).address(), it) for at, it in blocks.items()]
    return {"blocks": placed, "answers": placed[-1][0], "unfinished": UNFINISHED}


def verdicts(answers: Rows) -> dict[str, Any]:
    rows = [_verdict(case, found) for case, (found,) in zip(CASES, answers, strict=True)]
    passed = sum(row[0] == "PASS" for row in rows)
    if passed == len(rows):
        return {"passed": True, "message": f"PASS: all {passed} checks.", "rows": rows}
    message = f"FAIL: {len(rows) - passed} of {len(rows)} checks. Do not rely on the XLR functions in this Excel."
    return {"passed": False, "message": f"{message} Update it, or report the lines below.", "rows": rows}


def _verdict(case: Case, found: Any) -> list[str]:
    if isinstance(case.expected, str) or type(found) not in (int, float):
        agrees = found == case.expected
    else:
        agrees = abs(found - case.expected) <= case.tolerance
    wrong = f"{case.title}: {shown(None if found == '' else found)}, where {shown(case.expected)} is right."
    return ["PASS", case.title] if agrees else ["FAIL", wrong]
