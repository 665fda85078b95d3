"""What slip conditions can leave open, or get wrong, found before the run."""

import numpy as np

from solver_core.errors import InputError, point_text
from solver_core.formula.fields import field_error
from solver_core.mesh.boundary import cross
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.equation import Equation
from solver_core.problem.pieces import Pieces, outer_normals
from solver_core.quadrature.data import Law
from solver_core.quadrature.edge_intervals import shortest_share

_PARALLEL = 1e-6
_GENTLE = np.cos(np.radians(31))
_BENDS_OF_A_CURVE = 4
_SLIGHT = np.radians(0.25)
"""A smaller bend is taken for the rounding of coordinates."""


def check_slip(equation: Equation, mesh: Mesh) -> list[str]:
    """Refuse slip on a curve or with a uniform flow left open, and warn of gentle bends."""
    laws = equation.laws(mesh)
    if not (is_slip := laws == Law.SLIP).any():
        return []
    if len(curved := np.intersect1d(mesh.boundary_edges[is_slip], mesh.curved_edges)):
        raise field_error(
            f"condition:{mesh.part_names[mesh.part_of_edge[curved[0]]]}",
            "Slip needs a straight side. Along a curve, the flows in ever finer polygons do not "
            "approach the true one (Babuška’s paradox). Choose another condition, or let the "
            "curve stay a polygon.",
        )
    normals = outer_normals(mesh)
    normals /= np.hypot(*normals.T)[:, None]
    piece_of_edge = Pieces.of(equation, mesh).of_boundary_edge
    for piece in np.setdiff1d(piece_of_edge[is_slip], piece_of_edge[laws == Law.DIRICHLET]):
        own = normals[is_slip & (piece_of_edge == piece)]
        if np.abs(cross(own, own[:1])).max() < _PARALLEL:
            raise InputError(
                "The slip walls are all parallel and nothing else holds the fluid, so its speed "
                "along them is left open. Make one side a wall or an inflow.",
                field="conditions",
            )

    edges = mesh.boundary_edges[is_slip]
    starts, ends = mesh.edges[edges].T
    leaving = np.full(mesh.n_points, NONE)
    leaving[starts] = np.arange(len(starts))
    following = leaving[ends]
    before, after = normals[is_slip], normals[is_slip][following]
    bends = np.abs(cross(before, after)) * (following != NONE)
    bends *= (before * after).sum(axis=1) > _GENTLE
    blur = 2 * shortest_share(mesh, edges)
    is_bend = bends > np.maximum(blur, blur[following])
    if np.count_nonzero(bends > _SLIGHT) >= _BENDS_OF_A_CURVE:
        x, y = mesh.points[ends[bends > _SLIGHT][0]].tolist()
        return [
            f"The slip wall near {point_text((x, y))} is a polygon that looks like a curve. The "
            "flow is that of the polygon, which differs from the curve’s however many sides it has."
        ]
    if (is_slight := is_bend & (bends <= _SLIGHT)).any():
        row = np.argmax(bends * is_slight)
        x, y = mesh.points[ends[row]].tolist()
        return [
            f"The slip wall bends by {np.degrees(bends[row]):.1g}° at {point_text((x, y))}. That "
            "counts as a corner, so the guaranteed bound will hardly fall. If the wall is meant to "
            "be straight, give it by its two ends alone, or turn it parallel to an axis."
        ]
    if is_bend.any():
        row = np.argmin(np.where(is_bend, bends, np.inf))
        x, y = mesh.points[ends[row]].tolist()
        return [
            f"The slip wall bends by {np.degrees(np.arcsin(bends[row])):.2g}° at "
            f"{point_text((x, y))}. The flow is very singular at so flat a corner, so the error "
            "falls slowly, and the edges there may get too short for floating point."
        ]
    return []
