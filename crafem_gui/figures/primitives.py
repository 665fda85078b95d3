"""What is left of a scene for one look at it: lines, fills and images that a library can draw.

Points are in the plane; widths and sizes are in logical pixels.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from crafem_gui.figures.clipping import Box
from crafem_gui.figures.scene import Dash, Markers, Texts, Viewport
from crafem_gui.figures.theme import Colour, Style
from solver_core.values.arrays import Floats

Pixels = NDArray[np.uint8]
"""(height, width, 4) RGBA"""
Medium = Literal["screen", "image", "vectors", "tex"]

DASH_PATTERNS: dict[Dash, tuple[float, float]] = {
    "dashed": (2.6, 1.6),
    "dotted": (1.0, 1.3),
    "long-dashed": (4.4, 0.6),
    "hatched": (0.45, 0.45),
}
"""The lengths of a dash and of a gap, in line widths."""


@dataclass(frozen=True)
class Sight:
    """The part of the plane that shows, how large, and on what."""

    box: Box
    pixel: float
    """the length in the plane of a logical pixel"""
    style: Style
    medium: Medium = "screen"
    resolution: float = 1.0
    """image pixels to a logical pixel"""

    @property
    def is_vector(self) -> bool:
        return self.medium in ("vectors", "tex")


def box_of(viewport: Viewport, width: float, height: float) -> Box:
    """Return the smallest box around `viewport` whose sides are as `width` to `height`."""
    half = max(viewport.width / width, viewport.height / height) / 2
    x, y = viewport.centre
    return Box(x - half * width, y - half * height, x + half * width, y + half * height)


@dataclass(frozen=True)
class Pen:
    colour: Colour
    width: float
    dash: Dash = "solid"
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Lines:
    points: Floats
    """(n, 2): the ends of separate segments, or else paths with a row of NaN between them"""
    pen: Pen
    are_pairs: bool = True


@dataclass(frozen=True, eq=False)
class Fill:
    """The inside of rings, by the even-odd rule."""

    rings: list[Floats]
    colour: Colour
    opacity: float = 1.0
    pen: Pen | None = None
    may_overlap: bool = False
    """If not, holes run against the rings around them, and the non-zero rule gives the same."""


@dataclass(frozen=True, eq=False)
class Raster:
    pixels: Pixels
    """with the lowest row first"""
    box: Box


Primitive = Lines | Fill | Raster | Markers | Texts


def paths(runs: list[Floats], pen: Pen) -> Lines:
    gap = np.full((1, 2), np.nan)
    points = np.concatenate([gap, *(part for run in runs for part in (run, gap))])
    return Lines(points[1:-1], pen, are_pairs=False)
