"""Finding a long file's header row, and the columns in it."""

import re
from collections.abc import Sequence
from typing import Any

from xlreserve.cells import as_cell, as_number, shown
from xlreserve.errors import ReserveError, listed
from xlreserve.triangle.labels import look_like_ages

_PERIOD = "(years?|yr|quarters?|qtr|months?|mth|period|date|dt)"
_USUAL = {
    "origin": re.compile(
        rf"(origin|accident|acc|loss|occurrence|underwriting|uw|policy){_PERIOD}|origin|ay|uwy?|yoa|dateofloss"
    ),
    "development": re.compile(
        rf"(development|dev)({_PERIOD}|age|lag)?|age|age(in)?months|lag|dy|delay|maturity|"
        rf"(valuation|evaluation|calendar|payment|paid|transaction|trans|asof|asat){_PERIOD}|valuation"
    ),
    "amount": re.compile(
        r"(cum|cumulative|incremental|inc|gross|net){0,2}(amount|values?|paid|incurred|payments?|claims|loss|losses)"
        r"(amount|amt|loss|losses|claims|todate)?(usd|eur|gbp)?"
    ),
}
ROLES = tuple(_USUAL)


def plain(heading: Any) -> str:
    """A heading without letter case, spaces or punctuation."""
    cell = as_cell(heading)
    return "" if cell is None else re.sub(r"[\W_]+", "", (cell if isinstance(cell, str) else shown(cell)).casefold())


def matches(row: Sequence[Any], role: str, name: str | None) -> list[int]:
    """The columns headed `name`, or, with no name, by a usual word for the role."""
    if name is None:
        return [index for index, cell in enumerate(row) if _USUAL[role].fullmatch(plain(cell))]
    exact = [index for index, cell in enumerate(row) if str(cell).strip() == name.strip()]
    return exact or [index for index, cell in enumerate(row) if plain(cell) == plain(name) != ""]


def is_long_header(row: Sequence[Any]) -> bool:
    """A triangle may have columns headed Age and Paid too, but has its ages beside them."""
    numbers = [number for cell in row if (number := as_number(as_cell(cell))) is not None]
    return all(matches(row, role, None) for role in ROLES) and not look_like_ages(numbers)


def check_amount_heading(heading: Any, incremental: bool) -> None:
    """Refuse amounts that seem to be of one kind, if their heading says that they are of the other."""
    if re.search("^cum|cumul|todate" if incremental else "increment|movement", plain(heading)):
        raise ReserveError(
            f'The amounts are headed "{shown(heading)}", but would be read as '
            f"{'transactions, and added up' if incremental else 'amounts to date'}. "
            'Give the option "incremental" as TRUE for movements, or as FALSE for amounts to date.'
        )


def find_header(rows: Sequence[Sequence[Any]], wanted: Sequence[tuple[str, str | None]]) -> tuple[int, list[int]]:
    """The header's index among the first rows, and the column of each role and name in `wanted`."""
    if not rows:
        raise ReserveError("It holds no data there. Choose another file, sheet or range.")

    def merit(index: int) -> tuple[int, int]:
        found = sum(bool(matches(rows[index], *it)) for it in wanted)
        return found, sum(isinstance(cell, str) and cell[:1].isalpha() for cell in rows[index])

    header = max(range(len(rows)), key=merit)
    headings = [shown(as_cell(cell)) for cell in rows[header]]
    known = listed([it for it, cell in zip(headings, rows[header], strict=True) if plain(cell)], 30)
    columns = []
    for role, name in wanted:
        found = matches(rows[header], role, name)
        if not found:
            cause = f'No column is headed "{shown(name)}"' if name else f"Name the {role} column with --{role}"
            raise ReserveError(f"{cause}. The headings are {known or 'missing: add a row of them'}.")
        if len(found) > 1:
            cure = "Head them differently." if name else f"Choose one with --{role}."
            raise ReserveError(f"{listed([headings[it] for it in found], 8)} could each be the {role} column. {cure}")
        columns += found
    if len(set(columns[: len(ROLES)])) < len(ROLES):
        raise ReserveError("The origin, development and amount must be three different columns.")
    return header, columns
