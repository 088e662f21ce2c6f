"""The wording that many methods' notes and refusals share."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from xlreserve.base.arrays import Mask
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.triangle import Triangle


def named(labels: Sequence[object], which: Mask | np.bool_) -> str:
    """The labels that are marked, as a sentence lists them. It is empty if none is."""
    return listed([labels[i] for i in np.flatnonzero(which).tolist()])


def titled(title: str, notes: Iterable[Note]) -> list[Note]:
    return [Note(f"{title}: {note.text}", note.warning) for note in notes]


@contextmanager
def refusing_as(title: str) -> Iterator[None]:
    """A refusal within the block says which part of the work it comes from."""
    try:
        yield
    except ReserveError as refusal:
        raise ReserveError(f"{title}: {refusal}") from None


def hole_notes(triangle: Triangle) -> list[Note]:
    """For a model that is fitted to the increments."""
    if not triangle.holes.any():
        return []
    text = f"Increments that need a blank cell were left out: {triangle.places(triangle.holes)}."
    return [Note(text + " Latest omits them." * triangle.from_increments, triangle.from_increments)]
