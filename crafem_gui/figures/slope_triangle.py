"""Finds room for the triangle that shows a slope in a log-log plot."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from crafem_gui.figures.canvas import Box
from crafem_gui.figures.chart import Slope
from crafem_gui.figures.chart_curves import Curve
from crafem_gui.figures.chart_scale import Scale
from crafem_gui.figures.lettering import text_width
from crafem_gui.figures.ticks import number_text
from solver_core.arrays import Floats, Point


@dataclass(frozen=True, eq=False)
class SlopeTriangle:
    corners: Floats
    """(3, 2): the ends of the sloping side, from left to right, then the right angle"""
    labels: tuple[tuple[Point, str], ...]
    """each with its centre"""
    box: Box


def slope_triangle(
    slope: Slope, x: Scale, y: Scale, curves: tuple[Curve, ...], ink: Floats, plot: Box, em: float
) -> SlopeTriangle | None:
    """Just below the data, as far to the right as there is room; failing that, above them."""
    if max((len(curve.indices) for curve in curves), default=0) < 2 or not slope.slope:
        return None
    fall = -slope.slope * (plot.height / (y.high - y.low)) / (plot.width / (x.high - x.low))
    fraction = Fraction(abs(slope.slope)).limit_denominator(6)
    is_simple = abs(fraction - abs(slope.slope)) < 1e-9
    label = slope.label or (str(fraction) if is_simple else number_text(abs(slope.slope), 2))
    label_width = text_width(label, em)
    for side, share in ((1, 0.22), (1, 0.15), (-1, 0.22), (-1, 0.15)):
        run = min(share * plot.width, 1.3 * share * plot.height / abs(fall))
        for middle in np.arange(0.8, 0.1, -0.06):
            left = plot.left + middle * plot.width - run / 2
            near = ink[np.abs(ink[:, 0] - left - run / 2) <= run / 2 + label_width + em]
            if len(near) == 0:
                continue
            start = side * (np.max(side * (near[:, 1] - fall * (near[:, 0] - left))) + 0.9 * em)
            first, second = (left, start), (left + run, start + fall * run)
            is_left = side * fall > 0
            corner = (first[0], second[1]) if is_left else (second[0], first[1])
            beside = corner[0] + (-1 if is_left else 1) * (0.35 * em + label_width / 2)
            labels = (
                ((beside, start + fall * run / 2), label),
                ((left + run / 2, corner[1] + side * 0.75 * em), "1"),
            )
            xs = left, left + run, beside - label_width / 2, beside + label_width / 2
            ys = first[1], second[1], corner[1] + side * 1.35 * em
            box = Box(min(xs), min(ys), max(xs), max(ys))
            if plot.grown(-2).holds(box.corners).all():
                return SlopeTriangle(np.array([first, second, corner]), labels, box)
    return None
