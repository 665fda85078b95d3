"""What the Marking tab and its plot speak of."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from crafem_gui.features.marking.moments import Moment
from solver_core.mark.passes import Chain


@dataclass(frozen=True)
class Inspected:
    """An edge under the cursor, or a pinned one."""

    chain: Chain
    mu: float
    largest: float
    """Ē²"""
    is_pinned: bool = False


class Focus(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.subject: Moment | Inspected | None = None

    def set(self, subject: Moment | Inspected | None) -> None:
        if subject != self.subject:
            self.subject = subject
            self.changed.emit()
