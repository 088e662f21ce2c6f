"""What worker.js calls, inside Pyodide: any function of this package, with JSON in and JSON out."""

import json
import sys
from collections.abc import Callable
from contextvars import ContextVar
from importlib import import_module
from typing import Any

from xlreserve.base.errors import reason_for

_ON_NEED = ("scipy",)

_listener: ContextVar[Callable[[int, int], None]] = ContextVar("listener")


class _NeededError(BaseException):
    """A package must be fetched first. It is no Exception, so that nothing on the way takes it for a refusal."""


class _Absent:
    """The last of the import system's finders: it is asked only for what is not installed."""

    @staticmethod
    def find_spec(name: str, *_: Any) -> None:
        if name in _ON_NEED:
            raise _NeededError(name)


def progress(done: int, total: int) -> None:
    """Tell the page how far the call has got. Outside a call it does nothing."""
    if listener := _listener.get(None):
        listener(done, total)


def handle(name: str, arguments: str, listener: Callable[[int, int], None]) -> str:
    """Call `module.function`. The reply has a `value`, an `error`, or the package that it `needs` to be tried again."""
    module, function = name.split(".")
    token = _listener.set(listener)
    sys.meta_path.append(_Absent)
    try:
        value = getattr(import_module(f"{__package__}.{module}"), function)(*json.loads(arguments))
        return json.dumps({"value": value}, allow_nan=False)
    except _NeededError as needed:
        return json.dumps({"needs": str(needed)})
    except Exception as error:
        return json.dumps({"error": reason_for(error)})
    finally:
        sys.meta_path.remove(_Absent)
        _listener.reset(token)
