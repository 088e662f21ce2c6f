"""The line to the worker: one JSON request, one JSON reply."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import threading
from pathlib import Path
from typing import Any

# LibreOffice sets these for its own Python and libraries.
_NOT_INHERITED = ("PYTHON", "LD_LIBRARY_PATH", "DYLD_", "__PYVENV_LAUNCHER__")


class WorkerError(Exception):
    """The worker cannot be started, or keeps dying."""


class Worker:
    """A child process that starts on the first call, and again after it has died."""

    def __init__(self, command: list[str], folder: Path) -> None:
        self._command, self._folder = command, folder
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def ask(self, request: object) -> Any:
        line = json.dumps(request).encode() + b"\n"
        with self._lock:
            for _ in range(2):
                try:
                    return self._exchange(line)
                except (OSError, ValueError):
                    self.stop()
        raise WorkerError(f"xlreserve's Python ({self._command[0]}) does not answer. Run: xlreserve doctor")

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            with contextlib.suppress(OSError, ValueError):
                process.communicate()

    def _exchange(self, line: bytes) -> Any:
        if self._process is None:
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                cwd=self._folder,
                env={name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(line)
        self._process.stdin.flush()
        return json.loads(self._process.stdout.readline())
