"""CL_: the development pattern and the chain ladder."""

from dataclasses import replace
from itertools import pairwise

from xlreserve.base.cells import Rows
from xlreserve.base.options import Settings
from xlreserve.functions.entries import Family, View
from xlreserve.functions.views import CASHFLOWS, ESTIMATE_VIEWS
from xlreserve.methods.chain_ladder import ChainLadderOptions, PatternEstimate, fit


def _link_ratios(result: PatternEstimate, _: Settings) -> Rows:
    steps = tuple(f"{age}-{later}" for age, later in pairwise(result.triangle.ages))
    return result.triangle.lay_out(result.pattern.link_ratios, steps)


_VIEWS = (
    View(
        "LINK_RATIOS",
        "Each origin's ratios from one age to the next, with such labels as the triangle has.",
        _link_ratios,
    ),
    View("FACTORS", "The development factors, as a bare row without the tail.", lambda it, _: [it.factors.tolist()]),
    View(
        "CDF",
        "The factor from each age to ultimate, tail included, as a bare row.",
        lambda it, _: [it.pattern.cdf.tolist()],
    ),
    View("TAIL", "The tail factor.", lambda it, _: it.pattern.tail, spills=False),
    View(
        "PROJECTION",
        "The cumulative triangle, completed up to its last age.",
        lambda it, _: replace(it.triangle, last_months=None).lay_out(it.projection),
    ),
    *ESTIMATE_VIEWS,
    CASHFLOWS,
)

FUNCTIONS = Family("Chain ladder", "CL", ChainLadderOptions, fit, _VIEWS, takes_short=True).functions()
