"""The constants in the error estimate of the Crouzeix-Raviart interpolation I."""

import numpy as np

from solver_core.mesh.triangulation import Mesh

LIU_CONSTANT = 0.1893
"""Liu's constant κ: on every triangle, ‖φ − Iφ‖_T ≤ κ diam(T) ‖∇(φ − Iφ)‖_T."""


def interpolation_constant(mesh: Mesh) -> float:
    """Return Λ = κ max diam(T)/|T|^½ over the triangles and all their descendants.

    A triangle with refinement edge a, other sides b and c, and median m on a gives rise to four
    shapes: (a, b, c); (a/2, b, m) and (a/2, c, m) of half its area; (b/2, c/2, m) of a quarter.
    """
    v0, v1, v2 = mesh.points[mesh.triangles.T]
    a, b, c, m = (np.hypot(*side.T) for side in (v1 - v2, v2 - v0, v0 - v1, (v1 + v2) / 2 - v0))
    itself = np.max([a, b, c], axis=0)
    children = np.sqrt(2) * np.max([a / 2, b, c, m], axis=0)
    grandchildren = np.max([b, c, 2 * m], axis=0)
    longest = np.max([itself, children, grandchildren], axis=0)
    return LIU_CONSTANT * float((longest / np.sqrt(mesh.areas)).max())
