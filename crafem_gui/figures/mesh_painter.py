"""Draws a scene's mesh, field and layers in the plane."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from crafem_gui.figures import scene as layers
from crafem_gui.figures.canvas import Box, Canvas, Pen
from crafem_gui.figures.lettering import text_width
from crafem_gui.figures.plotter import Plotter
from crafem_gui.figures.polygons import boundary_runs, outline
from crafem_gui.figures.projection import Projection, cells_near, clip_ring, clip_segments
from crafem_gui.figures.sampling import contour_segments, grid_vectors
from crafem_gui.figures.scene import Layer, Scene
from crafem_gui.figures.symbols import paint_arrows, paint_markers, paint_plate
from solver_core.arrays import Floats, Ints
from solver_core.cancel import checkpoint
from solver_core.mesh.boundary import cross
from solver_core.mesh.triangulation import NONE, Mesh

_MOST_TEXTS = 400
_DASHED_REACH = 3_000
_LINE_ON_COLOURS = "#10141c"
_LINE_ON_DARK = "#c8cedb"


def paint_mesh(canvas: Canvas, scene: Scene, projection: Projection, box: Box) -> None:
    """The plane picture of `scene` within `box`, without legend, colour bar and grid."""
    painter = _Painter(canvas, scene.mesh, projection, box)
    if scene.mesh is not None:
        painter.paint_base(scene)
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
        self._plotter = Plotter(canvas, box)
        self._guard = self._plotter.guard
        self._vectors = self._plotter.vectors
        self._scale = canvas.style.line_scale

    def paint_base(self, scene: Scene) -> None:
        mesh, field, plotter, scale = self._mesh, scene.field, self._plotter, self._scale
        if field is None or len(field.values) == mesh.n_edges:
            self._fill_domain()
        if field is None:
            # Beneath layers, a fine mesh recedes further.
            fade = (22.0, 0.9 if scene.layers else 0.72)
            pen = Pen("mesh_line", 0.9 * scale)
        elif len(field.values) == mesh.n_edges:
            plotter.edge_field(self._points, mesh.edges, field)
            return
        else:
            is_dark = plotter.triangle_field(self._points, mesh.triangles, field)
            # These lines vanish where the mesh is fine, or they would falsify the colours.
            pen, fade = (
                Pen(_LINE_ON_DARK if is_dark else _LINE_ON_COLOURS, 0.5 * scale),
                (20.0, 1.35),
            )
        if scene.show_edges:
            plotter.hatch(self._points, mesh.edges, pen, fade)
        plotter.lines(*self._sides(self._outline), Pen("boundary", 1.4 * scale))

    def paint_layers(self, stack: Sequence[Layer]) -> None:
        for layer in stack:
            checkpoint()
            self._layer(layer)
        self._vectors()

    def _layer(self, layer: Layer) -> None:
        match layer:
            case layers.Edges():
                self._edges(layer)
            case layers.Triangles():
                self._triangles(layer)
            case layers.Segments():
                self._segments(layer.ends, self._pen(layer))
            case layers.Polyline():
                self._polyline(layer)
            case layers.Area():
                rings = [self._screen(ring) for ring in layer.rings]
                self._plotter.area(rings, layer.colour, layer.opacity)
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

    @cached_property
    def _outline(self) -> list[Floats]:
        return self._rings(outline(self._mesh))

    def _rings(self, rings: list[Ints]) -> list[Floats]:
        """Where they are cut off, they follow the guard, which is out of sight."""
        parts = (clip_ring(self._to_screen(self._mesh.points[r]), self._guard) for r in rings)
        return [_corners(part) for part in parts]

    @staticmethod
    def _sides(rings: list[Floats]) -> tuple[Floats, Ints]:
        ends = [np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in rings]
        points = np.concatenate([np.empty((0, 2, 2)), *ends]).reshape(-1, 2)
        return points, np.arange(len(points)).reshape(-1, 2)

    def _fill_domain(self) -> None:
        if sum(map(len, self._outline)) <= 3 * self._canvas.vector_limit:
            self._plotter.area(self._outline, "domain", 1.0)
        else:
            self._plotter.tint(self._points, self._mesh.triangles, "domain", 1.0)

    def _edges(self, layer: layers.Edges) -> None:
        mesh, indices, pen = self._mesh, np.asarray(layer.indices, dtype=np.intp), self._pen(layer)
        is_few = len(indices) <= self._canvas.vector_limit
        if pen.dash != "solid" and is_few and (mesh.part_of_edge[indices] != NONE).all():
            # Along the boundary, dashes run on across edges that are too short for one.
            runs = [self._to_screen(mesh.points[run]) for run in boundary_runs(mesh, indices)]
            reach = self._guard.grown(_DASHED_REACH)
            if all(reach.holds(run).all() for run in runs):
                for run in runs:
                    self._vectors().polyline(run, Pen("background", pen.width))
                    self._vectors().polyline(run, pen)
                return
        self._plotter.lines(*self._cells(mesh.edges.take(indices, axis=0)), pen, stands_out=True)

    def _triangles(self, layer: layers.Triangles) -> None:
        indices = np.asarray(layer.indices, dtype=np.intp)
        points, cells = self._cells(self._mesh.triangles.take(indices, axis=0))
        near = cells_near(points, cells, self._guard)
        if len(near) > self._canvas.vector_limit:
            self._plotter.tint(points, cells.take(near, axis=0), layer.colour, layer.opacity)
        else:
            rings = self._rings(outline(self._mesh, indices[near]))
            self._plotter.area(rings, layer.colour, layer.opacity)

    def _segments(self, ends: Floats, pen: Pen) -> None:
        points = self._screen(ends)
        self._plotter.lines(points, np.arange(len(points), dtype=np.int32).reshape(-1, 2), pen)

    def _polyline(self, layer: layers.Polyline) -> None:
        points, pen = self._screen(layer.points), self._pen(layer)
        if 2 <= len(points) <= self._canvas.vector_limit and self._guard.holds(points).all():
            self._vectors().polyline(points, pen, closed=layer.closed)
        elif len(points) >= 2:
            starts = np.arange(len(points) - (not layer.closed))
            self._plotter.lines(points, np.column_stack([starts, (starts + 1) % len(points)]), pen)

    def _texts(self, layer: layers.Texts) -> None:
        canvas = self._vectors()
        em = canvas.style.em
        points = self._screen(layer.points) + em * np.array(layer.offset) * (1, -1)
        taken: list[Box] = []
        for index in np.flatnonzero(self._box.holds(points))[:_MOST_TEXTS]:
            (x, y), text = points[index].tolist(), layer.texts[index]
            half = text_width(text, em) / 2 + 0.3 * em
            x = max(min(x, self._box.right - half), self._box.left + half)
            y = max(min(y, self._box.bottom - 0.7 * em), self._box.top + 0.7 * em)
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


def _corners(ring: Floats) -> Floats:
    """A ring without the points that bisection has put on its straight sides."""
    before, after = ring - np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0) - ring
    turn = np.arctan2(cross(before, after), (before * after).sum(axis=1))
    # Two points that round to the same hide a turn.
    is_corner = (np.abs(turn) > 1e-7) | ~before.any(axis=1) | ~after.any(axis=1)
    return ring.compress(is_corner, axis=0)
