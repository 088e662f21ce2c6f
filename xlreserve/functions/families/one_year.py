"""CDR_."""

from xlreserve.base.cells import Rows
from xlreserve.base.options import Settings
from xlreserve.functions.entries import Family, View
from xlreserve.functions.views import OriginOptions, figure, own_rows, table
from xlreserve.methods.mack import MackOptions
from xlreserve.methods.one_year import OneYearView, fit


def _run_off(view: OneYearView, own: Settings) -> Rows:
    run_off = view.run_off(own.origin)
    header = ["Year", "Reserve" if view.paid is None else "IBNR", "One-year SE", "Remaining SE"]
    return table(header, range(1, len(run_off.to_develop) + 1), *run_off)


_VIEWS = (
    figure(
        "SE", "{method}: the standard error of next year's claims development result.", lambda it: it.standard_errors
    ),
    own_rows("TABLE", "{method}: the one-year error beside Mack's, by origin and in total."),
    View(
        "RUNOFF",
        "{method}: the error that emerges in each future year. The squares add up to Mack's MSEP.",
        _run_off,
        options=OriginOptions,
    ),
)

FUNCTIONS = Family("One-year view", "CDR", MackOptions, fit, _VIEWS, method="Merz-Wüthrich").functions()
