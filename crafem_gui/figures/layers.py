"""What lies over the colours of a level: mesh, contours, lines of flow, arrows and interfaces."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from crafem_gui.figures.contour_labels import level_texts
from crafem_gui.figures.scene import ColourField, Contours, Layer, Scene, Scenes, Segments, Vectors
from crafem_gui.figures.theme import LINE_ON_COLOURS, Colour
from solver_core import Level, Phase
from solver_core.mesh.triangulation import NONE
from solver_core.problem.statement import Pde
from solver_core.results import scalars
from solver_core.results.flow_lines import flow_lines
from solver_core.results.stream_function import stream_function
from solver_core.runs.view import ContourLevels
from solver_core.solve.elements import vertex_values
from solver_core.values.arrays import Floats

PRESSURE = "pressure p"
"""The label of the field whose contours are isobars"""
EVEN_LEVELS = ContourLevels()


def applies(name: str, pde: Pde) -> bool:
    """Tell whether an equation has the layer of this name."""
    return name != {"poisson": "streamlines", "stokes": "flow-lines"}[pde]


def panes_with_layers(
    level: Level, scenes: Scenes, names: Collection[str], contours: ContourLevels = EVEN_LEVELS
) -> Scenes:
    """Add the layers `names` to each pane.

    Of two panes only the first shows where the flow goes, which leaves the second its mesh.
    """
    others = set(names) - {"streamlines", "arrows"}
    return tuple(
        with_layers(level, s, others if k else names, contours) for k, s in enumerate(scenes)
    )


def with_layers(
    level: Level, scene: Scene, names: Collection[str], contours: ContourLevels = EVEN_LEVELS
) -> Scene:
    """Add the layers `names` to `scene`.

    Lines go over colours on triangles and over a bare mesh. They would hide marked edges.
    """
    field = scene.field
    if field is not None and "mesh" not in names:
        scene = replace(scene, show_edges=False)
    if scene.mesh is not level.mesh:
        return scene
    is_filled = field is not None and len(field.values) == level.mesh.n_triangles
    colour = LINE_ON_COLOURS if is_filled else "accent"
    layers: list[Layer] = []
    if level.phase >= Phase.SOLVE and (is_filled or not (field or scene.layers)):
        step = None
        if "contours" in names:
            values = _contoured(level, field)
            levels = np.unique(contours.values or scalars.even_levels(values, contours.count))
            texts = level_texts(levels, are_typed=bool(contours.values)) * ("labels" in names)
            layers.append(Contours(values, levels, colour=colour, texts=texts))
            step = _even_step(levels)
        if "flow-lines" in names and not level.equation.is_stokes:
            ends = flow_lines(level, step).segments
            layers.append(Segments(ends, colour=colour, width=0.8, has_arrowheads=True))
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


def _even_step(levels: Floats) -> float | None:
    steps = np.diff(levels)
    return float(steps[0]) if len(steps) and np.ptp(steps) < 1e-3 * steps[0] else None


def _contoured(level: Level, field: ColourField | None) -> Floats:
    """Return the values to contour, as (T, 3).

    They are u or the speed; over the pressure, its mean round each vertex.
    """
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
    """Return the velocity, or the flux −A∇u as the mean over each edge's triangles, as (E, 2)."""
    mesh, solution = level.mesh, level.solution
    if level.equation.is_stokes:
        return solution.u
    flux = -level.equation.coefficients.flux(mesh, solution.gradient)[:, 0]
    first, second = mesh.triangles_of_edge.T
    return np.asarray((flux[first] + flux[np.where(second == NONE, first, second)]) / 2)
