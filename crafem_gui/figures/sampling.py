"""Where fields are read for drawing: along level lines, and on a grid of the picture."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from crafem_gui.figures.clipping import Box, clip_segments
from crafem_gui.figures.raster import kernel_ints
from crafem_gui.figures.scene import Contours
from solver_core import Mesh
from solver_core.runtime.kernel import kernel
from solver_core.values.arrays import Floats, Ints, read_only

_MOST_CANDIDATES = 5_000
_segments_of_layer: WeakKeyDictionary[Contours, tuple[Mesh, Floats, Floats]] = WeakKeyDictionary()


def contour_segments(mesh: Mesh, layer: Contours) -> Floats:
    """Return the segments of the contour lines as (n, 2 ends, 2).

    A triangle has one for each level in (smallest, largest value]. Each has the larger values to
    its left.
    """
    return segments_and_levels(mesh, layer)[0]


def segments_and_levels(mesh: Mesh, layer: Contours) -> tuple[Floats, Floats]:
    """Return the `contour_segments`, and (n,) the level of each."""
    known = _segments_of_layer.get(layer)
    if known is not None and known[0] is mesh:
        return known[1:]
    levels, (a, b, c) = np.unique(layer.levels), layer.values.T
    levels = levels[np.isfinite(levels)]
    first = np.searchsorted(levels, np.minimum(np.minimum(a, b), c), side="right")
    counts = np.searchsorted(levels, np.maximum(np.maximum(a, b), c), side="right") - first
    counts[~(np.isfinite(a) & np.isfinite(b) & np.isfinite(c))] = 0
    triangle = np.repeat(np.arange(mesh.n_triangles), counts)
    level = levels[(first - np.cumsum(counts) + counts)[triangle] + np.arange(len(triangle))]
    height = layer.values[triangle] - level[:, None]
    row, side = np.nonzero((height >= 0) != np.roll(height >= 0, -1, axis=1))
    following = (side + 1) % 3
    share = height[row, side] / (height[row, side] - height[row, following])
    start = mesh.points[mesh.triangles[triangle[row], side]]
    end = mesh.points[mesh.triangles[triangle[row], following]]
    segments: Floats = (start + share[:, None] * (end - start)).reshape(-1, 2, 2)
    is_reversed = height[row, side][::2] < 0
    segments[is_reversed] = segments[is_reversed, ::-1]
    _segments_of_layer[layer] = mesh, segments, level
    return segments, level


def spread_along(segments: Floats, box: Box, spacing: float) -> tuple[Floats, Floats]:
    """Return points (n, 2) on `segments`, about `spacing` apart, and the unit tangents there.

    Each square of a grid over `box` gets the midpoint nearest to its centre, if near enough.
    """
    left, right = np.minimum(*segments[..., 0].T), np.maximum(*segments[..., 0].T)
    segments = segments[(right >= box.left) & (left <= box.right)]
    segments = clip_segments(segments[:: 1 + len(segments) // _MOST_CANDIDATES], box)[0]
    middles, along = segments.mean(axis=1), segments[:, 1] - segments[:, 0]
    places, lengths = (middles - box.centre) / spacing, np.hypot(*along.T)
    distances = np.hypot(*(places - np.rint(places)).T)
    near = np.flatnonzero((distances < 0.33) & (lengths > 0))
    near = near[np.argsort(distances[near])]
    chosen = near[np.unique(np.rint(places[near]).astype(int), axis=0, return_index=True)[1]]
    return middles[chosen], along[chosen] / lengths[chosen, None]


def grid_vectors(mesh: Mesh, values: Floats, box: Box, spacing: float) -> tuple[Floats, Floats]:
    """Sample the field with midpoint `values` on a grid over `box`.

    Return the grid points (n, 2) within the mesh, and the field there.
    """
    columns, rows = (max(1, int(side / spacing)) for side in (box.width, box.height))
    origin = np.array(box.centre) - spacing * np.array([columns - 1, rows - 1]) / 2
    points = read_only((mesh.points - origin) / spacing)
    triangle, weights = _locate_grid(points, kernel_ints(mesh.triangles), rows, columns)
    row, column = np.nonzero(triangle >= 0)
    at_midpoints = values[mesh.edges_of_triangle[triangle[row, column]]]
    vectors = np.einsum("nk,nkd->nd", 1 - 2 * weights[row, column], at_midpoints)
    return origin + spacing * np.column_stack([column, row]), vectors


@kernel
def _locate_grid(points: Floats, triangles: Ints, rows: int, columns: int) -> tuple[Ints, Floats]:
    """Locate the points with whole coordinates in the mesh.

    Return the triangle (or −1) and the barycentric coordinates of each.
    """
    triangle = np.full((rows, columns), -1, dtype=np.int32)
    weights = np.zeros((rows, columns, 3))
    for t in range(len(triangles)):
        x0, y0 = points[triangles[t, 0], 0], points[triangles[t, 0], 1]
        x1, y1 = points[triangles[t, 1], 0], points[triangles[t, 1], 1]
        x2, y2 = points[triangles[t, 2], 0], points[triangles[t, 2], 1]
        left, right = max(min(x0, x1, x2), 0.0), min(max(x0, x1, x2), columns - 1.0)
        top, bottom = max(min(y0, y1, y2), 0.0), min(max(y0, y1, y2), rows - 1.0)
        twice_area = (x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0)
        if left > right or top > bottom or twice_area == 0:
            continue
        for y in range(math.ceil(top), int(bottom) + 1):
            for x in range(math.ceil(left), int(right) + 1):
                w0 = ((x1 - x) * (y2 - y) - (x2 - x) * (y1 - y)) / twice_area
                w1 = ((x2 - x) * (y0 - y) - (x0 - x) * (y2 - y)) / twice_area
                w2 = ((x0 - x) * (y1 - y) - (x1 - x) * (y0 - y)) / twice_area
                if min(w0, w1, w2) >= 0:
                    triangle[y, x] = t
                    weights[y, x, 0], weights[y, x, 1], weights[y, x, 2] = w0, w1, w2
    return triangle, weights
