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
    if layout is None:
        return []
    return list(_laid_out(layout, [c for c in widget.children() if isinstance(c, QWidget)]))


def _laid_out(layout: QLayout, widgets: list[QWidget]) -> Iterator[QWidget]:
    # Not by `itemAt`: PySide's wrapper outlives the item, and crashes the next object in its place.
    inner = [child for child in layout.children() if isinstance(child, QLayout)]
    members: dict[int, QWidget | QLayout] = {layout.indexOf(item): item for item in widgets}
    members |= {layout.indexOf(item): item for item in inner}
    for member in (members[index] for index in sorted(members) if index >= 0):
        yield from _laid_out(member, widgets) if isinstance(member, QLayout) else [member]
