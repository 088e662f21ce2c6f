"""A catalogue function's parameters, as VBA lets them be declared."""

import keyword
from typing import Literal, NamedTuple

from xlreserve.functions import Function

# One parameter with such a name stops the whole VBA module from compiling.
_RESERVED = frozenset(
    """
    abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur cdate cdbl cdec cdecl
    cint circle clng clnglng clngptr close const csng cstr currency cvar cverr date debug decimal declare defbool
    defbyte defcur defdate defdbl defdec defint deflng deflnglng deflngptr defobj defsng defstr defvar dim do doevents
    double each else elseif empty end endif enum eqv erase event exit false fix for friend function get global gosub
    goto if imp implements in input inputb int integer is lbound len lenb let like lock long longlong longptr loop lset
    me mod new next not nothing null on open option optional or paramarray preserve print private pset public put
    raiseevent redim rem resume return rset scale seek select set sgn shared single spc static stop string sub tab then
    to true type typeof ubound unlock until variant wend while with withevents write xor
    """.split()  # noqa: SIM905
)


class Parameter(NamedTuple):
    name: str
    help: str
    kind: Literal["required", "optional", "rest"]


def parameters(function: Function) -> list[Parameter]:
    """Neither VBA nor xlwings allows optional parameters before a ParamArray, so there they become its first items."""
    declared = [
        Parameter(_legal(argument.name), argument.help, "optional" if argument.optional else "required")
        for argument in function.arguments
    ]
    if function.variadic is None:
        return declared
    required = [parameter for parameter in declared if parameter.kind == "required"]
    optional = declared[len(required) :]
    name = "_then_".join([*(parameter.name for parameter in optional), _legal(function.variadic.name)])
    text = " Then: ".join([*(parameter.help for parameter in optional), function.variadic.help])
    return [*required, Parameter(name, text, "rest")]


def _legal(name: str) -> str:
    return f"{name}_" if name.lower() in _RESERVED or keyword.iskeyword(name) else name
