"""A method's figures for every segment of long data, and their totals."""

import math
import re
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from xlreserve.base.cells import Rows, as_number
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import canonical, declared, resolve, unknown
from xlreserve.functions import CATALOGUE, explained
from xlreserve.methods.weights import METHODS
from xlreserve.portfolio.columns import BY_ORIGIN, Bundle, named_columns, read_bundles
from xlreserve.portfolio.running import Outcome, run_segments
from xlreserve.reading.long import READING, ColumnNames, LongOptions

if TYPE_CHECKING:
    import pandas as pd

MISSING = "#N/A"
_ADDITIVE = ("Latest", "Ultimate", "Reserve", "Paid", "Incurred", "Case", "IBNR", *METHODS)
_INCURRED = re.compile(r"incur|reported.?(loss|amount|claims)", re.IGNORECASE)
_ALIASES = {"chain_ladder": "cl", "bornhuetter_ferguson": "bf", "cape_cod": "capecod", "bootstrap": "boot"}


@dataclass(frozen=True)
class Reserving:
    """The job of `portfolio`: a method's table for a segment, just as its worksheet function gives it."""

    function: str
    options: Mapping[str, Any]
    columns: Mapping[str, str] = field(default_factory=dict)  # the heading that each of these options names

    @classmethod
    def checked(cls, method: str | None, options: Mapping[str, Any], premium: str | None) -> "Reserving":
        """Refuses at once what would fail for every segment. `premium` is the heading of a column."""
        options = {canonical(name): value for name, value in options.items()}
        method = method or ("review" if "incurred" in options else "mack")
        methods = {name.removesuffix("_TABLE").lower(): it for name, it in CATALOGUE.items() if name.endswith("_TABLE")}
        name = canonical(method).removesuffix("_table")
        function = methods.get(_ALIASES.get(name, name))
        if function is None:
            raise ReserveError(f'There is no method "{method}". Give one of {", ".join(methods)}.')
        columns = {name: it for name, it in named_columns(options).items() if as_number(it) is None}
        arguments = [argument.name for argument in function.arguments[1:]]
        if is_swapped := "incurred" in arguments and "paid" in columns and "incurred" not in options:
            arguments.append("paid")  # the amounts are the incurred ones
        for name, value in options.items():
            if name not in (known := {*function.options, *arguments} - set(READING)):
                raise unknown("option", name, sorted(known))
            if name in function.options and name not in columns:
                function.options[name].parse(name, value)
        if premium is not None:
            if "premium" in options or "premium" not in (*arguments, *function.options):
                raise ReserveError(f"{function.name} has no use for a column of premiums here. Leave it out.")
            columns["premium"] = premium
        given = {*options, *columns, *["incurred"] * is_swapped}
        for argument in function.arguments[1:]:
            if not (argument.optional or argument.name in given):
                cure = "Name its column with --premium" if argument.name == "premium" else f"Add {argument.name}=…"
                raise ReserveError(f'{function.name} needs "{argument.name}". {cure}.')
        return cls(function.name, {name: it for name, it in options.items() if name not in columns}, columns)

    def __call__(self, bundle: Bundle, notes: list[Note]) -> Rows:
        triangle, options = bundle.first.rows(notes), {**self.options, **READING}
        names = [argument.name for argument in CATALOGUE[self.function].arguments[1:]]
        for name, heading in self.columns.items():
            column, own = bundle.column(heading), list[Note]()
            options[name] = column.by_origin(name) if name in BY_ORIGIN else column.rows(own)
            notes += [note for note in own if note.warning and note not in notes]
        is_split = "paid" in self.columns and "incurred" not in names
        if is_split:
            options["paid"] = _latest(options["paid"], triangle)
        elif "paid" in self.columns:
            triangle, options["incurred"] = options.pop("paid"), triangle
        arguments = [options.pop(name, None) for name in names]
        answer = explained(self.function, triangle, *arguments, *(it for pair in options.items() for it in pair))
        notes += answer.notes
        return _split(answer.value) if is_split else answer.value  # type: ignore[arg-type, return-value]

    def gives_ibnr(self, amount: str) -> bool:
        """Whether Reserve is IBNR alone: the amounts are headed as incurred, and nothing says what is paid."""
        return bool(_INCURRED.search(amount)) and not {"paid", "incurred"} & {*self.options, *self.columns}


def _latest(paid: Rows, incurred: Rows) -> Rows:
    """Each origin's paid amount at the age of its latest incurred one."""
    by_origin = {row[0]: dict(zip(paid[0][1:], row[1:], strict=True)) for row in paid[1:]}
    latest = []
    for origin, *amounts in incurred[1:]:
        ages = [age for age, it in zip(incurred[0][1:], amounts, strict=True) if it is not None]
        if ages and (amount := by_origin.get(origin, {}).get(ages[-1])) is None:
            raise ReserveError(f"{origin} has no paid amount at age {ages[-1]}, its latest. Enter one.")
        latest += [[origin, amount]] if ages else []
    return latest


def _split(table: Rows) -> Rows:
    """A table of incurred amounts, with the parts of its reserve."""
    rows = []
    for row in table[1:]:
        own = dict(zip(table[0], row, strict=True))
        paid = own["Ultimate"] - own["Reserve"]
        rows.append({"Paid": paid, "Case": own["Latest"] - paid, "IBNR": own["Ultimate"] - own["Latest"]} | own)
    header = list(dict.fromkeys([*table[0], "Paid", "Case", "IBNR"]))
    return [header, *([row[name] for name in header] for row in rows)]


@dataclass(frozen=True, repr=False)
class Portfolio:
    """Each outcome's value is the segment's table: a header, a row for each origin, and the total."""

    by: Sequence[str]
    job: Reserving
    outcomes: Sequence[Outcome]
    notes: Sequence[Note]  # on the data as a whole
    is_ibnr: bool = False  # if so, the last column repeats Reserve under the heading IBNR

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.reason]

    @property
    def total_reserve(self) -> float:
        """Refused if a segment failed, since the sum would be short."""
        if self.failures:
            raise ReserveError(f"{self.verdict} See `failures`.")
        return math.fsum(self._totals(outcome)["Reserve"] for outcome in self.outcomes)

    @property
    def figures(self) -> list[str]:
        """The headings of the method's figures."""
        return list(dict.fromkeys(name for it in self.outcomes if it.value for name in it.value[0][1:])) or ["Reserve"]

    def to_rows(self) -> Rows:
        """A header, a row for each segment, and the total. Errors and percentiles do not add up, and have none."""
        return self._with_ibnr(self._summary())

    def _with_ibnr(self, rows: Rows) -> Rows:
        if not self.is_ibnr or "Reserve" not in self.figures or "IBNR" in self.figures:
            return rows
        place = rows[0].index("Reserve", len(self.by))
        return [[*rows[0], "IBNR"], *([*row, row[place]] for row in rows[1:])]

    def _summary(self) -> Rows:
        figures, blanks = self.figures, [None] * (len(self.by) - 1)
        rows: Rows = [[*self.by, *figures, "Status", "Message"]]
        for it in self.outcomes:
            warnings = " ".join(note.text for note in it.notes if note.warning) or None
            cells = [MISSING] * len(figures) if it.reason else map(self._totals(it).get, figures)
            rows.append(
                [*it.key, *cells, "Failed" if it.reason else "Warning" if warnings else "OK", it.reason or warnings]
            )
        reserved = [self._totals(it) for it in self.outcomes if not it.reason]
        whole = [name for name in _ADDITIVE if all(it.get(name) is not None for it in reserved)]
        sums = [math.fsum(it[name] for it in reserved) if name in whole else None for name in figures]
        if not self.failures:
            return [*rows, ["Total", *blanks, *sums, None, None]]
        if reserved:
            rows.append([f"Subtotal of {len(reserved):,} reserved", *blanks, *sums, "Incomplete", None])
        return [
            *rows,
            ["Total", *blanks, *(it if it is None else MISSING for it in sums), "Incomplete", self.verdict],
        ]

    def by_origin(self) -> Rows:
        """A header, and a row for each origin of each segment. A segment that failed has one row."""
        figures = self.figures
        rows: Rows = [[*self.by, "Origin", *figures]]
        for it in self.outcomes:
            header, *body, _ = it.value or [["Origin", *figures], ["Failed", *[MISSING] * len(figures)], None]
            rows += ([*it.key, row[0], *map(dict(zip(header, row, strict=True)).get, figures)] for row in body)
        return self._with_ibnr(rows)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each segment, with NaN for the figures of one that failed."""
        import pandas as pd

        header, *rows = self.to_rows()[: 1 + len(self.outcomes)]
        frame = pd.DataFrame(rows, columns=header).set_index(list(self.by))
        figures = [name for name in frame.columns if name not in ("Status", "Message")]
        return frame.assign(**{name: pd.to_numeric(frame[name], errors="coerce") for name in figures})

    def _totals(self, outcome: Outcome) -> dict[str, Any]:
        return dict(zip(outcome.value[0], outcome.value[-1], strict=True))

    @property
    def verdict(self) -> str:
        if not self.failures:
            return f"All {len(self.outcomes):,} segments were reserved."
        return f"{len(self.failures):,} of {len(self.outcomes):,} segments failed, so there is no total."

    def __repr__(self) -> str:
        return f"<Portfolio: {len(self.outcomes):,} segments, {len(self.failures):,} failed>"


def reserve_portfolio(
    data: Any,
    by: str | Sequence[str],
    method: str | None = None,
    *,
    origin: str | None = None,
    development: str | None = None,
    amount: str | None = None,
    premium: str | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> Portfolio:
    """Reserve each segment of a file, a DataFrame or rows with a header. `by` and the next four name columns.

    `method` is the prefix of any _TABLE function. `options` are its own and those of TRI_FROM_LONG. One that
    takes amounts, such as `incurred` or `paid`, may name a column. The method is mack, or review with `incurred`.

    >>> rows = [["Line", "Origin", "Age", "Paid"], ["Motor", 2023, 12, 100], ["Motor", 2023, 24, 150]]
    >>> reserve_portfolio([*rows, ["Motor", 2024, 12, 120]], "Line", "cl").total_reserve
    60.0
    """
    by = [by] if isinstance(by, str) else list(by)
    if not by:
        raise ReserveError('"by" is empty. Name the columns that tell one segment from another.')
    reading = {name: options.pop(name) for name in list(options) if canonical(name) in declared(LongOptions)}
    job, notes = Reserving.checked(method, options, premium), list[Note]()
    names = ColumnNames(origin, development, amount, by)
    bundles = read_bundles(data, names, job.columns, resolve(LongOptions, reading), notes)
    is_ibnr = any(job.gives_ibnr(it.amount) for it in bundles[:1])
    return Portfolio(by, job, run_segments(job, bundles, executor), notes, is_ibnr)
