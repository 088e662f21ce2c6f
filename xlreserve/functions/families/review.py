"""REVIEW_."""

from xlreserve import datasets
from xlreserve.base.cells import Rows
from xlreserve.base.options import Settings
from xlreserve.functions.entries import Argument, Family, View
from xlreserve.functions.families.expected_loss import PREMIUM
from xlreserve.functions.views import CASHFLOWS, RESERVE, figure, own_rows
from xlreserve.methods.review import Review, ReviewOptions, fit
from xlreserve.methods.weights import METHODS
from xlreserve.results.result import with_total

PAID = Argument("paid", "The paid triangle: origins down and ages across, with or without labels.")
INCURRED = Argument("incurred", "The incurred triangle, which is paid plus case reserves, of the same shape.")


def _weights(result: Review, _: Settings) -> Rows:
    names = list(dict.fromkeys([*METHODS, *result.weights]))
    rows = (
        [result.origins[i], *(result.weights[it].item(i) if it in result.weights else None for it in names)]
        for i in result.triangle.order
    )
    return [["Origin", *names], *rows]


_VIEWS = (
    own_rows("TABLE", "{method}: each method's ultimate, the selected one, case reserves, IBNR and the reserve."),
    RESERVE,
    figure("IBNR", "{method}: the selected ultimate less the incurred amount.", lambda it: with_total(it.ibnr)),
    View("WEIGHTS", "{method}: the weight of each method in each origin's ultimate.", _weights),
    CASHFLOWS,
)

FUNCTIONS = Family(
    "Review",
    "REVIEW",
    ReviewOptions,
    fit,
    _VIEWS,
    arguments=(PAID, INCURRED._replace(optional=True), PREMIUM._replace(optional=True)),
    example=(datasets.load("njm"), datasets.load("njm_incurred"), [datasets.NJM_PREMIUMS]),
    takes_short=True,
).functions()
