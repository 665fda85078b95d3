"""How large things are in the view, and where it must look for an edge to be read."""

import math

import numpy as np

from crafem_gui.figures.scene import Viewport
from crafem_gui.views.mesh_view import MeshView
from crafem_gui.workbench import Workbench
from solver_core.arrays import Ints
from solver_core.level import Level
from solver_core.mark.passes import chain_of
from solver_core.mark.ranking import neighbour_in_rank
from solver_core.mesh.triangulation import Mesh


def em_in_plane(bench: Workbench) -> float:
    """The font size, as a length in the plane of the canvas."""
    return bench.appearance.style.em * bench.canvas.view.pixel


def rough_em_in_plane(bench: Workbench) -> float:
    """The same in steps, for scenes: not every notch of the wheel should build them again."""
    return float(2 ** (round(2 * math.log2(em_in_plane(bench))) / 2))


def viewport_for(mesh: Mesh, edges: Ints, present: Viewport) -> Viewport | None:
    """A view in which `edges` read well: `present` if it will do, and None for the whole mesh."""
    points = mesh.points[mesh.edges[edges]].reshape(-1, 2)
    low, high = points.min(axis=0), points.max(axis=0)
    size, half = float((high - low).max()), np.array([present.width, present.height]) / 2
    is_inside = bool((np.abs(points - present.centre) <= half).all())
    if is_inside and size >= 0.25 * min(present.width, present.height):
        return present
    home, side = Viewport.around(mesh.bounds), 1.9 * size
    if side >= 0.7 * max(home.width, home.height):
        return None
    x, y = ((low + high) / 2).tolist()
    return Viewport((x, y), side, side)


def look_at(view: MeshView, viewport: Viewport | None) -> None:
    """A view of the whole mesh stays fitted, so that it follows the next scene."""
    if viewport is None or viewport == view.scene.home:
        view.fit()
    else:
        view.set_viewport(viewport)


def turn_to_next_edge(view: MeshView, level: Level, edge: int | None, direction: int) -> int:
    """The edge after (+1) or before (−1) `edge` by falling η²(ref'd(S)), brought into view."""
    values = level.estimate.accumulated_squared
    found = int(values.argmax()) if edge is None else neighbour_in_rank(values, edge, direction)
    chain = chain_of(level.mesh, level.estimate, found)
    look_at(view, viewport_for(level.mesh, chain.edges, view.viewport))
    return found
