"""A broken field as a surface in space, drawn with a depth buffer in software."""

import math

import numpy as np

from crafem_gui.figures.clipping import Box, clip_ring, clip_segments
from crafem_gui.figures.colour_maps import colour_scale, colour_table, map_of
from crafem_gui.figures.polygons import corner_rings
from crafem_gui.figures.primitives import Fill, Lines, Pen, Pixels, Primitive, Sight
from crafem_gui.figures.raster import Bitmap, Table, batches, kernel_ints
from crafem_gui.figures.scene import Camera, Scene, Texts
from solver_core.runtime.kernel import compiled_kernel
from solver_core.values.arrays import Floats, Ints, read_only

_HEIGHT = 0.85
"""of the surface, where the domain's bounding box has the diagonal 2"""
_CLEARANCE = 0.08
"""between the floor and the lowest value"""
_MOST_SAMPLES = 8_000_000


def surface_primitives(scene: Scene, sight: Sight) -> list[Primitive]:
    """Draw the surface over its domain.

    It fills the box of `sight`, wherever in the plane that is.
    """
    mesh, field, camera = scene.mesh, scene.field, scene.camera
    assert mesh is not None and field is not None and camera is not None
    low, high = np.reshape(mesh.bounds, (2, 2))
    radius = math.dist(low, high) / 2
    axes, box, line_scale = _axes(camera), sight.box, sight.style.line_scale
    size = np.array([box.width, box.height]) / sight.pixel
    tilt = math.radians(camera.elevation)
    tall = 2 * abs(math.sin(tilt)) + (_HEIGHT + _CLEARANCE) * math.cos(tilt)
    scale = camera.zoom * min(size[0] / 2.05, size[1] / (tall + 0.05))
    rise = scale * _HEIGHT * axes[2]
    middle = np.array([*size / 2, 0.0]) - (1 - _CLEARANCE / _HEIGHT) / 2 * rise

    def base(points: Floats) -> Floats:
        """Project `points` at the height of the lowest value.

        The result (..., 3) is right, up and nearness, in pixels.
        """
        x, y = ((points[..., k] - (low[k] + high[k]) / 2) * (scale / radius) for k in (0, 1))
        along = zip(axes[0], axes[1], middle, strict=True)
        result: Floats = np.stack([x * a + y * b + c for a, b, c in along], axis=-1)
        return result

    def floor(points: Floats) -> Floats:
        pixels = np.asarray(base(points) - _CLEARANCE / _HEIGHT * rise)[..., :2]
        return np.asarray(box[:2] + sight.pixel * pixels)

    corners = floor(Box(*mesh.bounds).corners)
    sheet = clip_ring(corners, box.grown(5 * sight.pixel))
    sides = [np.stack([r, np.roll(r, -1, axis=0)], axis=1) for r in corner_rings(mesh)]
    outline = clip_segments(floor(np.concatenate(sides)), box)[0]
    primitives: list[Primitive] = [
        Fill([sheet], "grid", 0.45, Pen("muted", 0.8 * line_scale, opacity=0.35)),
        Lines(outline.reshape(-1, 2), Pen("muted", line_scale)),
    ]
    if camera.zoom <= 1:
        primitives.append(_axis_names(corners, 1.3 * sight.style.em * sight.pixel))

    raster = Bitmap(sight).raster
    height, width, _ = raster.pixels.shape
    fold = 2 if 4 * height * width <= _MOST_SAMPLES else 1
    zoom = fold * sight.resolution
    samples = np.zeros((fold * height, fold * width, 4), dtype=np.uint8)
    positions = colour_scale(field).positions(field.values).reshape(mesh.n_triangles, -1)
    nearness = np.full(samples.shape[:2], -np.inf, dtype=np.float32)
    points = read_only(zoom * base(mesh.points))
    table = colour_table(map_of(field, sight.style.theme))
    line_width = float(zoom * line_scale if scene.show_edges else 0)
    for batch in batches(mesh.n_triangles):
        cells = kernel_ints(mesh.triangles[batch]), read_only(positions[batch])
        _draw(samples, nearness, points, *cells, tuple(zoom * rise[1:]), table, line_width)
    _average(raster.pixels, samples, fold)
    return [*primitives, raster]


def _axes(camera: Camera) -> Floats:
    """Return the images of the x, y and z axes, each as right, up and towards the eye."""
    turn, tilt = math.radians(camera.azimuth), math.radians(camera.elevation)
    right = np.array([math.cos(turn), math.sin(turn), 0])
    away, up = np.array([-math.sin(turn), math.cos(turn), 0]), np.array([0, 0, 1])
    upward = math.sin(tilt) * away + math.cos(tilt) * up
    return np.column_stack([right, upward, math.sin(tilt) * up - math.cos(tilt) * away])


def _axis_names(corners: Floats, gap: float) -> Texts:
    """Write x and y beside the two near sides of the floor."""
    middles = (corners + np.roll(corners, -1, axis=0)) / 2
    near = np.array([sides[np.argmin(sides[:, 1])] for sides in (middles[::2], middles[1::2])])
    outward = near - corners.mean(axis=0)
    lengths = np.maximum(np.hypot(*outward.T), 1e-9 * gap)[:, None]
    return Texts(near + gap * outward / lengths, ("x", "y"), colour="muted")


@compiled_kernel
def _draw(
    samples: Pixels,
    nearness: Floats,
    base: Floats,
    triangles: Ints,
    positions: Floats,
    rise: tuple[float, float],
    table: Table,
    line_width: float,
) -> None:
    """Draw flat-shaded triangles.

    The large ones get outlines, and dots at their edges' midpoints.
    """
    height, width = nearness.shape
    stride = positions.shape[1] // 3
    for t in range(len(triangles)):
        a, b, c = triangles[t, 0], triangles[t, 1], triangles[t, 2]
        v0, v1, v2 = positions[t, 0], positions[t, stride], positions[t, 2 * stride]
        x0, y0, z0 = base[a, 0], base[a, 1] + v0 * rise[0], base[a, 2] + v0 * rise[1]
        x1, y1, z1 = base[b, 0], base[b, 1] + v1 * rise[0], base[b, 2] + v1 * rise[1]
        x2, y2, z2 = base[c, 0], base[c, 1] + v2 * rise[0], base[c, 2] + v2 * rise[1]
        left, right = max(min(x0, x1, x2), 0.0), min(max(x0, x1, x2), width - 1.0)
        top, bottom = max(min(y0, y1, y2), 0.0), min(max(y0, y1, y2), height - 1.0)
        nz = (x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0)
        if not (left <= right and top <= bottom and math.isfinite(nz)) or nz == 0:
            continue
        nx = (y1 - y0) * (z2 - z0) - (y2 - y0) * (z1 - z0)
        ny = (z1 - z0) * (x2 - x0) - (z2 - z0) * (x1 - x0)
        normal = math.sqrt(nx * nx + ny * ny + nz * nz)
        light = 0.6 + 0.44 * abs(-0.38 * nx + 0.6 * ny + 0.7 * nz) / normal
        size = math.sqrt(normal) / line_width if line_width > 0 else 0.0
        ink = min(0.75, size / 30) if size > 2.5 else 0.0
        dot = min(3.4, size / 11) * line_width if size > 27 else 0.0
        h0 = h1 = h2 = 0.0
        if ink > 0:
            h0 = abs(nz) / math.sqrt((x2 - x1) ** 2 + (y2 - y1) ** 2)
            h1 = abs(nz) / math.sqrt((x0 - x2) ** 2 + (y0 - y2) ** 2)
            h2 = abs(nz) / math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
        for y in range(math.ceil(top), int(bottom) + 1):
            for x in range(math.ceil(left), int(right) + 1):
                w0 = ((x1 - x) * (y2 - y) - (x2 - x) * (y1 - y)) / nz
                w1 = ((x2 - x) * (y0 - y) - (x0 - x) * (y2 - y)) / nz
                w2 = 1 - w0 - w1
                z = w0 * z0 + w1 * z1 + w2 * z2
                if min(w0, w1, w2) < -1e-9 or z <= nearness[y, x]:
                    continue
                nearness[y, x] = z
                entry = int(255 * min(1.0, max(0.0, w0 * v0 + w1 * v1 + w2 * v2)) + 0.5)
                shade, white = light, 0.0
                if ink > 0:
                    inside = min(w0 * h0, w1 * h1, w2 * h2)
                    shade *= 1 - ink * min(1.0, max(0.0, 0.55 * line_width + 0.5 - inside))
                    if inside < dot:
                        d0 = (x1 + x2 - 2 * x) ** 2 + (y1 + y2 - 2 * y) ** 2
                        d1 = (x2 + x0 - 2 * x) ** 2 + (y2 + y0 - 2 * y) ** 2
                        d2 = (x0 + x1 - 2 * x) ** 2 + (y0 + y1 - 2 * y) ** 2
                        to_midpoint = 0.5 * math.sqrt(min(d0, d1, d2))
                        if to_midpoint < dot:
                            shade, white = 0.0, 255.0 if to_midpoint < 0.7 * dot else 25.0
                for channel in range(3):
                    samples[y, x, channel] = int(min(255.0, shade * table[entry, channel] + white))
                samples[y, x, 3] = 255


@compiled_kernel
def _average(pixels: Pixels, samples: Pixels, fold: int) -> None:
    """Set each pixel to the mean of its 1 or 2 × 2 samples, which are opaque or all zero."""
    for row in range(pixels.shape[0]):
        a, b = samples[fold * row], samples[fold * row + fold - 1]
        for column in range(pixels.shape[1]):
            i, j = fold * column, fold * column + fold - 1
            count = (int(a[i, 3]) + int(a[j, 3]) + int(b[i, 3]) + int(b[j, 3])) // 255
            if count:
                for k in range(3):
                    total = int(a[i, k]) + int(a[j, k]) + int(b[i, k]) + int(b[j, k])
                    pixels[row, column, k] = int(total / count + 0.5)
                pixels[row, column, 3] = 255 * count // 4
