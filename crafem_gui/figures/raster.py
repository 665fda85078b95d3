"""A software rasteriser, for colour fields and for more lines than are worth drawing one by one."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from crafem_gui.figures.clipping import Box, clip_triangles
from crafem_gui.figures.primitives import Pixels, Raster, Sight
from solver_core.runtime.cancel import checkpoint
from solver_core.runtime.kernel import compiled_kernel
from solver_core.values.arrays import Floats, Ints, frozen, read_only

Table = NDArray[np.uint8]
"""(n, 3) RGB: a colour map, or a single colour"""
Widths = tuple[float, float, float]
"""With (a, b, s), a line that is L pixels long has the width s · L, kept within [a, b]."""
_Frame = tuple[float, float, float]
"""The left and the bottom of an image in the plane, and its pixels to a unit"""

THINNEST = 0.3
"""the width of a line at the low end of a colour map, relative to one at the high end"""
_BATCH = 100_000
_MOST_WITHOUT_COMPILER = 2_000


def colour_row(colour: str) -> Table:
    return np.frombuffer(bytes.fromhex(colour[1:]), dtype=np.uint8).reshape(1, 3)


def kernel_ints(array: Ints) -> Ints:
    """Convert `array` to the one form in which kernels get indices, so that each compiles once."""
    return frozen(np.ascontiguousarray(array, dtype=np.int32).view())


def batches(count: int) -> Iterator[slice]:
    """Yield slices of `count` cells, between which drawing may be cancelled."""
    for start in range(0, count, _BATCH):
        checkpoint()
        yield slice(start, start + _BATCH)


class Bitmap:
    """A transparent image of what `sight` shows. Points are in the plane."""

    def __init__(self, sight: Sight) -> None:
        zoom, (left, bottom, _, _) = sight.resolution / sight.pixel, sight.box
        sides = sight.box.width, sight.box.height
        width, height = (max(1, math.ceil(side * zoom - 1e-3)) for side in sides)
        box = Box(left, bottom, left + width / zoom, bottom + height / zoom)
        self.raster = Raster(np.zeros((height, width, 4), dtype=np.uint8), box)
        self._frame = float(left), float(bottom), float(zoom)
        self._resolution = float(sight.resolution)
        # The weight of each pixel, and its position on the colour map times that weight.
        self._sums = np.zeros((height, width, 2), dtype=np.float32)

    def fill(
        self, points: Floats, triangles: Ints, positions: Floats, table: Table, opacity: float
    ) -> None:
        """Fill `triangles` with colours of `table`.

        `positions` on the table are (n, 3) at the corners or (n, 1).
        """
        if len(triangles) <= _MOST_WITHOUT_COMPILER and opacity == 1:
            corners = (points[triangles] - self._frame[:2]) * self._frame[2]
            corners = np.dstack([corners, np.broadcast_to(positions, triangles.shape)])
            _fill_few(self.raster.pixels, corners[np.isfinite(positions).all(axis=1)], table)
            return
        for batch in batches(len(triangles)):
            arrays = read_only(points), kernel_ints(triangles[batch]), read_only(positions[batch])
            _fill(self._sums, self._frame, *arrays)
        _blend(self.raster.pixels, self._sums, table, 0.6, 1.0, float(opacity))

    def hatch(
        self,
        points: Floats,
        pairs: Ints,
        positions: Floats,
        table: Table,
        widths: Widths,
        opacity: float,
        knee: float,
    ) -> None:
        """Draw lines whose ink adds up, so that those too dense to tell apart become a shade.

        Of their `positions` (n,) on the table the largest shows, and towards 0 a line narrows to
        `THINNEST` times its width. Beyond a cover of `knee`, more ink darkens ever less.
        """
        sizes = self._resolution * widths[0], self._resolution * widths[1], float(widths[2])
        for batch in batches(len(pairs)):
            arrays = read_only(points), kernel_ints(pairs[batch]), read_only(positions[batch])
            _hatch(self._sums, self._frame, *arrays, sizes)
        _blend(self.raster.pixels, self._sums, table, 0.0, float(knee), float(opacity))


def _fill_few(pixels: Pixels, corners: Floats, table: Table) -> None:
    """Fill triangles (n, 3, x y position) in plain NumPy.

    That way the first pictures wait for no compiler.
    """
    height, width, _ = pixels.shape
    corners = clip_triangles(corners, Box(0, 0, width, height))
    corners = np.take_along_axis(corners, np.argsort(corners[..., 1])[..., None], axis=1)
    first, stop = np.clip(np.ceil(corners[:, ::2, 1] - 0.5), 0, height).astype(int).T
    row = _ranges(first, stop)
    low, middle, high = np.repeat(corners, stop - first, axis=0).transpose(1, 0, 2)
    y = row[:, None] + 0.5
    is_low = y < middle[:, 1:2]
    sides = (low, high), (np.where(is_low, low, middle), np.where(is_low, middle, high))
    a, b = (p + (y - p[:, 1:2]) / (q - p)[:, 1:2] * (q - p) for p, q in sides)
    first, stop = np.clip(np.ceil(np.sort([a[:, 0], b[:, 0]], axis=0) - 0.5), 0, width).astype(int)
    slope = (b - a)[:, 2] / np.where(stop > first, (b - a)[:, 0], 1)
    at_zero = a[:, 2] + slope * (0.5 - a[:, 0])
    column, counts = _ranges(first, stop), stop - first
    positions = np.clip(np.repeat(at_zero, counts) + np.repeat(slope, counts) * column, 0, 1)
    colours = np.column_stack([table, np.full(len(table), 255, np.uint8)]).view(np.uint32).ravel()
    entries = (positions * (len(table) - 1) + 0.5).astype(np.intp)
    pixels.view(np.uint32).ravel()[np.repeat(row * width, counts) + column] = colours[entries]


def _ranges(first: Ints, stop: Ints) -> Ints:
    """Concatenate the ranges from each `first` to its `stop`."""
    counts = stop - first
    ranges: Ints = np.repeat(stop - np.cumsum(counts), counts) + np.arange(counts.sum())
    return ranges


@compiled_kernel
def _fill(sums: Floats, frame: _Frame, points: Floats, triangles: Ints, positions: Floats) -> None:
    """Rasterise triangles into `sums`.

    There are two scan lines to a row of pixels, each with its exact share of every pixel.
    """
    height, width = sums.shape[0], sums.shape[1]
    left, bottom, zoom = frame
    stride = positions.shape[1] // 3
    for t in range(len(triangles)):
        a, b, c = triangles[t, 0], triangles[t, 1], triangles[t, 2]
        x0, y0 = (points[a, 0] - left) * zoom, (points[a, 1] - bottom) * zoom
        x1, y1 = (points[b, 0] - left) * zoom, (points[b, 1] - bottom) * zoom
        x2, y2 = (points[c, 0] - left) * zoom, (points[c, 1] - bottom) * zoom
        v0, v1, v2 = positions[t, 0], positions[t, stride], positions[t, 2 * stride]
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
def _hatch(
    sums: Floats, frame: _Frame, points: Floats, pairs: Ints, positions: Floats, widths: Widths
) -> None:
    """Rasterise lines into `sums`.

    Each line is taken in pixels, with u₀ ≤ u₁ on the axis that it follows most, and v on the other.
    """
    left, bottom, zoom = frame
    for e in range(len(pairs)):
        a, b, position = pairs[e, 0], pairs[e, 1], positions[e]
        u0, v0 = (points[a, 0] - left) * zoom, (points[a, 1] - bottom) * zoom
        u1, v1 = (points[b, 0] - left) * zoom, (points[b, 1] - bottom) * zoom
        is_steep = abs(v1 - v0) > abs(u1 - u0)
        u_size, v_size = sums.shape[1], sums.shape[0]
        if is_steep:
            u0, v0, u1, v1, u_size, v_size = v0, u0, v1, u1, v_size, u_size
        if u0 > u1:
            u0, v0, u1, v1 = u1, v1, u0, v0
        if u1 < -widths[1] or u0 > u_size + widths[1] or not (u0 < u1 and position >= 0):
            continue
        slope = (v1 - v0) / (u1 - u0)
        stretch = math.sqrt(1 + slope * slope)
        width = min(max(widths[2] * stretch * (u1 - u0), widths[0]), widths[1])
        width *= THINNEST + (1 - THINNEST) * position
        # A line that is shorter than it is wide becomes a dot.
        cap = 0.5 * max(0.0, width / stretch - (u1 - u0)) if widths[2] > 0 else 0.0
        start, end = max(u0 - cap, 0.0), min(u1 + cap, float(u_size))
        half, density = 0.5 * max(stretch * width, 1.0), min(stretch * width, 1.0)
        for u in range(int(start), math.ceil(end)):
            low, high = max(start, float(u)), min(end, u + 1.0)
            middle = v0 + slope * (0.5 * (low + high) - u0)
            near, far = max(middle - half, 0.0), min(middle + half, float(v_size))
            if near < far:
                for v in range(int(near), math.ceil(far)):
                    ink = (min(far, v + 1.0) - max(near, float(v))) * (high - low) * density
                    row, column = (u, v) if is_steep else (v, u)
                    old, shown = sums[row, column, 0], sums[row, column, 1]
                    sums[row, column, 0] = old + ink
                    if old > 0 and position * old != shown:
                        before = shown / old
                        share = ink if position > before else max(0.0, min(ink, 1 - old))
                        share /= min(1.0, old + ink)
                        sums[row, column, 1] = (old + ink) * (before + share * (position - before))
                    else:
                        sums[row, column, 1] = (old + ink) * position


@compiled_kernel
def _blend(
    pixels: Pixels, sums: Floats, table: Table, least: float, knee: float, opacity: float
) -> None:
    """Paint what `sums` hold over `pixels`, and clear them. A weight counts as at least `least`."""
    for row in range(sums.shape[0]):
        for column in range(sums.shape[1]):
            weight = sums[row, column, 0]
            if weight > 0:
                position = min(1.0, max(0.0, sums[row, column, 1] / weight))
                entry = int(position * (len(table) - 1) + 0.5)
                cover = max(least, weight) if weight < knee else 1 - knee * (1 - knee) / weight
                alpha = opacity * cover
                whole = alpha + (1 - alpha) * pixels[row, column, 3] / 255
                share = alpha / whole
                for channel in range(3):
                    old = float(pixels[row, column, channel])
                    new = old + share * (table[entry, channel] - old)
                    pixels[row, column, channel] = int(new + 0.5)
                pixels[row, column, 3] = int(255 * whole + 0.5)
                sums[row, column, 0] = 0
                sums[row, column, 1] = 0
