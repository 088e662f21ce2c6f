"""The development pattern that every chain-ladder method shares: averages, exclusions, selections and tail."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, TypedDict

import numpy as np

from xlreserve.base.arrays import Floats, Ints, Mask, without_rounding
from xlreserve.base.cells import shown
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.base.options import Option, Settings, cells, choice, declared, either, number, read_flag, single, whole
from xlreserve.methods.development.interpolation import to_period_end
from xlreserve.methods.development.tail import CURVES, tail_factors
from xlreserve.triangle import Triangle, by_cell, by_step
from xlreserve.triangle.calendar import in_periods

ALPHAS = {"volume": 1, "simple": 0, "regression": 2}
"""Mack's alpha: a link ratio's weight is its starting amount to this power."""
PLAIN_AVERAGES = ("geometric", "median")
"""Averages of the ratios that belong to no model, and so have no standard error."""
_SLIGHT = 0.01


class DevelopmentOptions(TypedDict, total=False):
    average: Annotated[
        str, Option(choice(*ALPHAS, *PLAIN_AVERAGES), "volume", "How each column's link ratios are averaged.")
    ]
    last: Annotated[int | None, Option(whole(1, 10_000), None, "Use only this many of each column's newest ratios.")]
    drop_high: Annotated[
        int, Option(whole(0, 10_000), 0, "Leave out this many of each column's highest ratios, while two remain.")
    ]
    drop_low: Annotated[
        int, Option(whole(0, 10_000), 0, "Leave out this many of each column's lowest ratios, while two remain.")
    ]
    exclude: Annotated[
        Any,
        Option(cells("a range shaped like the link ratios"), None, "Any mark but 0 or FALSE leaves that ratio out."),
    ]
    exclude_calendar: Annotated[
        Any, Option(cells("a calendar period, or a range of them"), None, "Leave out the ratios that end in these.")
    ]
    factors: Annotated[
        Any, Option(cells("a row with a cell for each factor"), None, "Selected factors. A blank keeps the estimate.")
    ]
    tail: Annotated[
        float | str | None,
        Option(
            either(choice(*CURVES), number(0, above=True)),
            None,
            "Development after the last age. A curve is fitted to the factors above 1 and run for 100 periods.",
        ),
    ]
    tail_from: Annotated[
        Any, Option(single("an age", lambda cell: cell), None, "The first age to whose factor a tail curve is fitted.")
    ]


def changes_nothing(name: str, value: Any, option: Option) -> bool:
    """Whether an option is as good as left out, so that a method that lacks it may pass over it."""
    return value in (None, option.default) or (name, value) == ("tail", 1)


def is_plain(settings: Settings) -> bool:
    """Whether the development options leave the plain chain ladder as it is."""
    return all(changes_nothing(name, settings.in_force[name], it) for name, it in declared(DevelopmentOptions).items())


@dataclass(frozen=True, eq=False)
class Pattern:
    """Arrays of cells are by origin and step, where step j leads from age j to age j + 1."""

    triangle: Triangle
    average: str
    used: Mask  # the pairs of adjacent cells behind the estimates
    starts: Floats  # the first and second amount of each used pair; zero elsewhere
    ends: Floats
    volumes: Floats  # each estimate's denominator: the sum of its starts to the power alpha
    estimated: Floats
    factors: Floats  # the estimates, with the user's selections in their place
    tail_factors: Floats
    notes: list[Note]

    @property
    def alpha(self) -> int:
        return ALPHAS.get(self.average, 0)

    def require_model(self) -> None:
        if self.average in PLAIN_AVERAGES:
            raise ReserveError(
                f'The {self.average} "average" belongs to no model, so it has no standard error. '
                'Leave it out, and give its factors with the option "factors".'
            )

    @property
    def tail(self) -> float:
        return float(self.tail_factors.prod())

    @cached_property
    def all_factors(self) -> Floats:
        return np.concatenate([self.factors, self.tail_factors]) if len(self.tail_factors) else self.factors

    @cached_property
    def cdf(self) -> Floats:
        """The factor from each age to ultimate, tail included."""
        return np.append(self.factors, self.tail)[::-1].cumprod()[::-1]

    @cached_property
    def to_age(self) -> Floats:
        """By origin, the factor that takes the latest amount to its age: 1 unless the last diagonal is short."""
        triangle = self.triangle
        if not triangle.last_months:
            return np.ones(len(triangle.origins))
        return np.where(triangle.short, to_period_end(self.cdf, triangle.last, triangle.last_part), 1.0)

    @property
    def to_ultimate(self) -> Floats:
        """By origin, the factor from the latest amount."""
        return self.cdf[self.triangle.last] * self.to_age

    @cached_property
    def link_ratios(self) -> Floats:
        """NaN where a cell is unknown or the ratio starts at zero."""
        return link_ratios(self.triangle)

    def project(self, latest: Floats) -> Floats:
        """Cumulative amounts from each origin's latest age onwards, tail periods included. Zero before it."""
        ages, last = np.arange(len(self.all_factors) + 1), self.triangle.last[:, None]
        growth = np.where(ages > last, np.concatenate([[1.0], self.all_factors]), 1.0).cumprod(1)
        growth *= (latest * self.to_age)[:, None]
        growth[ages < last] = 0.0
        return growth

    def run_off(self, projected: Floats) -> Floats:
        """The future increments of a projection. The rest of a short period stands at its origin's latest age."""
        expected = np.zeros(projected.shape)
        expected[:, 1:] += projected[:, :-1] * (self.all_factors - 1)
        if self.triangle.last_months:
            latest = np.arange(len(projected)), self.triangle.last
            expected[latest] += projected[latest] * (1 - 1 / self.to_age)
        return expected

    def steps(self, which: Mask) -> str:
        ages = self.triangle.ages
        return listed([f"age {ages[j]} to {ages[j + 1]}" for j in which.nonzero()[0]])


@np.errstate(all="ignore")
def link_ratios(triangle: Triangle) -> Floats:
    cumulative = triangle.cumulative
    return np.where(cumulative[:, :-1] == 0, np.nan, cumulative[:, 1:] / cumulative[:, :-1])


@np.errstate(all="ignore")
def develop(triangle: Triangle, settings: Settings) -> Pattern:
    if len(triangle.ages) < 2:
        raise ReserveError("The triangle has only one age, so it shows no development. Select two ages or more.")
    notes: list[Note] = []
    before, after = triangle.cumulative[:, :-1], triangle.cumulative[:, 1:]
    used = _choose_pairs(triangle, settings, notes)
    starts, ends, alpha = np.where(used, before, 0.0), np.where(used, after, 0.0), ALPHAS.get(settings.average, 0)
    sums, volumes = average_parts(starts, ends, alpha)
    regular = np.count_nonzero(starts > 0) == np.count_nonzero(used)
    if not regular:
        volumes = without_rounding(volumes, average_parts(np.abs(starts), ends, alpha)[1])
    estimated = np.where(volumes == 0, 1.0, sums / volumes)
    if settings.average in PLAIN_AVERAGES:
        estimated = _plain_average(triangle, starts != 0, settings.average)
    chosen = np.zeros(len(estimated), dtype=bool)
    factors = estimated
    if settings.factors is not None:
        selections = by_step(triangle, "factors", settings.factors)
        chosen = selections == selections
        factors = np.where(chosen, selections, estimated)
    whole = len(factors) - _ends_short(triangle)
    pattern = Pattern(
        triangle,
        settings.average,
        used,
        starts,
        ends,
        volumes,
        estimated,
        factors,
        tail_factors(factors, settings.tail, settings.tail_from, triangle, notes, whole),
        notes,
    )
    if settings.factors is not None and chosen.any():
        _check_selections(pattern, chosen)
    if not regular or np.count_nonzero(volumes * factors > 0) < len(factors):
        _explain_gaps(pattern, chosen)
    if triangle.last_months:
        _explain_short(pattern, chosen)
    return pattern


def _ends_short(triangle: Triangle) -> bool:
    """Whether only a short diagonal has reached the last age."""
    return bool(triangle.last_months) and bool(triangle.short[~triangle.future[:, -1]].all())


def _usable_ages(triangle: Triangle) -> Ints:
    """Each origin's last age for link ratios. A short one counts only at the last step, if that has no other."""
    return triangle.last - (triangle.short & (triangle.future[:, -1] | (not _ends_short(triangle))))


def _explain_short(pattern: Pattern, chosen: Mask) -> None:
    triangle, notes, last = pattern.triangle, pattern.notes, pattern.factors[-1]
    if (wrong := pattern.factors <= 0).any():
        raise ReserveError(
            f"The factor from {pattern.steps(wrong)} is not above 0, so the pattern cannot be read between its ages. "
            'Select it with the option "factors".'
        )
    notes.append(Note("The factors come from whole periods, and are interpolated to the short last diagonal."))
    if triangle.last[-1] == 0:
        months = f"first {triangle.last_months} months" if triangle.last_months != 1 else "first month"
        notes.append(Note(f"The ultimate of {triangle.origins[-1]} is that of its {months} of exposure alone."))
    if _ends_short(triangle) and not chosen[-1]:
        text = f"The last step has no whole period, so its factor is the short ratio, {last:.6g}, which may understate"
        notes.append(Note(f'{text} it. Consider selecting it with "factors".', bool(abs(last - 1) > _SLIGHT)))


def average_parts(starts: Floats, ends: Floats, alpha: int) -> tuple[Floats, Floats]:
    """The numerator and denominator of the average link ratio over the first axis."""
    if alpha == 1:
        return ends.sum(0), starts.sum(0)
    if alpha == 2:
        return (starts * ends).sum(0), (starts * starts).sum(0)
    return np.where(starts == 0, 0.0, ends / starts).sum(0), (starts != 0).sum(0).astype(float)


def _plain_average(triangle: Triangle, used: Mask, average: str) -> Floats:
    ratios = link_ratios(triangle)
    if average == "geometric" and (wrong := used & (ratios <= 0)).any():
        raise ReserveError(
            f"The link ratio from {triangle.places(wrong)} is not above 0, so there is no geometric average. "
            'Leave it out with "exclude", or use another "average".'
        )
    columns = (column[kept] if kept.any() else np.ones(1) for column, kept in zip(ratios.T, used.T, strict=True))
    return np.array([np.median(it) if average == "median" else np.exp(np.log(it).mean()) for it in columns])


def _choose_pairs(triangle: Triangle, settings: Settings, notes: list[Note]) -> Mask:
    known = triangle.cumulative == triangle.cumulative
    pairs = known[:, :-1] & known[:, 1:]
    if np.count_nonzero(pairs) < sum(triangle.last.tolist()):
        notes.append(Note(f"Link ratios that need a blank cell were left out: {triangle.places(triangle.holes)}."))
    used = pairs & (np.arange(pairs.shape[1]) < _usable_ages(triangle)[:, None]) if triangle.last_months else pairs
    if settings.last:
        used = used & (used[::-1].cumsum(0)[::-1] <= settings.last)
    if settings.exclude is not None:
        marks = excluded(triangle, settings.exclude)
        if (marks & ~pairs).any():
            notes.append(
                Note(f'"exclude" marks no link ratio at {triangle.places(marks & ~pairs)}. Check its range.', True)
            )
        if (marks & used).any():
            notes.append(Note(f"Excluded: the link ratio from {triangle.places(marks & used)}."))
        used = used & ~marks
    if settings.exclude_calendar is not None:
        marks = in_periods(triangle, "exclude_calendar", settings.exclude_calendar)[:, 1:]
        text = f"Excluded by calendar period: the link ratio from {triangle.places(marks & pairs)}."
        notes.append(Note(text) if (marks & pairs).any() else Note('No link ratio ends in "exclude_calendar".', True))
        used = used & ~marks
    for count, sign, word in ((settings.drop_high, -1, "highest"), (settings.drop_low, 1, "lowest")):
        if count:
            dropped = lowest(np.where(used, sign * link_ratios(triangle), np.nan), count)
            used = used & ~dropped
            if dropped.any():
                notes.append(Note(f"Dropped as the {word}: the link ratio from {triangle.places(dropped)}."))
    return used


def lowest(ratios: Floats, count: int) -> Mask:
    """That many of each column's lowest ratios, while two others remain. NaN is no ratio."""
    return ratios.argsort(0, kind="stable").argsort(0) < np.minimum(count, (ratios == ratios).sum(0) - 2)


def excluded(triangle: Triangle, given: Any) -> Mask:
    """The link ratios that the option `exclude` marks. A mask made by this function passes through."""
    if isinstance(given, np.ndarray):
        return given
    rows = by_cell(triangle, "exclude", given, len(triangle.ages) - 1)
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if isinstance(cell, str) and cell.startswith("#") and len(cell) > 1:
                if j < triangle.last[i]:
                    raise ReserveError(
                        f'"exclude" holds {shown(cell)} for {triangle.place(i, j)}. Correct or clear it.'
                    )
                row[j] = None  # a formula of a link ratio that is not yet known
    return np.array([[cell is not None and read_flag(cell) is not False for cell in row] for row in rows])


def _check_selections(pattern: Pattern, chosen: Mask) -> None:
    if (wrong := chosen & (pattern.factors <= 0)).any():
        raise ReserveError(
            f'"factors" must be above 0, and that from {pattern.steps(wrong)} is not. Clear it to keep the estimate.'
        )
    pattern.notes.append(Note(f"Selected factors replace the estimates from {pattern.steps(chosen)}."))


def _explain_gaps(pattern: Pattern, chosen: Mask) -> None:
    """Refuse a factor that is needed and has no data, and note where a rule for zeros or negatives applied."""
    triangle, notes = pattern.triangle, pattern.notes
    needed = np.arange(len(chosen)) >= (triangle.last - triangle.short).min()
    if (missing := ~pattern.used.any(0) & ~chosen & needed).any():
        raise ReserveError(
            f"No link ratio is left from {pattern.steps(missing)}. "
            'Fill or include a pair of cells there, or select that factor with the option "factors".'
        )
    applied = np.arange(len(chosen)) >= triangle.last[triangle.latest != 0].min(initial=len(chosen))
    if applied.any() and not pattern.starts.any() and not chosen.any():
        raise ReserveError(
            "No origin has an amount at two ages in a row, so nothing shows how the latest amounts will develop. "
            'Give the pattern with the option "factors".'
        )
    if (empty := (pattern.volumes == 0) & ~chosen).any():
        notes.append(Note(f"There is no volume from {pattern.steps(empty)}, so the factor was taken as 1.", True))
    if (from_zero := (pattern.starts == 0) & (pattern.ends != 0)).any():
        effect = (
            "counts in the factor, though it has no link ratio"
            if pattern.alpha == 1
            else "has no link ratio, and no weight"
        )
        notes.append(Note(f"Development from zero {effect}: {triangle.places(from_zero)}."))
    if (negative := pattern.starts < 0).any():
        notes.append(Note(f"Negative cumulative amounts were used as they stand: {triangle.places(negative)}.", True))
    if (reversing := (pattern.factors < 0) & applied).any():
        raise ReserveError(
            f"The factor from {pattern.steps(reversing)} is negative, and would reverse the sign of the ultimates. "
            'Select it with the option "factors", or leave out the ratios behind it with "exclude".'
        )
    if (not_positive := pattern.factors <= 0).any():
        notes.append(
            Note(f"The factor from {pattern.steps(not_positive)} is zero or negative. Consider selecting it.", True)
        )
