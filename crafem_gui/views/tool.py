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
        """If not, a right click opens the view's menu."""
        return False

    def move(self, pointer: Pointer) -> None:
        """The cursor hovers, or drags after a press that the tool took."""

    def press(self, pointer: Pointer) -> bool:
        """Whether the tool takes the drag that may follow. If not, it pans the view."""
        return False

    def release(self, pointer: Pointer) -> None:
        """Ends a press that the tool took."""

    def click(self, pointer: Pointer) -> None:
        """A press and release without a drag, taken or not. It follows `release`."""

    def double_click(self, pointer: Pointer) -> None:
        """Follows the first `click`, in place of a second."""

    def key(self, event: QKeyEvent) -> bool:
        """Whether the tool used the key, which then fires no shortcut of the window."""
        return False

    def leave(self) -> None:
        """The cursor left the view, or another tool takes over."""
