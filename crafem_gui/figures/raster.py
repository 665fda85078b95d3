"""A software rasteriser, for more triangles and lines than are worth drawing one by one."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from crafem_gui.figures.canvas import DASH_PATTERNS, Box, Pixels
from crafem_gui.figures.scene import Dash
from solver_core.arrays import Floats, Ints, frozen, read_only
from solver_core.cancel import checkpoint
from solver_core.kernel import compiled_kernel

Table = NDArray[np.uint8]
"""(n, 3) RGB: a colour map, or a single colour"""

THINNEST = 0.3
"""the width of a line at the low end of a colour map, relative to one at the high end"""
_BATCH = 100_000


def colour_row(colour: str) -> Table:
    return np.frombuffer(bytes.fromhex(colour[1:]), dtype=np.uint8).reshape(1, 3)


def kernel_ints(array: Ints) -> Ints:
    """The one form in which kernels get indices, so that each is compiled once."""
    return frozen(np.ascontiguousarray(array, dtype=np.int32).view())


def batches(count: int) -> Iterator[slice]:
    """Runs of cells, between which drawing may be cancelled."""
    for start in range(0, count, _BATCH):
        checkpoint()
        yield slice(start, start + _BATCH)


class Bitmap:
    """A transparent image over `box`. Its methods take logical pixels, as a canvas does."""

    def __init__(self, box: Box, resolution: float) -> None:
        width, height = (max(1, math.ceil(side * resolution)) for side in (box.width, box.height))
        self.box = Box(
            box.left, box.top, box.left + width / resolution, box.top + height / resolution
        )
        self.pixels: Pixels = np.zeros((height, width, 4), dtype=np.uint8)
        self._frame = float(box.left), float(box.top), float(resolution)
        # The weight of each pixel, and its position on the colour map times that weight.
        self._sums = np.zeros((height, width, 2), dtype=np.float32)

    def fill(
        self, points: Floats, triangles: Ints, positions: Floats, table: Table, opacity: float
    ) -> None:
        """`positions` on the table are (n, 3) at the corners or (n, 1)."""
        for batch in batches(len(triangles)):
            arrays = read_only(points), kernel_ints(triangles[batch]), read_only(positions[batch])
            _fill(self._sums, self._frame, *arrays)
        self._blend(table, 0.6, 1.0, opacity)

    def hatch(
        self, points: Floats, pairs: Ints, table: Table, width: float, fade: tuple[float, float]
    ) -> None:
        """Thin lines whose ink adds up, so that those too dense to tell apart become a shade.

        With `fade` = (ℓ, p), a line of length L < ℓ has the width `width` · (L/ℓ)ᵖ.
        """
        for batch in batches(len(pairs)):
            arrays = read_only(points), kernel_ints(pairs[batch])
            _hatch(self._sums, self._frame, *arrays, float(width), float(fade[0]), float(fade[1]))
        self._blend(table, 0.0, 0.85, 1.0)

    def stroke(
        self,
        points: Floats,
        pairs: Ints,
        positions: Floats,
        table: Table,
        widths: tuple[float, float, float],
        dash: Dash = "solid",
        opacity: float = 1.0,
    ) -> None:
        """Lines with `positions` (n,) on the table; where they overlap, the largest shows.

        With `widths` = (a, b, s), a line of length L has the width s · L, kept within [a, b], at
        position 1. Towards position 0 it narrows to `THINNEST` times that.
        """
        sizes = float(widths[0]), float(widths[1]), float(widths[2])
        for batch in batches(len(pairs)):
            arrays = read_only(points), kernel_ints(pairs[batch]), read_only(positions[batch])
            _stroke(self._sums, self._frame, *arrays, sizes, DASH_PATTERNS.get(dash, (1.0, 0.0)))
        self._blend(table, 0.0, 1.0, opacity)

    def _blend(self, table: Table, least: float, most: float, opacity: float) -> None:
        _blend(self.pixels, self._sums, table, least, most, float(opacity))


@compiled_kernel
def _fill(
    sums: Floats,
    frame: tuple[float, float, float],
    points: Floats,
    triangles: Ints,
    positions: Floats,
) -> None:
    """Two scan lines to a row of pixels, each with its exact share of every pixel."""
    height, width = sums.shape[0], sums.shape[1]
    left, top, zoom = frame
    stride = positions.shape[1] // 3
    for t in range(len(triangles)):
        a, b, c = triangles[t, 0], triangles[t, 1], triangles[t, 2]
        x0, y0, v0 = (points[a, 0] - left) * zoom, (points[a, 1] - top) * zoom, positions[t, 0]
        x1, y1, v1 = (points[b, 0] - left) * zoom, (points[b, 1] - top) * zoom, positions[t, stride]
        x2, y2 = (points[c, 0] - left) * zoom, (points[c, 1] - top) * zoom
        v2 = positions[t, 2 * stride]
        if y0 > y1:
            x0, y0, v0, x1, y1, v1 = x1, y1, v1, x0, y0, v0
        if y1 > y2:
            x1, y1, v1, x2, y2, v2 = x2, y2, v2, x1, y1, v1
        if y0 > y1:
            x0, y0, v0, x1, y1, v1 = x1, y1, v1, x0, y0, v0
        if y2 < 0 or y0 >= height or not math.isfinite(v0 + v1 + v2):
            continue
        first = math.ceil(2 * max(y0, 0.0) - 0.5)
        stop = math.ceil(2 * min(y2, float(height)) - 0.5)
        if first >= stop and 0 <= x1 < width and 0 <= y1 < height:
            area = max(1e-12, 0.5 * abs((x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0)))
            sums[int(y1), int(x1), 0] += area
            sums[int(y1), int(x1), 1] += area * (v0 + v1 + v2) / 3
        for line in range(first, stop):
            y = 0.5 * line + 0.25
            share = (y - y0) / (y2 - y0)
            xa, va = x0 + share * (x2 - x0), v0 + share * (v2 - v0)
            if y < y1:
                share = (y - y0) / (y1 - y0)
                xb, vb = x0 + share * (x1 - x0), v0 + share * (v1 - v0)
            else:
                share = (y - y1) / (y2 - y1)
                xb, vb = x1 + share * (x2 - x1), v1 + share * (v2 - v1)
            if xa > xb:
                xa, va, xb, vb = xb, vb, xa, va
            start, end = max(xa, 0.0), min(xb, float(width))
            if start < end:
                slope = (vb - va) / (xb - xa)
                for column in range(int(start), math.ceil(end)):
                    low, high = max(start, float(column)), min(end, column + 1.0)
                    weight = 0.5 * (high - low)
                    sums[line >> 1, column, 0] += weight
                    sums[line >> 1, column, 1] += weight * (va + slope * (0.5 * (low + high) - xa))


@compiled_kernel
def _along_and_across(
    ends: tuple[float, float, float, float], frame: tuple[float, float, float]
) -> tuple[float, float, float, float, bool]:
    """A line in pixels, as u₀ ≤ u₁ on the axis that it follows most and v on the other."""
    left, top, zoom = frame
    u0, v0 = (ends[0] - left) * zoom, (ends[1] - top) * zoom
    u1, v1 = (ends[2] - left) * zoom, (ends[3] - top) * zoom
    is_steep = abs(v1 - v0) > abs(u1 - u0)
    if is_steep:
        u0, v0, u1, v1 = v0, u0, v1, u1
    return (u1, v1, u0, v0, is_steep) if u0 > u1 else (u0, v0, u1, v1, is_steep)


@compiled_kernel
def _hatch(
    sums: Floats,
    frame: tuple[float, float, float],
    points: Floats,
    pairs: Ints,
    full_width: float,
    full_length: float,
    power: float,
) -> None:
    zoom, height, width = frame[2], sums.shape[0], sums.shape[1]
    known_squared, line_width = -1.0, 0.0
    for e in range(len(pairs)):
        a, b = pairs[e, 0], pairs[e, 1]
        ends = points[a, 0], points[a, 1], points[b, 0], points[b, 1]
        u0, v0, u1, v1, is_steep = _along_and_across(ends, frame)
        u_size, v_size = (height, width) if is_steep else (width, height)
        start, end = max(u0, 0.0), min(u1, float(u_size))
        if not start < end:
            continue
        slope = (v1 - v0) / (u1 - u0)
        length_squared = (u1 - u0) ** 2 + (v1 - v0) ** 2
        if abs(length_squared - known_squared) > 0.01 * length_squared:
            known_squared = length_squared
            share = np.float32(min(1.0, length_squared / (full_length * zoom) ** 2))
            line_width = zoom * full_width * float(share ** np.float32(0.5 * power))
        across = line_width * math.sqrt(1 + slope * slope)
        half = 0.5 * max(across, 1.0)
        for u in range(int(start), math.ceil(end)):
            low, high = max(start, float(u)), min(end, u + 1.0)
            middle = v0 + slope * (0.5 * (low + high) - u0)
            near, far = max(middle - half, 0.0), min(middle + half, float(v_size))
            if near < far:
                for v in range(int(near), math.ceil(far)):
                    ink = (min(far, v + 1.0) - max(near, float(v))) * (high - low)
                    row, column = (u, v) if is_steep else (v, u)
                    sums[row, column, 0] += ink * min(across, 1.0)


@compiled_kernel
def _stroke(
    sums: Floats,
    frame: tuple[float, float, float],
    points: Floats,
    pairs: Ints,
    positions: Floats,
    widths: tuple[float, float, float],
    pattern: tuple[float, float],
) -> None:
    zoom, height, width = frame[2], sums.shape[0], sums.shape[1]
    for e in range(len(pairs)):
        a, b = pairs[e, 0], pairs[e, 1]
        ends = points[a, 0], points[a, 1], points[b, 0], points[b, 1]
        u0, v0, u1, v1, is_steep = _along_and_across(ends, frame)
        u_size, v_size = (height, width) if is_steep else (width, height)
        length = math.sqrt((u1 - u0) ** 2 + (v1 - v0) ** 2)
        line_width = min(max(widths[2] * length, zoom * widths[0]), zoom * widths[1])
        line_width *= THINNEST + (1 - THINNEST) * positions[e]
        reach = 0.5 * line_width + 0.5
        start, end = max(u0 - reach + 0.5, 0.0), min(u1 + reach - 0.5, float(u_size))
        if not (start < end and math.isfinite(length + positions[e])):
            continue
        du, dv = ((u1 - u0) / length, (v1 - v0) / length) if length > 0 else (1.0, 0.0)
        slope, half = dv / du, reach / du - 0.5
        dash, period = pattern[0] * line_width, (pattern[0] + pattern[1]) * line_width
        for u in range(int(start), math.ceil(end)):
            middle = v0 + slope * (u + 0.5 - u0)
            near, far = max(middle - half, 0.0), min(middle + half, float(v_size))
            if not near < far:
                continue
            for v in range(int(near), math.ceil(far)):
                along = (u + 0.5 - u0) * du + (v + 0.5 - v0) * dv
                beyond, aside = max(-along, along - length, 0.0), (v + 0.5 - middle) * du
                cover = min(1.0, reach - math.sqrt(beyond * beyond + aside * aside))
                if dash < period and along > dash - 0.5 and length >= 3 * line_width:
                    phase = (along + 0.5) % period
                    cover *= max(0.0, min(1.0, phase, dash + 1 - phase))
                if cover > 0:
                    row, column = (u, v) if is_steep else (v, u)
                    old = sums[row, column, 0]
                    position = positions[e]
                    if old > 0:
                        shown = sums[row, column, 1] / old
                        share = cover if position > shown else max(0.0, cover - old)
                        position = shown + (position - shown) * share / max(cover, old)
                    sums[row, column, 0] = max(old, cover)
                    sums[row, column, 1] = max(old, cover) * position


@compiled_kernel
def _blend(
    pixels: Pixels, sums: Floats, table: Table, least: float, most: float, opacity: float
) -> None:
    """Paint what `sums` hold over `pixels`, and clear them. Weights count within [least, most]."""
    for row in range(sums.shape[0]):
        for column in range(sums.shape[1]):
            weight = sums[row, column, 0]
            if weight > 0:
                position = min(1.0, max(0.0, sums[row, column, 1] / weight))
                entry = int(position * (len(table) - 1) + 0.5)
                alpha = int(256 * opacity * min(most, max(least, weight)) + 0.5)
                for channel in range(4):
                    new = int(table[entry, channel]) if channel < 3 else 255
                    old = int(pixels[row, column, channel])
                    pixels[row, column, channel] = (alpha * new + (256 - alpha) * old + 128) >> 8
                sums[row, column, 0] = 0
                sums[row, column, 1] = 0
