"""An instrument's work off the GUI thread, and what has come of it."""

from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from crafem_gui.model.jobs import Jobs, Report
from solver_core import CrafemError

_Answer = TypeVar("_Answer")


class Worker(Generic[_Answer]):
    """A lane of jobs that keeps its answer, and does not take the same question twice in a row."""

    def __init__(self, jobs: Jobs, lane: str, on_change: Callable[[], None]) -> None:
        self._jobs, self._lane, self._on_change = jobs, lane, on_change
        self.question: Any = None
        """All that the last work depends on"""
        self.answer: _Answer | None = None
        """The latest, which stays while the next question is worked on"""
        self.failure: CrafemError | None = None
        self.is_finished = False

    @property
    def is_busy(self) -> bool:
        return self._jobs.is_busy(self._lane)

    def ask(self, question: object, work: Callable[[], _Answer], title: str = "") -> None:
        self.follow(question, lambda: [work()], title)

    def follow(
        self, question: object, work: Callable[[], Iterable[_Answer]], title: str = ""
    ) -> None:
        """Start `work` as `ask` does, for work that yields ever fuller answers."""

        def run(report: Report) -> None:
            for answer in work():
                report(answer)

        if question == self.question:
            return
        self.question, self.failure, self.is_finished = question, None, False
        take, end = self._take, self._end
        self._jobs.start(self._lane, run, end, on_progress=take, on_error=end, title=title)

    def stop(self) -> None:
        """Cancel the work, and leave the question unanswered."""
        if self.is_busy:
            self._jobs.cancel(self._lane)

    def interrupt(self) -> None:
        """Cancel the work, so that the question is taken up when it is asked again."""
        if self.is_busy or self.failure:
            self.question = self.failure = None
            self.stop()

    def forget(self) -> None:
        self.question = self.answer = self.failure = None
        self.stop()

    def _take(self, answer: _Answer) -> None:
        self.answer = answer
        self._on_change()

    def _end(self, failure: CrafemError | None) -> None:
        self.failure, self.is_finished = failure, True
        self._on_change()
