"""The background work of an instrument."""

from collections.abc import Callable
from typing import Any, TypeVar

from crafem_gui.model.jobs import Jobs, Then, Work
from solver_core.errors import CrafemError

_Result = TypeVar("_Result")


class Worker:
    """A lane of jobs that does not answer the same question twice in a row."""

    def __init__(self, jobs: Jobs, lane: str, on_error: Callable[[CrafemError], None]) -> None:
        self._jobs, self._lane, self._on_error = jobs, lane, on_error
        self._question: object = None

    @property
    def is_busy(self) -> bool:
        return self._jobs.is_busy(self._lane)

    def ask(self, question: object, work: Work[_Result], then: Then[_Result], **how: Any) -> bool:
        """Whether `work` was started: not if `question`, all that it depends on, was the last.

        `how` goes to `Jobs.start`.
        """
        if question == self._question:
            return False
        self._question = question
        self._jobs.start(self._lane, work, then, on_error=self._on_error, **how)
        return True

    def stop(self) -> None:
        """Cancel, and leave the question unanswered."""
        self._jobs.cancel(self._lane)

    def interrupt(self) -> None:
        """Cancel, so that the question is taken up when it is asked again."""
        if self.is_busy:
            self.forget()

    def forget(self) -> None:
        self._question = None
        if self.is_busy:
            self.stop()
