"""Every worksheet function, once. The add-ins, the help, the commands and the reference all derive from this."""

from collections.abc import Mapping

from xlreserve.functions.entries import Function
from xlreserve.functions.families import (
    about,
    bootstrap,
    chain_ladder,
    expected_loss,
    mack,
    odp,
    triangles,
)

_FAMILIES = (
    triangles,
    chain_ladder,
    expected_loss,
    mack,
    odp,
    bootstrap,
)

_functions = {function.name: function for family in _FAMILIES for function in family.FUNCTIONS}
_functions |= {function.name: function for function in about.functions(_functions)}

CATALOGUE: Mapping[str, Function] = _functions
