"""Writing a file so that nothing is lost: a failure leaves what was there, and a file in the way is moved aside.

A command knows its own earlier output by a receipt, which holds a checksum and lies in the user's state folder.
A receipt that is lost, or cannot be written, only means that the file is moved aside like any other.
"""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import chain, count
from pathlib import Path

from xlreserve.base.errors import ReserveError

Moved = Callable[[str], None]
"""Is told, in words for the user, that a file was moved aside."""

_MOST_RECEIPTS = 2000
_sparing: ContextVar[tuple[str, Moved] | None] = ContextVar("sparing", default=None)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path to write to, which takes the target's place only if the block succeeds."""
    target = Path(os.path.realpath(target))
    draft = target.with_name(f".{target.stem}.{os.getpid()}.draft{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
        try:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            if asked := _sparing.get():
                _replace_sparingly(draft, target, *asked)
            else:
                draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ReserveError(
            f"{target} cannot be written ({error.strerror}). Close it if it is open, or choose another place."
        ) from error


@contextmanager
def sparing(command: str, moved: Moved) -> Iterator[None]:
    """Within the block, `replacing` moves aside any file but one that `command` wrote there and nobody has changed."""
    token = _sparing.set((command, moved))
    try:
        yield
    finally:
        _sparing.reset(token)


def unused(path: Path) -> Path:
    """The path, or one numbered after it if a file is there already."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(candidate for candidate in chain([path], numbered) if not os.path.lexists(candidate))


def _replace_sparingly(draft: Path, target: Path, command: str, moved: Moved) -> None:
    new = _receipt_for(draft, command)
    if target.is_file() and not _is_expendable(target, command, new):
        aside = target.rename(unused(target.with_stem(f"{target.stem}-old")))
        try:
            draft.replace(target)
        except BaseException:
            aside.rename(target)
            raise
        moved(f"{target.name} was in the way, so it has been moved to {aside}")
    else:
        draft.replace(target)
    _file_receipt(target, new)


def _is_expendable(target: Path, command: str, new: bytes) -> bool:
    """Whether it is the same as what replaces it, or as what the command last wrote there."""
    with suppress(OSError, RuntimeError):
        found = _receipt_for(target, command)
        return found == new or found == _receipt_path(target).read_bytes()
    return False


def _receipt_for(path: Path, command: str) -> bytes:
    with path.open("rb") as file:
        return f"{command} {hashlib.file_digest(file, 'sha256').hexdigest()}".encode()


def _receipt_path(target: Path) -> Path:
    """Raises RuntimeError if the user has no home."""
    state = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".local" / "state"
    return Path(state, "xlreserve", "receipts") / hashlib.sha256(os.fsencode(target)).hexdigest()


def _file_receipt(target: Path, receipt: bytes) -> None:
    with suppress(OSError, RuntimeError):
        path = _receipt_path(target)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(receipt)
        for old in sorted(path.parent.iterdir(), key=os.path.getmtime)[:-_MOST_RECEIPTS]:
            old.unlink()
