"""How large things are in the view, and where it must look for an edge to be read."""

import math

import numpy as np

from crafem_gui.figures.scene import Viewport
from crafem_gui.shell.workbench import Workbench
from crafem_gui.views.mesh_view import MeshView
from solver_core import Level, Mesh
from solver_core.mark.passes import chain_of
from solver_core.mark.ranking import neighbour_in_rank
from solver_core.values.arrays import Ints


def em_in_plane(bench: Workbench) -> float:
    """Return the font size as a length in the plane of the canvas."""
    return bench.appearance.style.em * bench.canvas.view.pixel


def rough_em_in_plane(bench: Workbench) -> float:
    """Return `em_in_plane`, rounded to coarse steps.

    It is for scenes, which not every notch of the wheel should build again.
    """
    return float(2 ** (round(2 * math.log2(em_in_plane(bench))) / 2))


def viewport_for(mesh: Mesh, edges: Ints, present: Viewport) -> Viewport | None:
    """Return a view in which `edges` read well.

    It is `present` if that will do, and None for the whole mesh.
    """
    points = mesh.points[mesh.edges[edges]].reshape(-1, 2)
    low, high = points.min(axis=0), points.max(axis=0)
    size, shortest = float((high - low).max()), np.hypot(*mesh.edge_vectors(edges).T).min()
    half, home = np.array([present.width, present.height]) / 2, Viewport.around(mesh.bounds)

    def is_large_in(side: float) -> bool:
        return bool(size >= 0.6 * side or shortest >= 0.2 * side)

    if (np.abs(points - present.centre) <= half).all() and is_large_in(2 * half.min()):
        return present
    if is_large_in(max(home.width, home.height)):
        return None
    side = 1.3 * size
    x, y = ((low + high) / 2).tolist()
    return Viewport((x, y), side, side)


class Follower:
    """Moves a view to edges that are hard to see, and later gives the user's own view back."""

    def __init__(self, view: MeshView) -> None:
        self._view = view
        self._users: Viewport | None = None
        """None unless the view was moved"""

    def follow(self, mesh: Mesh, edges: Ints) -> None:
        present = self._view.viewport
        if (wanted := viewport_for(mesh, edges, present)) != present:
            self._users = self._users or present
            self._look_at(wanted)

    def follow_next(self, level: Level, edge: int | None, direction: int) -> int:
        """Bring the edge after (+1) or before (−1) `edge` into view, and return it.

        The order is by falling η²(ref'd(S)). With no `edge`, the first is taken.
        """
        values = level.estimate.accumulated_squared
        found = int(values.argmax()) if edge is None else neighbour_in_rank(values, edge, direction)
        self.follow(level.mesh, chain_of(level.mesh, level.estimate, found).edges)
        return found

    def give_back(self) -> None:
        users, self._users = self._users, None
        if users:
            self._look_at(users)

    def stay(self) -> None:
        """Forget the user's earlier view, since they have taken to the view as it is."""
        self._users = None

    def _look_at(self, viewport: Viewport | None) -> None:
        if viewport is None or viewport == self._view.scene.home:
            self._view.fit()
        else:
            self._view.set_viewport(viewport)
