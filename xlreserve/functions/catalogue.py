"""Every worksheet function, once. The add-ins, the help, the commands and the reference all derive from this."""

from collections.abc import Mapping
from importlib import import_module
from pkgutil import iter_modules

from xlreserve.functions import families
from xlreserve.functions.entries import Function
from xlreserve.functions.families import about

_FIRST = ("triangles", "chain_ladder", "expected_loss", "mack", "odp", "bootstrap")
_modules = dict.fromkeys([*_FIRST, *(it.name for it in iter_modules(families.__path__) if it.name != "about")])

_functions = {it.name: it for name in _modules for it in import_module(f"{families.__name__}.{name}").FUNCTIONS}
_functions |= {function.name: function for function in about.functions(_functions)}

CATALOGUE: Mapping[str, Function] = _functions
