"""Every worksheet function, once. The add-ins, the help, the commands and the reference all derive from this."""

import functools
from collections.abc import Iterator, Mapping
from importlib import import_module

from xlreserve.functions.entries import Function

# The modules in `families`, by the prefix of their functions' names, in the order in which they are listed to users.
_FAMILIES = {
    "TRI": ("triangles", "long_data"),
    "CL": ("chain_ladder",),
    "BF": ("expected_loss",),
    "CAPECOD": ("expected_loss",),
    "REVIEW": ("review",),
    "PPCI": ("per_claim",),
    "PPCF": ("per_claim",),
    "BERQUIST": ("berquist",),
    "MACK": ("mack",),
    "ODP": ("odp",),
    "MUNICH": ("munich",),
    "CLARK": ("clark",),
    "BOOT": ("bootstrap",),
    "GLM": ("glm",),
    "LOGNORMAL": ("lognormal",),
    "NEGBIN": ("negbin",),
    "BAYES": ("bayes",),
    "MIXTURE": ("bayes",),
    "CDR": ("one_year",),
    "RISK": ("risk",),
    "DIAG": ("diagnostics", "sensitivity", "backtest"),
    "XLR": ("about", "block"),
}


@functools.cache
def _with_prefix(prefix: str) -> dict[str, Function]:
    modules = (import_module(f"xlreserve.functions.families.{name}") for name in _FAMILIES[prefix])
    return {it.name: it for module in modules for it in module.FUNCTIONS if it.name.startswith(f"{prefix}_")}


class _Catalogue(Mapping[str, Function]):
    """A family is imported when one of its functions is first asked for, so that the first answer comes quickly."""

    def __getitem__(self, name: str) -> Function:
        return _with_prefix(str(name).partition("_")[0])[name]

    def __iter__(self) -> Iterator[str]:
        return (name for prefix in _FAMILIES for name in _with_prefix(prefix))

    def __len__(self) -> int:
        return sum(len(_with_prefix(prefix)) for prefix in _FAMILIES)


CATALOGUE: Mapping[str, Function] = _Catalogue()
