"""How a method's ranges held over the segments of long data, whose later development is known."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlreserve.base.cells import Rows
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import canonical, declared, resolve
from xlreserve.diagnostics.backtest_scores import LEVELS, RANGES, Trial, coverage, ks_distance, ks_limit
from xlreserve.functions import CATALOGUE
from xlreserve.portfolio.columns import Bundle
from xlreserve.portfolio.reserves import Reserving
from xlreserve.portfolio.running import Outcome, run_segments
from xlreserve.reading.long import ColumnNames, LongOptions, Segment, read_segments
from xlreserve.results.ranges import Range

_PREMIUM = "its own"  # stands for the heading of the premiums, which a segment carries
_NOT_COMPARABLE = ("tail", "tail_se", "tail_sigma", "extend", "discount", "inflation", "horizon", "paid")


@dataclass(frozen=True)
class Backtesting:
    """The job for one segment: forecast it as it stood at `valuation`, a month, and look up what came."""

    table: Reserving
    valuation: int
    positive: bool

    def __call__(self, segment: Segment, notes: list[Note]) -> Trial:
        earlier = _as_it_stood(segment, self.valuation)
        rows = earlier.rows([])
        if self.positive and any(cell is not None and cell <= 0 for row in rows[1:] for cell in row[1:]):
            raise ReserveError("Left out, as not all its amounts are positive.")
        whole_periods = _as_it_stood(segment, segment.axes.valuation - (segment.axes.last_months or 0))
        final = _final_amount(rows, whole_periods.rows([]))  # a short diagonal has not reached its ages
        bundle = Bundle(segment.key, "", earlier, {_PREMIUM: earlier})
        header, *_, last = self.table(bundle, notes)
        total = dict(zip(header, last, strict=True))
        latest, reserve = total["Latest"], total["Reserve"]
        if not total["SE"] and not reserve and abs(final - latest) <= 1e-12 * abs(latest):
            raise ReserveError("Left out, as nothing was forecast and nothing moved.")
        if (name := self.table.function.replace("_TABLE", "_PERCENTILE")) in CATALOGUE:
            job = Reserving(name, {**self.table.options, "p": LEVELS}, self.table.columns)
            percentiles = np.array(job(bundle, [])[0])
        else:
            percentiles = Range(reserve, total["SE"], max(reserve, 0.0)).percentile(LEVELS)
        return Trial(latest, reserve, percentiles, final - latest)


def _as_it_stood(segment: Segment, valuation: int) -> Segment:
    axes, kept = segment.axes, segment.end <= valuation
    last_months = axes.periods.months_into(valuation) if axes.last_months else None
    return replace(
        segment,
        axes=axes._replace(valuation=valuation, last_months=last_months or None),
        numbers=segment.numbers[kept],
        start=segment.start[kept],
        end=segment.end[kept],
        amounts=segment.amounts[kept],
        premiums=None if segment.premiums is None else segment.premiums[kept],
    )


def _final_amount(earlier: Rows, whole: Rows) -> float:
    """What the earlier triangle's origins came to, at its last age."""
    age, total = earlier[0][-1], 0.0
    known = {row[0]: dict(zip(whole[0], row, strict=True)).get(age) for row in whole[1:]}
    for origin, *amounts in earlier[1:]:
        if any(amount is not None for amount in amounts):
            if (outcome := known.get(origin)) is None:
                raise ReserveError(
                    f"The outcome of {origin} at age {age} is not in the data. "
                    'Give an earlier "valuation", or use DIAG_BACKTEST, which needs only a triangle.'
                )
            total += outcome
    return total


def checked_method(method: str, options: Mapping[str, Any], has_premium: bool) -> Reserving:
    """Refuses at once a method with no range, and options that make its forecast one of something else."""
    job = Reserving.checked(method, options, _PREMIUM if has_premium else None)
    ranged = dict.fromkeys(name.rpartition("_")[0] for name in CATALOGUE if name.endswith(("_PERCENTILE", "_MSEP")))
    if job.function.removesuffix("_TABLE") not in ranged:
        raise ReserveError(f"{method} gives no range of the reserve to test. Give one of {', '.join(ranged).lower()}.")
    for name in _NOT_COMPARABLE:
        option = CATALOGUE[job.function].options.get(name)
        if option and option.parse(name, job.options.get(name)) not in (None, option.default):
            raise ReserveError(
                f'Outcomes are the plain amounts at the last age, so "{name}" cannot be tested. Leave it out.'
            )
    if named := [name for name, heading in job.columns.items() if heading != _PREMIUM]:
        raise ReserveError(f'In a back-test "{named[0]}" cannot name a column. Give it as figures, or leave it out.')
    return job


def read_history(
    data: Any, names: ColumnNames, reading: Mapping[str, Any], notes: list[Note]
) -> tuple[list[Segment], int]:
    """The segments with all their records, and the month of the forecasts: by default the newest origin's last."""
    segments = read_segments(data, names, resolve(LongOptions, {**reading, "valuation": None}), notes)
    periods = segments[0].axes.periods
    if (settings := resolve(LongOptions, reading)).valuation is None:
        valuation = int(periods.start(np.concatenate([it.start for it in segments])).max()) + periods.span - 1
    else:
        valuation = read_segments(data, names, settings, [])[0].axes.valuation
    if valuation >= segments[0].axes.valuation:
        raise ReserveError(
            f"The data holds nothing after {periods.moment(valuation)}, so no outcome is known. "
            'Give an earlier "valuation".'
        )
    notes.append(Note(f"Forecasts were made from the data up to {periods.moment(valuation)}."))
    return segments, valuation


@dataclass(frozen=True, repr=False)
class PortfolioBacktest:
    """Each outcome's value is a Trial, or None for a segment that could not be tested."""

    by: Sequence[str]
    job: Backtesting
    outcomes: Sequence[Outcome]
    notes: Sequence[Note]  # on the data as a whole

    def __post_init__(self) -> None:
        if not self.trials:
            first = self.outcomes[0]
            raise ReserveError(f"No segment could be tested. {', '.join(first.key)}: {first.reason}")

    @property
    def trials(self) -> list[Trial]:
        return [outcome.value for outcome in self.outcomes if not outcome.reason]

    def summary(self) -> dict[str, float | None]:
        trials = self.trials
        ranges = {share: coverage(trials, share) for share in RANGES}
        return {
            "Segments tested": len(trials),
            "Segments not tested": len(self.outcomes) - len(trials),
            **{f"Coverage of the {share:.0%} range": it.held for share, it in ranges.items()},
            "Below the 90% range": ranges[0.9].below,
            "Above the 90% range": ranges[0.9].above,
            "Interval score of the 90% range": ranges[0.9].interval_score,
            "Kolmogorov-Smirnov distance": ks_distance(trials),
            "Kolmogorov-Smirnov limit at 5%": ks_limit(len(trials)),
        }

    def to_rows(self) -> Rows:
        """A header, and a row for each segment."""
        figures = ["Latest", "Reserve", "Outcome", "P5", "P95", "Percentile"]
        rows: Rows = [[*self.by, *figures, "Message"]]
        for key, it, reason, _ in self.outcomes:
            cells = (
                [None] * len(figures) if reason else [it.latest, it.reserve, it.outcome, *it.bounds(0.9), it.percentile]
            )
            rows.append([*key, *cells, reason])
        return rows

    def __repr__(self) -> str:
        return f"<PortfolioBacktest: {len(self.trials):,} of {len(self.outcomes):,} segments tested>"


def backtest_portfolio(
    data: Any,
    by: str | Sequence[str],
    method: str = "mack",
    *,
    origin: str | None = None,
    development: str | None = None,
    amount: str | None = None,
    premium: str | None = None,
    positive: bool = False,
    **options: Any,
) -> PortfolioBacktest:
    """Forecast each segment from its data up to the option `valuation`, and score the ranges against what came.

    The arguments are those of `reserve_portfolio`. With `positive`, only triangles of positive amounts are tested.

    >>> square = {2021: (100, 150, 160), 2022: (110, 160, 175), 2023: (120, 185, 195)}
    >>> rows = [["Motor", year, 12 * j, paid] for year, row in square.items() for j, paid in enumerate(row, 1)]
    >>> backtest_portfolio([["Line", "Origin", "Age", "Paid"], *rows], "Line").trials[0].outcome
    90.0
    """
    by, notes = [by] if isinstance(by, str) else list(by), list[Note]()
    reading = {canonical(name): options.pop(name) for name in list(options) if canonical(name) in declared(LongOptions)}
    table = checked_method(method, options, premium is not None)
    names = ColumnNames(origin, development, amount, by, premium=premium)
    segments, valuation = read_history(data, names, reading, notes)
    job = Backtesting(table, valuation, positive)
    return PortfolioBacktest(by, job, run_segments(job, segments), notes)
