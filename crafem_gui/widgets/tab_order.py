"""The Tab key goes in reading order, which is not the order in which controls are made."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QSplitter, QTabWidget, QWidget


def order_tabbing(*parts: QWidget) -> list[QWidget]:
    """Chain the controls in `parts`, hidden ones too, and return them."""
    controls = [control for part in parts for control in _controls(part)]
    for first, second in pairwise(controls):
        QWidget.setTabOrder(first, second)
    return controls


def _controls(widget: QWidget) -> Iterator[QWidget]:
    if widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield widget
    for child in _children(widget):
        yield from _controls(child)


def _children(widget: QWidget) -> list[QWidget]:
    if isinstance(widget, QScrollArea):
        return list(filter(None, [widget.widget()]))
    if isinstance(widget, QSplitter | QTabWidget):
        bar = [widget.tabBar()] if isinstance(widget, QTabWidget) else []
        return [*bar, *filter(None, map(widget.widget, range(widget.count())))]
    layout = widget.layout()
    return [] if layout is None else list(_laid_out(layout))


def _laid_out(layout: QLayout) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count()))):
        if (inner := item.layout()) is not None:
            yield from _laid_out(inner)
        elif (widget := item.widget()) is not None:
            yield widget
