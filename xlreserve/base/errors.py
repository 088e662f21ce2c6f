"""How xlreserve speaks to its user: a refusal, or a note beside an answer."""

from collections.abc import Sequence
from typing import NamedTuple


class ReserveError(ValueError):
    """A refusal. Its message names the place, the cause and the cure."""


class Note(NamedTuple):
    """How the data was treated. A warning is a note that could change the user's mind about the figure."""

    text: str
    warning: bool = False


def reason_for(error: Exception) -> str:
    """What to tell the user where no exception may escape."""
    return str(error) if isinstance(error, ReserveError) else f"xlreserve failed; please report this: {error!r}"


def listed(items: Sequence[object], most: int = 4) -> str:
    """Join items as a sentence would, naming only the first few of a long list."""
    names = [str(item) for item in items[:most]]
    if len(items) > most:
        names.append(f"{len(items) - most} more")
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
