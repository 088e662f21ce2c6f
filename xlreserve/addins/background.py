"""Long work on a thread of its own, so that a spreadsheet can ask how far it has got and can stop it."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from typing import Generic, TypeVar

T = TypeVar("T")
Progress = Callable[[int, int], None]


class Job(Generic[T]):
    """It starts at once. `work` is given the function to which it reports what is done, and of how much."""

    def __init__(self, work: Callable[[Progress], T]) -> None:
        self.progress = (0, 0)
        self._outcome: Future[T] = Future()
        self._stopping = False
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def ends_within(self, seconds: float | None) -> bool:
        return not wait([self._outcome], seconds).not_done

    def result(self) -> T:
        return self._outcome.result()

    def stop(self) -> None:
        """Return once the work has ended, which it does at its next report."""
        self._stopping = True
        self.ends_within(None)

    def _run(self, work: Callable[[Progress], T]) -> None:
        try:
            self._outcome.set_result(work(self._report))
        except BaseException as error:
            self._outcome.set_exception(error)

    def _report(self, done: int, total: int) -> None:
        if self._stopping:
            raise CancelledError
        self.progress = (done, total)
