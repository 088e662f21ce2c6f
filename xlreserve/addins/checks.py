"""One link in the chain from a cell to Python, as `xlreserve doctor` reports it."""

from typing import NamedTuple


class Check(NamedTuple):
    link: str
    ok: bool
    detail: str
    cure: str = ""
