"""What figures are drawn on. Coordinates are logical pixels, with y running down."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from crafem_gui.figures.scene import Dash
from crafem_gui.figures.theme import Colour, Style
from solver_core.arrays import Floats, Point

Align = Literal["left", "centre", "right"]
Pixels = NDArray[np.uint8]
"""(height, width, 4) RGBA, premultiplied"""

DASH_PATTERNS: dict[Dash, tuple[float, float]] = {"dashed": (2.6, 1.6), "dotted": (1.0, 1.3)}
"""The lengths of a dash and of a gap, in line widths."""


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def corners(self) -> Floats:
        """(4, 2) clockwise from the top left"""
        left, top, right, bottom = self.left, self.top, self.right, self.bottom
        return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], dtype=float)

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def holds(self, points: Floats) -> NDArray[np.bool_]:
        """(...,) for points (..., 2)"""
        x, y = points[..., 0], points[..., 1]
        return (x >= self.left) & (x <= self.right) & (y >= self.top) & (y <= self.bottom)

    def meets(self, other: "Box") -> bool:
        apart_in_x = self.right <= other.left or other.right <= self.left
        return not (apart_in_x or self.bottom <= other.top or other.bottom <= self.top)


@dataclass(frozen=True)
class Pen:
    colour: Colour
    width: float
    dash: Dash = "solid"
    opacity: float = 1.0


class Canvas(Protocol):
    """Callers clip what they draw to the neighbourhood of the picture."""

    style: Style
    resolution: float
    """image pixels to a logical pixel"""
    is_vector: bool
    """Whether it is a file of vectors, and no device with pixels"""
    vector_limit: int
    """how many triangles it takes as vectors; it takes twice as many lines"""

    def lines(self, ends: Floats, pen: Pen) -> None:
        """Separate segments (n, 2 ends, 2)."""

    def polyline(self, points: Floats, pen: Pen, *, closed: bool = False) -> None: ...

    def fill(self, rings: Sequence[Floats] | Floats, colour: Colour, opacity: float = 1.0) -> None:
        """The inside of the rings, by the even-odd rule."""

    def circles(self, centres: Floats, radius: float, fill: Colour | None, pen: Pen) -> None: ...

    def shade(self, corners: Floats, positions: Floats, colour_map: str) -> None:
        """Triangles (n, 3, 2), on each of which the position on the map, (n, 3), is affine."""

    def image(self, pixels: Pixels, box: Box) -> None: ...

    def text(
        self,
        at: Point,
        text: str,
        colour: Colour = "text",
        align: Align = "centre",
        *,
        size: float = 1.0,
        upright: bool = False,
    ) -> None:
        """One line, with its middle at the height of `at`. Upright text reads upwards."""

    def clipped(self, box: Box) -> AbstractContextManager[None]: ...
