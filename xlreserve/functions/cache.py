"""Simulations kept for the other cells that ask about them."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any

_OVERHEAD = 20_000  # bytes that a result holds outside its arrays


class Cache:
    """Results that tell their `nbytes`. The least recently used go first, and the newest stays whatever its size."""

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes = most_bytes
        self._results: OrderedDict[Hashable, Any] = OrderedDict()
        self._lock = threading.RLock()

    def get(self, key: Hashable, compute: Callable[[], Any]) -> Any:
        with self._lock:
            if key not in self._results:
                self._results[key] = compute()
            self._results.move_to_end(key)
            result = self._results[key]
            self.trim()
            return result

    @property
    def nbytes(self) -> int:
        return sum(result.nbytes + _OVERHEAD for result in self._results.values())

    def trim(self) -> None:
        with self._lock:
            excess = self.nbytes - self.most_bytes
            while excess > 0 and len(self._results) > 1:
                excess -= self._results.popitem(last=False)[1].nbytes + _OVERHEAD

    def clear(self) -> None:
        with self._lock:
            self._results.clear()


SIMULATIONS = Cache(256 * 2**20)
