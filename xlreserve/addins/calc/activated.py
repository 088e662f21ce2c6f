"""Keeping Calc working when it is started from a shell in which xlreserve's environment is activated.

Debian's LibreOffice takes its import path from the first `python3` on PATH. In an environment it then misses its own
`uno` module, and a Calc with any Python add-in fails to open spreadsheets. A path file there leads it back.
"""

import sys
from contextlib import suppress
from pathlib import Path

_PACKAGES = "lib/python3/dist-packages"  # Debian's Python looks here under any prefix
_SYSTEM = Path("/usr", _PACKAGES)
# Only the Python inside LibreOffice has pyuno built in, so the environment's own Python is not affected.
_LINE = f"import sys; 'pyuno' in sys.builtin_module_names and sys.path.append('{_SYSTEM}')\n"


def path_file() -> Path:
    return Path(sys.prefix, _PACKAGES, "xlreserve-libreoffice.pth")


def add() -> None:
    file = path_file()
    if (_SYSTEM / "uno.py").exists() and file.parent != _SYSTEM:
        with suppress(OSError):  # in a read-only environment, `doctor` names the other cure
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(_LINE, encoding="ascii")


def remove() -> None:
    with suppress(OSError):
        path_file().unlink()
