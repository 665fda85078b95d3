"""Draws a scene's mesh, field and layers: as vectors while few show, and else into a bitmap."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from crafem_gui.figures import scene as layers
from crafem_gui.figures.canvas import Box, Canvas, Pen
from crafem_gui.figures.colour_maps import colour_scale, colour_table, hex_colours
from crafem_gui.figures.lettering import text_width
from crafem_gui.figures.projection import (
    Projection,
    cells_near,
    clip_ring,
    clip_segments,
    clip_triangles,
)
from crafem_gui.figures.raster import Bitmap, colour_row
from crafem_gui.figures.sampling import contour_segments, grid_vectors
from crafem_gui.figures.scene import ColourField, Layer, Scene
from crafem_gui.figures.symbols import paint_arrows, paint_markers, paint_plate
from crafem_gui.theme import Colour
from solver_core.arrays import Floats, Ints
from solver_core.cancel import checkpoint
from solver_core.mesh.triangulation import Mesh

_GUARD = 24.0
"""What lies this many pixels outside the picture may still reach into it."""
_WIDTH_PER_LENGTH = 0.2
"""Short edges among many are drawn thinner, so that they stay apart."""
_FEW = 150
_MOST_TEXTS = 400


def paint_mesh(canvas: Canvas, scene: Scene, projection: Projection, box: Box) -> None:
    """The plane picture of `scene` within `box`, without legend, colour bar and grid."""
    painter = _Painter(canvas, scene.mesh, projection, box)
    if scene.mesh is not None:
        painter.paint_base(scene.field, scene.show_edges)
    painter.paint_layers(scene.layers)


def paint_layers(
    canvas: Canvas, mesh: Mesh | None, extra: Sequence[Layer], projection: Projection, box: Box
) -> None:
    """Layers alone, at a cost that does not grow with the mesh."""
    _Painter(canvas, mesh, projection, box).paint_layers(extra)


class _Painter:
    def __init__(self, canvas: Canvas, mesh: Mesh | None, projection: Projection, box: Box) -> None:
        self._canvas = canvas
        self._optional_mesh = mesh
        self._to_screen = projection.to_screen
        self._box = box
        self._guard = box.grown(_GUARD)
        self._scale = canvas.style.line_scale
        self._resolve = canvas.style.theme.resolve
        self._pending: Bitmap | None = None

    def paint_base(self, field: ColourField | None, show_edges: bool) -> None:
        mesh = self._mesh
        if field is not None and len(field.values) == mesh.n_edges:
            self._tint(self._points, mesh.triangles, "domain", 1.0)
            self._edge_field(field)
            return
        if field is None:
            self._tint(self._points, mesh.triangles, "domain", 1.0)
        else:
            self._triangle_field(field)
        checkpoint()
        if show_edges and field is None:
            self._mesh_lines("mesh_line", 0.9, (22.0, 0.76))
        elif show_edges:
            # These lines vanish where the mesh is fine, or they would falsify the colours.
            self._mesh_lines("#10141c", 0.55, (20.0, 1.25))
        boundary = self._cells(mesh.edges[mesh.boundary_edges])
        self._lines(*boundary, Pen("boundary", 1.4 * self._scale))

    def paint_layers(self, stack: Sequence[Layer]) -> None:
        for layer in stack:
            checkpoint()
            self._layer(layer)
        self._vectors()

    def _layer(self, layer: Layer) -> None:
        match layer:
            case layers.Edges():
                pairs = self._mesh.edges.take(np.asarray(layer.indices, dtype=np.intp), axis=0)
                self._lines(*self._cells(pairs), self._pen(layer), stands_out=True)
            case layers.Triangles():
                cells = self._mesh.triangles.take(np.asarray(layer.indices, dtype=np.intp), axis=0)
                self._tint(*self._cells(cells), layer.colour, layer.opacity)
            case layers.Segments():
                self._segments(layer.ends, self._pen(layer))
            case layers.Polyline():
                self._polyline(layer)
            case layers.Area():
                rings = [clip_ring(self._screen(ring), self._guard) for ring in layer.rings]
                rings = [ring for ring in rings if len(ring) >= 3]
                self._vectors().fill(rings, layer.colour, layer.opacity)
            case layers.Arrows():
                ends = np.stack([self._screen(layer.starts), self._screen(layer.ends)], axis=1)
                pen = Pen(layer.colour, layer.width * self._scale)
                ends = clip_segments(ends, self._guard)[0]
                paint_arrows(self._vectors(), ends, pen, rim=0.9 * self._scale)
            case layers.Markers():
                points = self._screen(layer.points)
                points = points[self._guard.holds(points)]
                points = points[np.unique(np.rint(points), axis=0, return_index=True)[1]]
                size = layer.size * self._scale
                paint_markers(self._vectors(), points, layer.shape, size, layer.colour)
            case layers.Texts():
                self._texts(layer)
            case layers.Contours():
                pen = Pen(layer.colour, layer.width * self._scale)
                self._segments(contour_segments(self._mesh, layer), pen)
            case layers.Vectors():
                self._vector_field(layer)

    @property
    def _mesh(self) -> Mesh:
        assert self._optional_mesh is not None, "This layer needs a scene with a mesh."
        return self._optional_mesh

    @cached_property
    def _points(self) -> Floats:
        return self._to_screen(self._mesh.points)

    def _screen(self, points: Floats) -> Floats:
        return self._to_screen(np.reshape(points, (-1, 2)))

    def _cells(self, cells: Ints) -> tuple[Floats, Ints]:
        """Projected points, and `cells` as indices into them. A few cells project only theirs."""
        if cells.size > self._mesh.n_points:
            return self._points, cells
        points = self._to_screen(self._mesh.points.take(cells.ravel(), axis=0))
        return points, np.arange(cells.size, dtype=np.int32).reshape(cells.shape)

    def _pen(self, layer: layers.Edges | layers.Segments | layers.Polyline) -> Pen:
        return Pen(layer.colour, layer.width * self._scale, layer.dash)

    def _bitmap(self) -> Bitmap:
        if self._pending is None:
            self._pending = Bitmap(self._box, self._canvas.resolution)
        return self._pending

    def _vectors(self) -> Canvas:
        """The canvas, once all that was rasterised so far is on it."""
        if self._pending is not None:
            self._canvas.image(self._pending.pixels, self._pending.box)
            self._pending = None
        return self._canvas

    def _tint(self, points: Floats, triangles: Ints, colour: Colour, opacity: float) -> None:
        near = cells_near(points, triangles, self._guard)
        if len(near) > self._canvas.vector_limit:
            table = colour_row(self._resolve(colour))
            self._bitmap().fill(points, triangles, np.zeros((len(triangles), 1)), table, opacity)
        elif len(near):
            corners = clip_triangles(points[triangles[near]], self._guard)
            self._vectors().fill(corners, colour, opacity)

    def _triangle_field(self, field: ColourField) -> None:
        triangles = self._mesh.triangles
        values = field.values.reshape(len(triangles), -1)
        near = cells_near(self._points, triangles, self._guard)
        if len(near) < len(triangles):
            triangles, values = triangles.take(near, axis=0), values.take(near, axis=0)
        positions = colour_scale(field).positions(values)
        if len(near) > self._canvas.vector_limit:
            table = colour_table(field.colour_map)
            self._bitmap().fill(self._points, triangles, positions, table, 1.0)
            return
        corners = np.dstack([self._points[triangles], np.broadcast_to(positions, triangles.shape)])
        corners = clip_triangles(corners[np.isfinite(positions).all(axis=1)], self._guard)
        self._vectors().shade(corners[..., :2], corners[..., 2], field.colour_map)

    def _edge_field(self, field: ColourField) -> None:
        edges = self._mesh.edges
        near = cells_near(self._points, edges, self._guard)
        positions = colour_scale(field).positions(field.values.take(near))
        widths = 1.1 * self._scale, 4.0 * self._scale, _WIDTH_PER_LENGTH
        if len(near) > 2 * self._canvas.vector_limit:
            table = colour_table(field.colour_map)
            self._bitmap().stroke(self._points, edges.take(near, axis=0), positions, table, widths)
            return
        is_known = np.isfinite(positions)
        ends, lengths, kept = self._clipped(self._points, edges[near[is_known]])
        line_widths = np.clip(_WIDTH_PER_LENGTH * lengths, *widths[:2])
        # An outline keeps the ends of the map apart from a background of like brightness.
        is_wide = line_widths > 2 * self._scale
        outline = Pen("muted", 0.0, opacity=0.6)
        self._varying_lines(ends[is_wide], line_widths[is_wide] + self._scale, outline)
        shades = np.rint(127 * np.clip(positions[is_known][kept], 0, 1)) / 127
        used = np.unique(shades)
        for shade, colour in zip(used, hex_colours(field.colour_map, used), strict=True):
            self._varying_lines(ends[shades == shade], line_widths[shades == shade], Pen(colour, 0))

    def _mesh_lines(self, colour: Colour, width: float, fade: tuple[float, float]) -> None:
        edges, width = self._mesh.edges, width * self._scale
        full_length, power = fade[0] * self._scale, fade[1]
        near = cells_near(self._points, edges, self._guard)
        if len(near) > 2 * self._canvas.vector_limit:
            table = colour_row(self._resolve(colour))
            self._bitmap().hatch(self._points, edges, table, width, (full_length, power))
        else:
            ends, lengths, _ = self._clipped(self._points, edges[near])
            widths = width * np.minimum(1, lengths / full_length) ** power
            self._varying_lines(ends, np.maximum(widths, 0.04), Pen(colour, 0.0))

    def _lines(self, points: Floats, pairs: Ints, pen: Pen, *, stands_out: bool = False) -> None:
        near = cells_near(points, pairs, self._guard)
        thins = stands_out and len(near) > _FEW
        least = min(pen.width, 1.3 * self._scale) if thins else pen.width
        if len(near) > 2 * self._canvas.vector_limit:
            bitmap, pairs, zeros = self._bitmap(), pairs.take(near, axis=0), np.zeros(len(near))
            table, widths = colour_row(self._resolve(pen.colour)), (least, pen.width)
            bitmap.stroke(points, pairs, zeros, table, (*widths, _WIDTH_PER_LENGTH), pen.dash)
            return
        ends, lengths, _ = self._clipped(points, pairs[near])
        line_widths = np.clip(_WIDTH_PER_LENGTH * lengths, least, pen.width)
        if stands_out:
            # The rim also hides the mesh line below, which would fill the gaps between dashes.
            has_rim = lengths > 3 * line_widths
            rim_widths = line_widths[has_rim] + 1.6 * self._scale
            self._varying_lines(
                _shortened(ends[has_rim], rim_widths), rim_widths, Pen("background", 0)
            )
        is_dot = lengths < line_widths
        self._varying_lines(ends[~is_dot], line_widths[~is_dot], pen)
        dots = ends[is_dot, :1] + np.array([(-0.05, 0), (0.05, 0)])
        dots = np.where(lengths[is_dot, None, None] < 0.1, dots, ends[is_dot])
        self._varying_lines(dots, line_widths[is_dot], Pen(pen.colour, 0.0))

    def _clipped(self, points: Floats, pairs: Ints) -> tuple[Floats, Floats, Ints]:
        """The visible parts of segments, their whole lengths, and their indices."""
        ends = points[pairs]
        parts, kept = clip_segments(ends, self._guard)
        return parts, np.hypot(*(ends[kept, 1] - ends[kept, 0]).T), kept

    def _varying_lines(self, ends: Floats, widths: Floats, pen: Pen) -> None:
        """Lines in classes of nearly equal width, which take the place of the pen's."""
        classes = np.rint(5 * np.log2(widths))
        for member in np.unique(classes):
            chosen = classes == member
            width = float(widths[chosen].max())
            self._vectors().lines(ends[chosen], Pen(pen.colour, width, pen.dash, pen.opacity))

    def _segments(self, ends: Floats, pen: Pen) -> None:
        points = self._screen(ends)
        self._lines(points, np.arange(len(points), dtype=np.int32).reshape(-1, 2), pen)

    def _polyline(self, layer: layers.Polyline) -> None:
        points, pen = self._screen(layer.points), self._pen(layer)
        if 2 <= len(points) <= self._canvas.vector_limit and self._guard.holds(points).all():
            self._vectors().polyline(points, pen, closed=layer.closed)
        elif len(points) >= 2:
            starts = np.arange(len(points) - (not layer.closed))
            self._lines(points, np.column_stack([starts, (starts + 1) % len(points)]), pen)

    def _texts(self, layer: layers.Texts) -> None:
        canvas = self._vectors()
        em = canvas.style.em
        points = self._screen(layer.points) + em * np.array(layer.offset) * (1, -1)
        taken: list[Box] = []
        for index in np.flatnonzero(self._box.holds(points))[:_MOST_TEXTS]:
            (x, y), text = points[index].tolist(), layer.texts[index]
            half = text_width(text, em) / 2 + 0.3 * em
            x = max(min(x, self._box.right - half), self._box.left + half)
            plate = Box(x - half, y - 0.68 * em, x + half, y + 0.68 * em)
            if not any(plate.meets(other) for other in taken):
                taken.append(plate)
                paint_plate(canvas, plate)
                canvas.text((x, y), text, layer.colour)

    def _vector_field(self, layer: layers.Vectors) -> None:
        spacing = layer.spacing * self._scale**0.5
        points, vectors = grid_vectors(self._mesh, self._points, layer.values, self._box, spacing)
        sizes = np.hypot(*vectors.T)
        shows = np.isfinite(sizes) & (sizes > 0)
        if shows.any():
            # A few fast spots, as near a lid, must not shrink all other arrows to nothing.
            full = np.maximum(sizes[shows], np.quantile(sizes[shows], 0.9))
            half = 0.45 * spacing * vectors[shows] * (1, -1) / full[:, None]
            ends = np.stack([points[shows] - half, points[shows] + half], axis=1)
            pen = Pen(layer.colour, 1.2 * self._scale)
            paint_arrows(self._vectors(), ends, pen, rim=0.5 * self._scale)


def _shortened(ends: Floats, widths: Floats) -> Floats:
    """Segments whose round caps stay clear of the vertices, where other layers' lines meet."""
    along = ends[:, 1] - ends[:, 0]
    share = np.minimum(0.5, widths / np.maximum(np.hypot(*along.T), 1e-9))[:, None]
    return np.stack([ends[:, 0] + share * along, ends[:, 1] - share * along], axis=1)
