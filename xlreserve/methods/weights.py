"""The weights by which a review selects among its methods. calibration/review_weights.py tests the defaults."""

from collections.abc import Collection, Mapping

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.cells import Cells, as_number, shown
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import canonical
from xlreserve.results.notes import named
from xlreserve.triangle import Triangle, by_origin

METHODS = (
    *("Paid CL", "Incurred CL", "Expected", "Paid BF", "Incurred BF"),
    *("Paid Cape Cod", "Incurred Cape Cod", "Paid Benktander", "Incurred Benktander"),
)
ALONE = {"Chain ladder": "Paid CL", "BF": "Paid BF", "Cape Cod": "Paid Cape Cod", "Benktander": "Paid Benktander"}
"""What the methods may be called where there is one triangle."""

DECAY = 0.75
SHARES = {"Paid": 1, "Incurred": 2}
"""By default Cape Cod is selected, or the chain ladder for an origin that has no premium, in these proportions."""


def selection_weights(
    triangle: Triangle,
    given: Cells | None,
    methods: Mapping[str, Floats],
    premiums: Floats | None,
    refusals: Mapping[str, str],
    notes: list[Note],
) -> dict[str, Floats]:
    """For each of `methods`, its weight in each origin. An origin's weights add up to 1."""
    count = len(triangle.origins)
    chosen = {} if given is None else read_weights(triangle, given, methods, refusals)
    is_chosen = sum((it == it for it in chosen.values()), np.zeros(count)) > 0
    sides = [side for side in SHARES if f"{side} CL" in methods]
    priced = np.zeros(count, dtype=bool)
    if premiums is not None and all(f"{side} Cape Cod" in methods for side in sides):
        priced = premiums > 0
    defaults = {f"{side} CL": SHARES[side] * ~priced for side in sides}
    defaults |= {f"{side} Cape Cod": SHARES[side] * priced for side in sides}
    if premiums is not None and (unpriced := named(triangle.origins, ~priced & ~is_chosen)):
        notes.append(Note(f"For want of a premium or of Cape Cod, the chain ladder is selected for {unpriced}."))
    weights = {it: np.where(is_chosen, np.nan_to_num(chosen.get(it, 0.0)), defaults.get(it, 0.0)) for it in methods}
    for name, ultimates in methods.items():
        if lacking := named(triangle.origins, np.isnan(ultimates) & (weights[name] > 0)):
            raise ReserveError(f"{name} has a weight for {lacking}, but no figure. Give one, or no weight.")
    totals = sum(weights.values(), np.zeros(count))
    if empty := named(triangle.origins, totals == 0):
        raise ReserveError(f"The weights of {empty} add up to 0. Give one above 0, or clear the row.")
    return {name: weight / totals for name, weight in weights.items()}


def read_others(triangle: Triangle, given: Cells) -> dict[str, Floats]:
    """Further methods' ultimates by name, with NaN for a blank. An empty column is passed over."""
    taken, (header, *rows) = {canonical(name) for name in (*METHODS, *ALONE)}, given
    columns: dict[str, Floats] = {}
    for heading, *column in zip(header, *rows, strict=True):
        if any(cell is not None for cell in column):
            if not isinstance(heading, str) or canonical(heading) in taken:
                raise ReserveError(f'"others" has a column headed {shown(heading)}. Give each a name of its own.')
            taken.add(canonical(heading))
            columns[heading] = by_origin(triangle, heading, tuple((it,) for it in column), blanks=True)
    return columns


def read_weights(
    triangle: Triangle, given: Cells, methods: Collection[str], refusals: Mapping[str, str]
) -> dict[str, Floats]:
    """The columns of the option, with NaN for a blank. The origins may stand beside them, as in REVIEW_WEIGHTS."""
    known = {name: name for name in (*METHODS, *methods)} | ({} if "Incurred CL" in methods else ALONE)
    spelled = {canonical(written): name for written, name in known.items()}
    header, *rows = given
    is_labelled = len(header) > 1 and canonical(shown(header[0])) not in spelled and len(rows) > 1
    if not rows or not any(isinstance(cell, str) and as_number(cell) is None for cell in header):
        raise ReserveError('"weights" needs a header of methods, such as Paid CL, with the weights under it.')
    is_labelled &= header[0] is None or any(row[0] is not None and triangle.has_origin(row[0]) for row in rows)
    columns: dict[str, Floats] = {}
    for place, heading in list(enumerate(header))[is_labelled:]:
        if all(row[place] is None for row in rows):
            continue
        name = spelled.get(canonical(shown(heading)))
        if name is None and not any(row[place] for row in rows):
            continue
        if name is None:
            raise ReserveError(f'"weights" has a column "{shown(heading)}". Head each with one of: {", ".join(known)}.')
        if name in columns:
            raise ReserveError(f'"weights" has two columns for {name}. Keep one.')
        cells = tuple((row[0], row[place]) if is_labelled else (row[place],) for row in rows)
        weights = columns[name] = by_origin(triangle, f"weights of {name}", cells, blanks=True, total=False)
        if (weights < 0).any():
            origin = triangle.origins[int((weights < 0).argmax())]
            raise ReserveError(f"The weight of {name} for {origin} is negative. Give 0 or more.")
        if name not in methods and (weights > 0).any():
            cause = refusals.get(name, "Give the triangle, premiums and loss ratios that it needs, or no weight.")
            raise ReserveError(f"{name} has a weight, but no figures. {cause}")
    return columns
