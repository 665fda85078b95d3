"""A scene's mesh, field and layers as the primitives that one look at them needs."""

from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from crafem_gui.figures import scene as layers
from crafem_gui.figures.clipping import cells_near, clip_ring, clip_segments
from crafem_gui.figures.contour_labels import contour_labels
from crafem_gui.figures.inking import Inker
from crafem_gui.figures.polygons import boundary_runs, corner_rings, is_corner
from crafem_gui.figures.primitives import Fill, Lines, Pen, Primitive, Sight, paths
from crafem_gui.figures.sampling import contour_segments, grid_vectors, spread_along
from crafem_gui.figures.scene import Layer, Scene
from crafem_gui.figures.surface import surface_primitives
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats, Ints

_MOST_TEXTS = 150
_MOST_PATH_POINTS = 1_000
_MOST_BOUNDARY_EDGES = 20_000
_OUTLINE_WIDTH = 1.4
_DASHED_REACH = 3_000
_ARROW_SPACING = 30.0
_CHARACTER_WIDTH = 0.58
_ARROWHEAD_SPACING = 44.0
_MESH_OPACITY, _MESH_OPACITY_UNDER_CURVES = 0.7, 0.16

_outline_of_mesh: WeakKeyDictionary[Mesh, list[Floats]] = WeakKeyDictionary()


def flatten(scene: Scene, sight: Sight) -> list[Primitive]:
    """Turn `scene` into primitives, from bottom to top.

    This is the part of drawing that takes long for a large mesh.
    """
    if scene.is_surface:
        return surface_primitives(scene, sight)
    flattener = _Flattener(scene.mesh, sight, Inker(sight))
    if scene.mesh is not None:
        flattener.add_base(scene)
    return flattener.with_layers(scene.layers)


def flatten_layers(mesh: Mesh | None, stack: Sequence[Layer], sight: Sight) -> list[Primitive]:
    """Turn a few layers alone into primitives, at a cost that does not grow with the mesh."""
    return _Flattener(mesh, sight, Inker(sight, may_rasterise=False)).with_layers(stack)


class _Flattener:
    def __init__(self, mesh: Mesh | None, sight: Sight, inker: Inker) -> None:
        self._optional_mesh, self._sight, self._inker = mesh, sight, inker
        self._guard, self._scale = inker.guard, sight.style.line_scale

    def add_base(self, scene: Scene) -> None:
        mesh, field, inker = self._mesh, scene.field, self._inker
        outline = self._clipped(_outline(mesh))
        if field is not None and len(field.values) != mesh.n_edges:
            inker.triangle_field(mesh.points, mesh.triangles, field)
            if scene.show_edges:
                is_under = any(map(_is_of_curves, scene.layers))
                opacity = _MESH_OPACITY_UNDER_CURVES if is_under else _MESH_OPACITY
                inker.lines_over_colours(mesh.points, mesh.edges, opacity)
        elif sum(map(len, outline)) <= inker.most_triangles:
            inker.add(Fill(outline, "domain"))
        else:
            inker.tint(mesh.points, mesh.triangles, "domain", 1.0)
        if field is not None and len(field.values) == mesh.n_edges:
            inker.edge_field(mesh.points, mesh.edges, field)
            return
        if field is None and scene.show_edges:
            # Beneath layers, a fine mesh recedes.
            inker.mesh_lines(mesh.points, mesh.edges, 0.1 if scene.layers else 0.28)
        self._paths(
            [_closed(ring) for ring in outline], Pen("boundary", _OUTLINE_WIDTH * self._scale)
        )

    def with_layers(self, stack: Sequence[Layer]) -> list[Primitive]:
        for layer in stack:
            checkpoint()
            self._layer(layer)
        for layer in stack:  # Last, so that no line runs through a label.
            if isinstance(layer, layers.Contours) and layer.texts:
                self._texts(contour_labels(self._mesh, layer, self._sight))
        return self._inker.primitives

    def _layer(self, layer: Layer) -> None:
        match layer:
            case layers.Edges():
                self._edges(layer)
            case layers.Triangles():
                self._triangles(layer)
            case layers.Segments():
                self._curves(layer.ends, layer)
            case layers.Polyline():
                points = _points(layer.points)
                self._paths([_closed(points) if layer.closed else points], self._pen(layer))
            case layers.Area():
                rings = self._clipped([_points(ring) for ring in layer.rings])
                self._inker.add(Fill(rings, layer.colour, layer.opacity, may_overlap=True))
            case layers.Arrows():
                ends = np.stack([_points(layer.starts), _points(layer.ends)], axis=1)
                self._arrows(ends, Pen(layer.colour, layer.width * self._scale), 0.9)
            case layers.Markers():
                points = _points(layer.points)
                points = points[self._guard.holds(points)]
                pixels = np.rint((points - self._guard[:2]) / self._sight.pixel)
                points = points[np.unique(pixels, axis=0, return_index=True)[1]]
                self._inker.add(replace(layer, points=points, size=layer.size * self._scale))
            case layers.Texts():
                self._texts(layer)
            case layers.Contours():
                self._curves(contour_segments(self._mesh, layer), layer)
            case layers.Vectors():
                self._vector_field(layer)

    @property
    def _mesh(self) -> Mesh:
        assert self._optional_mesh is not None, "This layer needs a scene with a mesh."
        return self._optional_mesh

    def _cells(self, cells: Ints) -> tuple[Floats, Ints]:
        """Return points, and `cells` as indices into them. A few cells get only their own."""
        if cells.size > self._mesh.n_points:
            return self._mesh.points, cells
        points = self._mesh.points.take(cells.ravel(), axis=0)
        return points, np.arange(cells.size, dtype=np.int32).reshape(cells.shape)

    def _pen(self, layer: layers.Stroked) -> Pen:
        return Pen(layer.colour, layer.width * self._scale, layer.dash)

    def _clipped(self, rings: list[Floats]) -> list[Floats]:
        """Clip `rings` to the guard box.

        Where they are cut off, they follow the guard, which is out of sight.
        """
        return [part for ring in rings if len(part := clip_ring(ring, self._guard)) >= 3]

    def _edges(self, layer: layers.Edges) -> None:
        mesh, indices, pen = self._mesh, np.asarray(layer.indices, dtype=np.intp), self._pen(layer)
        is_inside = mesh.part_of_edge[indices] == NONE
        if len(indices) > _MOST_BOUNDARY_EDGES or is_inside.any():
            groups = [(indices, pen)]
            if pen.dash != "solid" and not is_inside.all():
                # Dashes would leave gaps in the domain's outline.
                solid = Pen(pen.colour, max(pen.width, _OUTLINE_WIDTH * self._scale))
                groups = [(indices[is_inside], pen), (indices[~is_inside], solid)]
            for edges, own in groups:
                cells = self._cells(mesh.edges.take(edges, axis=0))
                self._inker.marks(*cells, own, len(indices) / mesh.n_edges)
            return
        # A stretch of the boundary keeps its width, and its dashes run on across short edges.
        runs = [mesh.points[run] for run in boundary_runs(mesh, indices)]
        runs = [run[is_corner(run)] for run in runs]
        if pen.dash != "solid":
            self._paths(runs, Pen("background", pen.width))
        self._paths(runs, pen)

    def _triangles(self, layer: layers.Triangles) -> None:
        indices = np.asarray(layer.indices, dtype=np.intp)
        points, cells = self._cells(self._mesh.triangles.take(indices, axis=0))
        near = cells_near(points, cells, self._guard)
        if len(near) > min(self._inker.most_triangles, 20_000 if self._sight.is_vector else 2_000):
            self._inker.tint(points, cells.take(near, axis=0), layer.colour, layer.opacity)
        else:
            rings = self._clipped(corner_rings(self._mesh, indices[near]))
            self._inker.add(Fill(rings, layer.colour, layer.opacity))

    def _segments(self, ends: Floats, pen: Pen) -> None:
        points = _points(ends)
        self._inker.lines(points, np.arange(len(points), dtype=np.int32).reshape(-1, 2), pen)

    def _paths(self, runs: list[Floats], pen: Pen) -> None:
        runs = [run for run in runs if len(run) >= 2]
        reach = self._guard.grown(_DASHED_REACH * self._sight.pixel)
        if sum(map(len, runs)) > _MOST_PATH_POINTS or not all(reach.holds(r).all() for r in runs):
            self._segments(np.concatenate([np.stack([r[:-1], r[1:]], axis=1) for r in runs]), pen)
        elif runs:
            self._inker.add(paths(runs, pen))

    def _texts(self, layer: layers.Texts) -> None:
        box, em = self._sight.box, self._sight.style.em * self._sight.pixel
        points = _points(layer.points) + em * np.array(layer.offset)
        places: Floats = np.empty((0, 2))
        halves: Floats = np.empty((0, 2))
        texts = []
        for index in np.flatnonzero(box.holds(points))[:_MOST_TEXTS]:
            half = em * np.array([_CHARACTER_WIDTH * len(layer.texts[index]) / 2 + 0.25, 0.68])
            place = np.clip(points[index], box[:2] + half, box[2:] - half)
            if (np.abs(places - place) >= halves + half).any(axis=1).all():
                places, halves = np.vstack([places, place]), np.vstack([halves, half])
                texts.append(layer.texts[index])
        self._inker.add(layers.Texts(places, tuple(texts), colour=layer.colour))

    def _curves(self, segments: Floats, layer: layers.Contours | layers.Segments) -> None:
        pixel = self._sight.pixel
        self._segments(segments, self._pen(layer))
        if layer.has_arrowheads:
            spacing = _ARROWHEAD_SPACING * self._scale**0.5 * pixel
            middles, directions = spread_along(segments, self._sight.box, spacing)
            length = 6.5 * self._scale * pixel
            is_inside = self._distances_to_boundary(middles) > 0.45 * length
            middles, head = middles[is_inside], length * directions[is_inside]
            self._inker.add(Fill(_arrowheads(middles + head / 2, head), layer.colour))

    def _distances_to_boundary(self, points: Floats) -> Floats:
        import shapely

        rings = shapely.MultiLineString([_closed(ring) for ring in _outline(self._mesh)])
        return np.asarray(shapely.distance(shapely.points(points), rings))

    def _vector_field(self, layer: layers.Vectors) -> None:
        spacing = _ARROW_SPACING * self._scale**0.5 * self._sight.pixel
        points, vectors = grid_vectors(self._mesh, layer.values, self._sight.box, spacing)
        sizes = np.hypot(*vectors.T)
        shows = np.isfinite(sizes) & (sizes > 0)
        if shows.any():
            # A few fast spots, as near a lid, must not shrink all other arrows to nothing.
            full = np.maximum(sizes[shows], np.quantile(sizes[shows], 0.9))
            half = 0.45 * spacing * vectors[shows] / full[:, None]
            ends = np.stack([points[shows] - half, points[shows] + half], axis=1)
            self._arrows(ends, Pen(layer.colour, 1.2 * self._scale), 0.0)

    def _arrows(self, ends: Floats, pen: Pen, rim: float) -> None:
        """Draw arrows (n, 2 ends, 2), over a `rim` in the background's colour.

        Heads shrink to fit.
        """
        ends, pixel = clip_segments(ends, self._guard)[0], self._sight.pixel
        ends = ends[np.hypot(*(ends[:, 1] - ends[:, 0]).T) > pixel]
        along, tip = ends[:, 1] - ends[:, 0], ends[:, 1]
        share = np.minimum((3.5 + 2.8 * pen.width) * pixel / np.hypot(*along.T), 0.55)
        head = share[:, None] * along
        heads = _arrowheads(tip, head)
        shafts = np.stack([ends[:, 0], tip - 0.7 * head], axis=1).reshape(-1, 2)
        if rim := 2 * rim * self._scale:
            self._inker.add(Lines(shafts, Pen("background", pen.width + rim)))
            self._inker.add(Fill(heads, "background", pen=Pen("background", rim)))
        self._inker.add(Lines(shafts, pen), Fill(heads, pen.colour))


def _outline(mesh: Mesh) -> list[Floats]:
    if mesh not in _outline_of_mesh:
        _outline_of_mesh[mesh] = corner_rings(mesh)
    return _outline_of_mesh[mesh]


def _is_of_curves(layer: Layer) -> bool:
    is_flow = isinstance(layer, layers.Segments) and layer.has_arrowheads
    return is_flow or isinstance(layer, layers.Contours | layers.Vectors)


def _arrowheads(tips: Floats, heads: Floats) -> list[Floats]:
    """Return an arrowhead, as a ring, for each of the `tips` (n, 2).

    `heads` are the vectors from their backs to the tips.
    """
    wings = 0.38 * heads[:, ::-1] * (1, -1)
    return [*np.stack([tips, tips - heads + wings, tips - 0.8 * heads, tips - heads - wings], 1)]


def _points(points: Floats) -> Floats:
    return np.asarray(points, dtype=np.float64).reshape(-1, 2)


def _closed(ring: Floats) -> Floats:
    return np.concatenate([ring, ring[:1]])
