"""What the mouse and the keys do in a `MeshView`, beyond panning and zooming."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from solver_core.values.arrays import Point


@dataclass(frozen=True)
class Pointer:
    point: Point
    """in the plane"""
    pixel: float
    """the length in the plane of one pixel, for tolerances"""
    button: Qt.MouseButton
    """the one that was pressed or released, or is held during a move"""
    modifiers: Qt.KeyboardModifier


class Tool:
    """Does nothing: a tool overrides what it needs. Surfaces in space send it no events."""

    cursor = Qt.CursorShape.ArrowCursor
    """read again after every event"""

    @property
    def uses_right_click(self) -> bool:
        """Whether the tool takes right clicks. If not, a right click opens the view's menu."""
        return False

    def move(self, pointer: Pointer) -> None:
        """Follow the cursor as it hovers, or drags after a press that the tool took."""

    def press(self, pointer: Pointer) -> bool:
        """Handle a press, and tell whether the tool takes the drag that may follow.

        If not, the drag pans the view.
        """
        return False

    def release(self, pointer: Pointer) -> None:
        """End a press that the tool took."""

    def click(self, pointer: Pointer) -> None:
        """Handle a press and release without a drag, taken or not. It follows `release`."""

    def double_click(self, pointer: Pointer) -> None:
        """Handle a double click, which follows the first `click` in place of a second."""

    def key(self, event: QKeyEvent) -> bool:
        """Handle a key, and tell whether the tool used it.

        Then it fires no shortcut of the window.
        """
        return False

    def leave(self) -> None:
        """React when the cursor leaves the view, or another tool takes over."""
