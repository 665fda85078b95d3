"""Messages that stay below the canvas until they are dismissed. They never block the window."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QObject, Signal

Severity = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Notice:
    text: str
    severity: Severity = "info"
    action: tuple[str, Callable[[], None]] | None = None
    """The caption of a button, and what it does"""
    is_passing: bool = False
    """It tells of something that is done, and goes when the user moves on."""


class Notices(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.by_topic: dict[str, Notice] = {}

    def post(self, topic: str, notice: Notice) -> None:
        """Show `notice` in place of the earlier one on the same topic."""
        self.by_topic.pop(topic, None)
        self.by_topic[topic] = notice
        self.changed.emit()

    def report(self, error: Exception) -> None:
        self.post("error", Notice(str(error), "error"))

    def dismiss_passing(self) -> None:
        for topic in [topic for topic, notice in self.by_topic.items() if notice.is_passing]:
            self.dismiss(topic)

    def dismiss(self, topic: str) -> None:
        if self.by_topic.pop(topic, None):
            self.changed.emit()
