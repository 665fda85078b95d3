"""The picture of a domain that is being drawn."""

import math

import numpy as np
from numpy.typing import ArrayLike

from crafem_gui.figures.scene import (
    Area,
    Edges,
    Layer,
    Markers,
    Polyline,
    Scene,
    Segments,
    Texts,
    Triangles,
    Viewport,
)
from crafem_gui.figures.theme import Colour
from solver_core import Mesh
from solver_core.domain.corners import reentrant_corners
from solver_core.domain.meshing import DEFAULT_REGION, mesh_domain
from solver_core.domain.shapes import RING_ROLES, Curves, Domain, Role, Shape
from solver_core.domain.validity import check_shape
from solver_core.domain.wireframe import Wireframe
from solver_core.errors import CrafemError, InputError, point_text
from solver_core.values.arrays import Floats

ROLE_COLOURS: dict[Role, Colour] = {
    "add": "accent",
    "cut": "highlight",
    "region": "muted",
    "slit": "boundary",
    "line": "muted",
    "point": "muted",
}
_BLANK = Viewport((0.0, 0.0), 2.3, 2.3)
_MARGIN = 0.14
_LONGEST_TAG = 70
_MOST_FLAGS = 20
_MOST_PREVIEW_SQUARES = 10_000
_MOST_NAMED_REGIONS = 4
_MOST_HANDLES = 400
_UNFOLLOWED = "the curve stays straight here"
_REGION_COLOURS = (2, 4, 3, 6, 5, 1)


def home_of(frame: Wireframe) -> Viewport:
    """Return a viewport that shows all shapes, with room to draw around them."""
    return Viewport.around(frame.bounds, _MARGIN) if len(frame.points) else _BLANK


def sketch_scene(
    domain: Domain, mesh: Mesh | None, fault: CrafemError | None, with_refinement_edges: bool
) -> Scene:
    """Draw the shapes over their mesh, or with the `fault` that keeps them from having one."""
    frame = Wireframe.of(domain)
    layers = _unmeshed(domain, frame, fault) if mesh is None else _regions(mesh)
    if mesh is not None:
        layers += _shapes(domain, frame)
        if with_refinement_edges:
            edges = np.unique(mesh.edges_of_triangle[:, 0])
            layers.append(Edges(edges, colour="highlight", width=2, label="refinement edges"))
        layers += _flags(mesh)
        if len(mesh.unfollowed):
            layers.append(
                Markers(mesh.unfollowed, "cross", 11, colour="warning", label=_UNFOLLOWED)
            )
    return Scene(mesh, layers=tuple(layers), show_grid=True, viewport=home_of(frame))


def preview_scene(domain: Domain, with_refinement_edges: bool) -> Scene:
    """Mesh and draw a domain that the document does not have yet.

    A mesh that would lag is left out.
    """
    home, size = home_of(Wireframe.of(domain)), domain.mesh_size
    if size and home.width * home.height > _MOST_PREVIEW_SQUARES * size**2:
        return sketch_scene(domain, None, None, with_refinement_edges)
    try:
        return sketch_scene(domain, mesh_domain(domain), None, with_refinement_edges)
    except InputError as fault:
        return sketch_scene(domain, None, fault, with_refinement_edges)


def selected_sides(frame: Wireframe, shape: int) -> Layer:
    return Segments(frame.strokes_of(shape), width=2.2)


def handle_layers(shape: Shape, corners: Floats, corner: int | None) -> list[Layer]:
    if shape.circle:
        return [Markers(np.array([shape.circle.centre, corners[0]]), "square", 7)]
    layers: list[Layer] = []
    if shape.fillets and not (shape.bulges or shape.splines):  # It ties handles to their fillets.
        layers.append(Polyline(corners, shape.role in RING_ROLES, width=1, dash="dotted"))
    if len(corners) <= _MOST_HANDLES:
        layers.append(Markers(corners, "square", 7 if len(corners) < 20 else 5))
    if corner is not None:
        layers.append(Markers(corners[[corner]], "square", 12))
    return layers


def fault_layers(place: ArrayLike, reason: str) -> list[Layer]:
    spot = np.reshape(np.asarray(place, dtype=float), (1, 2))
    return [
        Markers(spot, "ring", 17, colour="danger"),
        Texts(spot, (reason,), (0.0, -1.8), colour="danger"),
    ]


def error_layers(error: CrafemError | None) -> list[Layer]:
    """Return the layers that show the reason for `error` at its spot.

    There it can do without the coordinates and further sentences.
    """
    if not isinstance(error, InputError) or error.place is None:
        return []
    reason = str(error).replace(f" at {point_text(error.place)}", "")
    if len(reason) > _LONGEST_TAG:
        reason = reason.split(". ")[0].removesuffix(".") + "."
    return fault_layers(error.place, reason)


def _sides(frame: Wireframe, is_chosen: list[bool]) -> Floats:
    """Return the sides of the chosen shapes as (n, 2 ends, 2)."""
    return np.asarray(frame.strokes.ends[np.array(is_chosen, dtype=bool)[frame.shape_of_stroke]])


def _shapes(domain: Domain, frame: Wireframe) -> list[Layer]:
    """Draw the outlines and corners of the shapes.

    Rings are dashed, which shows only where they are not the boundary.
    """

    def of(*roles: Role) -> list[bool]:
        return [shape.role in roles for shape in domain.shapes]

    is_marked = np.array(of("point"), dtype=bool)[frame.shape_of_point]
    if len(frame.points) <= _MOST_HANDLES:
        is_marked = np.array(
            [
                not (shape.circle or radius)
                for shape in domain.shapes
                for radius in shape.fillets or [0.0] * len(shape.corners)
            ],
            dtype=bool,
        )
    return [
        Segments(_sides(frame, of("add", "cut")), colour="boundary", width=1, dash="dashed"),
        Segments(_sides(frame, of("region")), colour="muted", width=1.4, dash="dashed"),
        Segments(_sides(frame, of("line")), colour="muted", width=2),
        Segments(_sides(frame, of("slit")), colour="boundary", width=3.2),
        Markers(frame.points[is_marked], "circle", 4.5, colour="boundary"),
    ]


def _unmeshed(domain: Domain, frame: Wireframe, fault: CrafemError | None) -> list[Layer]:
    rings = [i for i, shape in enumerate(domain.shapes) if shape.role in ("add", "cut")]
    faulty = _sides(frame, [not _is_sound(shape, domain.curves) for shape in domain.shapes])
    return [
        Area(tuple(frame.strokes_of(index)[:, 0] for index in rings), 0.1, colour="muted"),
        *_shapes(domain, frame),
        Segments(faulty, colour="danger", width=2.2),
        *error_layers(fault),
    ]


def _is_sound(shape: Shape, curves: Curves) -> bool:
    try:
        check_shape(shape, curves)
    except InputError:
        return False
    return True


def _regions(mesh: Mesh) -> list[Layer]:
    named = [(i, name) for i, name in enumerate(mesh.region_names) if name != DEFAULT_REGION]
    layers: list[Layer] = []
    for first, colour in enumerate(_REGION_COLOURS[: len(named)]):
        alike = [index for index, _ in named[first :: len(_REGION_COLOURS)]]
        label = named[first][1] if len(named) <= _MOST_NAMED_REGIONS else ""
        triangles = np.flatnonzero(np.isin(mesh.region_of_triangle, alike))
        layers.append(Triangles(triangles, 0.2, colour=colour, label=label))
    return layers


def _flags(mesh: Mesh) -> list[Layer]:
    corners = reentrant_corners(mesh, on_curves=False)
    if not corners:
        return []
    widest = corners[:_MOST_FLAGS]
    places = np.array([corner.place for corner in widest])
    angles = tuple(f"{round(math.degrees(corner.angle), 1):g}°" for corner in widest)
    label = "re-entrant corner"
    if len(corners) > len(widest):
        label = f"the {len(widest)} widest of {len(corners):,} re-entrant corners"
    return [
        Markers(places, "ring", 13, colour="warning", label=label),
        Texts(places, angles, (2.1, -1.1), colour="warning"),
    ]
