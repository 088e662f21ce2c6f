"""BF_ and CAPECOD_."""

from xlreserve.base.errors import ReserveError
from xlreserve.base.options import Settings
from xlreserve.functions.entries import EXAMPLE_TRIANGLE, TRIANGLE, Argument, Family, View
from xlreserve.functions.views import CASHFLOWS, ESTIMATE_VIEWS, OriginOptions
from xlreserve.methods import expected_loss

PREMIUM = Argument("premium", "A row or column with a value for each origin, or one number for all.")
LOSS_RATIO = Argument("loss_ratio", "The expected loss ratio: one for each origin, or one number for all.")


def _loss_ratio(result: expected_loss.ExpectedLossEstimate, own: Settings) -> float:
    row = -1 if own.origin is None else result.row(own.origin)
    if row == len(result.origins):
        raise ReserveError('The loss ratio belongs to an origin. Give its label, or leave "origin" out for the newest.')
    return float(result.loss_ratio[row])


_ELR = View(
    "ELR",
    "{method}: the expected loss ratio of the newest origin, or of the option origin.",
    _loss_ratio,
    spills=False,
    options=OriginOptions,
)

FUNCTIONS = (
    *Family(
        "Bornhuetter-Ferguson",
        "BF",
        expected_loss.BornhuetterFergusonOptions,
        expected_loss.fit_bornhuetter_ferguson,
        (*ESTIMATE_VIEWS, CASHFLOWS),
        arguments=(TRIANGLE, PREMIUM, LOSS_RATIO),
        example=(EXAMPLE_TRIANGLE, 30_000, 0.7),
        takes_short=True,
    ).functions(),
    *Family(
        "Cape Cod",
        "CAPECOD",
        expected_loss.CapeCodOptions,
        expected_loss.fit_cape_cod,
        (*ESTIMATE_VIEWS, _ELR, CASHFLOWS),
        arguments=(TRIANGLE, PREMIUM),
        example=(EXAMPLE_TRIANGLE, 30_000),
        takes_short=True,
    ).functions(),
)
