"""Two things that models and panels do with Qt's signals all the time."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, SignalInstance


def connect(slot: Callable[..., object], *signals: SignalInstance) -> None:
    """Call `slot` whenever one of `signals` is emitted."""
    for signal in signals:
        signal.connect(slot)


def timer(parent: QObject, slot: Callable[[], object], milliseconds: int = 0) -> QTimer:
    """Return a timer that calls `slot` once, `milliseconds` after it was last started."""
    result = QTimer(parent, singleShot=True, interval=milliseconds)
    result.timeout.connect(slot)
    return result
