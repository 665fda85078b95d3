"""What the lesson is made of."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

from crafem_gui.figures.chart import Chart
from crafem_gui.figures.scene import Layer, Scenes
from solver_core.mark.passes import Chain


@dataclass(frozen=True)
class Slide:
    """A page as it is shown, for one choice of the reader."""

    paragraphs: tuple[str, ...]
    """Rich text"""
    scenes: Scenes
    _: KW_ONLY
    overlay: Callable[[float], list[Layer]] = lambda _: []
    """Gets the font size as a length in the plane."""
    chart: Chart | None = None
    bar: tuple[Chain, float | None, float] | None = None
    """A sum to show against μ and Ē²"""


@dataclass(frozen=True)
class Page:
    chapter: str
    title: str
    task: str
    """The one thing to do"""
    build: Callable[[int], Slide]
    """Gets the reader's choice, and runs on a worker."""
    first: int = 0
    """The choice to begin with"""
    _: KW_ONLY
    positions: int = 0
    """Of its slider, if the choice is made with one"""
    picks_edge: bool = False
    """Whether the choice is an edge to click"""
