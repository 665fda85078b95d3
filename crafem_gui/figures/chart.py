"""The description of a plot. Texts are plain Unicode; widths are in pixels."""

from dataclasses import KW_ONLY, dataclass

from crafem_gui.figures.scene import Dash, Shape
from crafem_gui.figures.theme import Colour
from solver_core.arrays import Floats


@dataclass(frozen=True)
class Axis:
    label: str = ""
    _: KW_ONLY
    log: bool = False
    limits: tuple[float, float] | None = None
    """by default a little more than the data need"""
    integer: bool = False
    """whether a linear axis has ticks at whole numbers only"""


@dataclass(frozen=True, eq=False)
class Series:
    """Points in order. Those that are not finite, or not positive on a log axis, are skipped."""

    x: Floats
    y: Floats
    label: str = ""
    _: KW_ONLY
    colour: Colour = 0
    line: Dash | None = "solid"
    width: float = 2.0
    marker: Shape | None = None
    """markers are thinned out where they would crowd a line"""
    steps: bool = False
    """whether each value holds until the next x"""
    filled: bool = False
    """whether the area down to zero, or to the foot of a log axis, is tinted"""


@dataclass(frozen=True)
class Slope:
    """A triangle that shows the slope of y = x^slope, below the data of a log-log plot."""

    slope: float = -0.5
    label: str = ""
    """at the upright side; by default the slope's size"""


@dataclass(frozen=True)
class Threshold:
    """A dashed horizontal line."""

    y: float
    label: str = ""
    colour: Colour = "marked"


@dataclass(frozen=True, eq=False)
class Chart:
    series: tuple[Series, ...] = ()
    x_axis: Axis = Axis()
    y_axis: Axis = Axis()
    _: KW_ONLY
    title: str = ""
    slopes: tuple[Slope, ...] = ()
    thresholds: tuple[Threshold, ...] = ()
    highlights: tuple[tuple[int, int], ...] = ()
    """ringed points, each as the index of a series and of a point in it"""
    hint: str = ""
    """shown while there is no point to draw"""
