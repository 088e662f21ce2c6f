"""What was fixed when the extension was built: the command that starts Python, and the functions on offer."""

import json
from pathlib import Path
from typing import Any

from .client import Worker
from .names import SETTINGS

_FOLDER = Path(__file__).parent
_settings = json.loads((_FOLDER / SETTINGS).read_text(encoding="utf-8"))

FUNCTIONS: dict[str, Any] = _settings["functions"]
MAX_CELLS: int = _settings["max_cells"]
WORKER = Worker(_settings["command"], _FOLDER)
