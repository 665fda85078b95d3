"""The description of a plot. Texts are plain Unicode; widths are in pixels."""

from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from crafem_gui.figures.clipping import Box
from crafem_gui.figures.primitives import Pen
from crafem_gui.figures.scene import Dash, Shape
from crafem_gui.figures.theme import Colour
from solver_core.values.arrays import Floats, Ints

FILL_OPACITY = 0.2
MARKER_SIZE = 6.5


@dataclass(frozen=True)
class Axis:
    label: str = ""
    _: KW_ONLY
    log: bool = False
    limits: tuple[float, float] | None = None
    """by default a little more than the data need"""
    integer: bool = False
    """whether a linear axis has ticks at whole numbers only"""

    def coordinates(self, values: ArrayLike) -> Floats:
        """Map `values` to coordinates on the axis, which on a log axis are their logarithms.

        What has no place on the axis is not finite.
        """
        numbers = np.asarray(values, dtype=np.float64)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log10(numbers) if self.log else numbers

    def values(self, coordinates: ArrayLike) -> Floats:
        numbers = np.asarray(coordinates, dtype=np.float64)
        return 10.0 ** np.clip(numbers, -307, 308) if self.log else numbers


DOFS_AXIS = Axis("DOFs", log=True, integer=True)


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
    """on every point; markers shrink where they crowd"""
    steps: bool = False
    """whether each value holds until the next x"""
    filled: bool = False
    """whether the area down to `base`, or to the foot of a log axis, is tinted"""
    base: float = 0.0
    gaps: bool = False
    """whether the line breaks off at a point that is skipped"""

    @property
    def pen(self) -> Pen | None:
        return Pen(self.colour, self.width, self.line) if self.line else None


@dataclass(frozen=True)
class Slope:
    """A triangle that shows the slope of y = x^slope, below the data of a log-log plot."""

    slope: float = -0.5

    @property
    def label(self) -> str:
        """The number at the triangle's vertical side, where the horizontal one has 1."""
        return str(Fraction(abs(self.slope)).limit_denominator(100))


@dataclass(frozen=True)
class Threshold:
    """A dashed horizontal line."""

    y: float
    label: str = ""
    colour: Colour = "marked"
    movable: tuple[float, float] | None = None
    """the values between which the user may drag it"""

    @property
    def pen(self) -> Pen:
        return Pen(self.colour, 1.6, "dashed")


@dataclass(frozen=True, eq=False)
class Trace:
    """The points of a series that have a place on the axes."""

    indices: Ints
    points: Floats
    """(n, 2) coordinates"""
    line: Floats
    """(m, 2) the values to join, with the corners of steps, and NaN at gaps"""
    marker: Shape | None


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
    note: str = ""
    """the last entry of the legend, with no curve"""
    hint: str = ""
    """shown while there is no point to draw"""

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return self.x_axis, self.y_axis

    @cached_property
    def traces(self) -> tuple[Trace, ...]:
        return tuple(map(self._trace, self.series))

    @property
    def is_empty(self) -> bool:
        return not any(len(trace.indices) for trace in self.traces)

    def coordinates(self, values: Floats) -> Floats:
        """Map `values` (n, 2) to their coordinates (n, 2) on the two axes."""
        x, y = self.x_axis.coordinates(values[:, 0]), self.y_axis.coordinates(values[:, 1])
        return np.column_stack([x, y])

    def values(self, points: Floats) -> Floats:
        return np.column_stack([self.x_axis.values(points[:, 0]), self.y_axis.values(points[:, 1])])

    def point(self, series: int, index: int) -> Floats | None:
        """Return the coordinates of a point, if it has a place."""
        found = (trace.points[trace.indices == index] for trace in self.traces[series : series + 1])
        return next(chain(*found), None)

    def _trace(self, series: Series) -> Trace:
        values = np.column_stack([series.x, series.y]).astype(np.float64)
        points = self.coordinates(values)
        shows = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])
        has_gaps = series.gaps and shows.any()
        line = np.where(shows[:, None], values, np.nan) if has_gaps else values[shows]
        if series.steps:
            line = np.column_stack([np.repeat(line[:, 0], 2)[1:], np.repeat(line[:, 1], 2)[:-1]])
        marker = series.marker or ("circle" if shows.sum() == 1 else None)
        return Trace(np.flatnonzero(shows), points[shows], line, marker)


@dataclass(frozen=True)
class Zoom:
    """The part of a chart that a user has chosen. It outlasts changes of the data."""

    x_axis: Axis
    y_axis: Axis

    @staticmethod
    def of(chart: Chart, box: Box) -> "Zoom":
        (left, bottom), (right, top) = chart.values(np.reshape(box, (2, 2))).tolist()
        x, y = chart.x_axis, chart.y_axis
        return Zoom(replace(x, limits=(left, right)), replace(y, limits=(bottom, top)))

    def suits(self, chart: Chart) -> bool:
        own, other = ((c.x_axis.label, c.x_axis.log, c.y_axis.log) for c in (self, chart))
        return own == other and not chart.is_empty

    def applied(self, chart: Chart) -> Chart:
        if not self.suits(chart):
            return chart
        y_axis = replace(chart.y_axis, limits=self.y_axis.limits)
        return replace(chart, x_axis=self.x_axis, y_axis=y_axis)
