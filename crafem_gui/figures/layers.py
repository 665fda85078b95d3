"""What lies over the colours of a level: mesh, contours, streamlines, arrows and interfaces."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from crafem_gui.figures.scene import ColourField, Contours, Layer, Scene, Scenes, Segments, Vectors
from crafem_gui.figures.theme import LINE_ON_COLOURS, Colour
from solver_core import Level, Phase
from solver_core.mesh.triangulation import NONE
from solver_core.results import scalars
from solver_core.results.stream_function import stream_function
from solver_core.solve.elements import vertex_values
from solver_core.values.arrays import Floats

PRESSURE = "pressure p"
"""The label of the field whose contours are isobars"""


def panes_with_layers(level: Level, scenes: Scenes, names: Collection[str]) -> Scenes:
    """Of two panes only the first shows where the flow goes, which leaves the second its mesh."""
    others = set(names) - {"streamlines", "arrows"}
    return tuple(with_layers(level, s, others if k else names) for k, s in enumerate(scenes))


def with_layers(level: Level, scene: Scene, names: Collection[str]) -> Scene:
    """Lines go over colours on triangles and over a bare mesh. They would hide marked edges."""
    field = scene.field
    if field is not None and "mesh" not in names:
        scene = replace(scene, show_edges=False)
    if scene.mesh is not level.mesh:
        return scene
    is_filled = field is not None and len(field.values) == level.mesh.n_triangles
    colour = LINE_ON_COLOURS if is_filled else "accent"
    layers: list[Layer] = []
    if level.phase >= Phase.SOLVE and (is_filled or not (field or scene.layers)):
        if "contours" in names:
            values = _contoured(level, field)
            layers.append(Contours(values, scalars.even_levels(values), colour=colour))
        if "streamlines" in names and level.equation.is_stokes:
            layers += _streamlines(level, colour)
        if "arrows" in names:
            layers.append(Vectors(_flow(level), colour=colour))
    if len(edges := level.equation.coefficients.interfaces(level.mesh)):
        # As `Edges`, its pieces would get thinner where the mesh is finer.
        ends = level.mesh.points[level.mesh.edges[edges]]
        layers.append(Segments(ends, colour=colour if is_filled else "boundary", width=1.6))
    if field and is_filled and not scene.is_surface and (layers or scene.show_edges):
        field = replace(field, is_under_lines=True)
    return replace(scene, field=field, layers=(*layers, *scene.layers))


def _contoured(level: Level, field: ColourField | None) -> Floats:
    """(T, 3) u or the speed; over the pressure, its mean round each vertex."""
    mesh, pressure = level.mesh, level.solution.pressure
    if field is None or field.label != PRESSURE or pressure is None:
        is_stokes = level.equation.is_stokes
        return scalars.speed(level) if is_stokes else vertex_values(mesh, level.solution.u)[:, :, 0]
    vertices, areas = mesh.triangles.ravel(), np.repeat(mesh.areas, 3)
    means = np.bincount(vertices, areas * np.repeat(pressure, 3)) / np.bincount(vertices, areas)
    return np.asarray(means.clip(*field.limits or (None, None))[mesh.triangles])


def _streamlines(level: Level, colour: Colour) -> list[Layer]:
    psi = stream_function(level.mesh, level.solution.u)
    return [
        Contours(
            np.where(own.is_crossed[:, None], psi.values, np.nan),
            own.levels,
            colour=colour,
            has_arrowheads=True,
        )
        for own in psi.streamlines
    ]


def _flow(level: Level) -> Floats:
    """(E, 2) the velocity, or the flux −A∇u as the mean over each edge's triangles."""
    mesh, solution = level.mesh, level.solution
    if level.equation.is_stokes:
        return solution.u
    flux = -level.equation.coefficients.flux(mesh, solution.gradient)[:, 0]
    first, second = mesh.triangles_of_edge.T
    return np.asarray((flux[first] + flux[np.where(second == NONE, first, second)]) / 2)
