"""Work off the GUI thread, with results delivered back on it."""

import contextlib
import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from solver_core import CrafemError
from solver_core.runtime.cancel import Cancelled, cancellable, checkpoint

_Result = TypeVar("_Result")
_SHUTDOWN_SECONDS = 2.0
_NICENESS = 10

Report = Callable[[Any], None]
"""Sends a value to `on_progress`, and is a cancellation checkpoint. A value that the GUI thread
has not taken yet is replaced, so reports never queue up."""


Work = Callable[[Report], _Result]
Then = Callable[[_Result], None]


@dataclass(eq=False)
class _Job:
    lane: str
    work: Callable[[Report], Any]
    on_result: Callable[[Any], None] | None
    on_progress: Callable[[Any], None] | None
    on_error: Callable[[CrafemError], None] | None
    title: str
    fraction: float | None = None
    is_cancelled: bool = False
    unseen: list[Any] = field(default_factory=list)
    thread: threading.Thread | None = None
    result: Any = None
    failure: Exception | None = None


class Jobs(QObject):
    """Runs jobs in named lanes. A lane does one job at a time, and only its latest one waits.

    `work` runs on a thread and must touch no widget and no model: give it immutable values. The
    callbacks run on the GUI thread, and never after their job was cancelled.
    """

    changed = Signal()
    """A job started, ended or made progress."""
    failed = Signal(object)
    """A `CrafemError` of a job that has no `on_error`."""
    _progressed = Signal(object)
    _ended = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._running: dict[str, _Job] = {}
        self._waiting: dict[str, _Job] = {}
        self._lock = threading.Lock()
        self._is_shut_down = False
        self._progressed.connect(self._deliver_progress, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._deliver_end, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        lane: str,
        work: Work[_Result],
        on_result: Then[_Result] | None = None,
        *,
        on_progress: Callable[[Any], None] | None = None,
        on_error: Callable[[CrafemError], None] | None = None,
        title: str = "",
        interrupt: bool = True,
    ) -> None:
        """Run `work` next in `lane`; with `interrupt`, cancel the job that is running there.

        A job with a `title` shows in the status bar, where Stop cancels it, and a float that it
        reports is its progress from 0 to 1.
        """
        if self._is_shut_down:
            return
        if interrupt and lane in self._running:
            self._running[lane].is_cancelled = True
        self._waiting[lane] = _Job(lane, work, on_result, on_progress, on_error, title)
        self._launch(lane)
        self.changed.emit()

    def queue(self, lane: str, work: Work[_Result], then: Then[_Result], title: str = "") -> None:
        """Like `start`, but a job that is running in `lane` may finish first."""
        self.start(lane, work, then, title=title, interrupt=False)

    def cancel(self, lane: str) -> None:
        self._waiting.pop(lane, None)
        if lane in self._running:
            self._running[lane].is_cancelled = True
        self.changed.emit()

    def is_busy(self, lane: str) -> bool:
        """Whether a result is still to come from `lane`."""
        return any(job.lane == lane for job in self._live())

    @property
    def is_idle(self) -> bool:
        return not self._running

    def titled(self) -> list[tuple[str, str, float | None]]:
        """Lane, title and progress of the jobs that the status bar shows."""
        return [(job.lane, job.title, job.fraction) for job in self._live() if job.title]

    def shut_down(self) -> None:
        """Cancel everything, and wait a moment for the threads. They never hold up the exit."""
        self._is_shut_down = True
        self._waiting.clear()
        for job in self._running.values():
            job.is_cancelled = True
        deadline = time.monotonic() + _SHUTDOWN_SECONDS
        for job in self._running.values():
            if job.thread:
                job.thread.join(max(0.0, deadline - time.monotonic()))

    def _live(self) -> list[_Job]:
        jobs = (*self._running.values(), *self._waiting.values())
        return [job for job in jobs if not job.is_cancelled]

    def _launch(self, lane: str) -> None:
        if lane not in self._running and lane in self._waiting:
            job = self._running[lane] = self._waiting.pop(lane)
            name = f"crafem-{lane}"
            job.thread = threading.Thread(target=self._execute, args=(job,), name=name, daemon=True)
            job.thread.start()

    def _execute(self, job: _Job) -> None:
        def report(value: Any) -> None:
            checkpoint()
            with self._lock:
                was_seen, job.unseen = not job.unseen, [value]
            if was_seen:
                self._progressed.emit(job)

        _give_way()
        try:
            with cancellable(lambda: job.is_cancelled):
                job.result = job.work(report)
        except Exception as error:
            job.failure = None if isinstance(error, Cancelled) else error
        if not self._is_shut_down:
            self._ended.emit(job)

    def _deliver_progress(self, job: _Job) -> None:
        with self._lock:
            values, job.unseen = job.unseen, []
        if values and not job.is_cancelled:
            if isinstance(values[0], float):
                job.fraction = values[0]
                self.changed.emit()
            if job.on_progress:
                job.on_progress(values[0])

    def _deliver_end(self, job: _Job) -> None:
        del self._running[job.lane]
        self._launch(job.lane)
        try:
            if job.is_cancelled:
                return
            if job.failure is not None:
                (job.on_error or self.failed.emit)(explained(job.failure))
            elif job.on_result:
                job.on_result(job.result)
        finally:
            self.changed.emit()


def _give_way() -> None:
    """Let the GUI thread have a core first. Only on Linux is niceness a thread's own."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.nice(_NICENESS)


def explained(error: BaseException) -> CrafemError:
    """`error` as something to show. One that nobody foresaw is logged with its traceback."""
    if isinstance(error, CrafemError):
        return error
    if isinstance(error, MemoryError):
        return CrafemError("The memory ran out. Your work is unchanged.")
    logging.getLogger("crafem").error("Unexpected error", exc_info=error)
    return CrafemError(
        f"An unexpected error occurred: {type(error).__name__}: {error}. Your work is unchanged; "
        "Help ▸ Show error log has the details."
    )
