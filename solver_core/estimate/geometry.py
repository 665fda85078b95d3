"""What a mesh misses of the curves that it follows: the energy in the lunes beside its chords."""

import math

import numpy as np

from solver_core.mesh.curves import Lunes
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.coefficients import Coefficients
from solver_core.values.arrays import Floats

LUNE_FACTOR = 30
"""The other terms of η² are about 25 times the squared error that they stand for. With a like
factor, the marks are shared fairly between the curves and the interior."""


def lune_indicators(coefficients: Coefficients, mesh: Mesh, gradient: Floats) -> Floats:
    """Compute (C,) the term of each curved edge: its lune's area times Σ_T a_T |∇u_T|², scaled."""
    triangles = mesh.triangles_of_edge[mesh.curved_edges]
    weights = coefficients.weight[mesh.region_of_triangle[triangles]] * (triangles != NONE)
    densities = (weights * np.square(gradient[triangles]).sum(axis=(2, 3))).sum(axis=1)
    return np.asarray(LUNE_FACTOR * Lunes.of(mesh).areas * densities)


def geometric_estimate(coefficients: Coefficients, mesh: Mesh, gradient: Floats) -> float:
    """Estimate what the polygon adds to the error: ‖A^½ ∇u_T‖ over the lunes.

    The gradient in a lune is taken from the triangle beside it, and on an interface from both.
    """
    triangles = mesh.triangles_of_edge[mesh.curved_edges]
    lune, beside = np.nonzero(triangles != NONE)[0], triangles[triangles != NONE]
    densities = (coefficients.flux(mesh, gradient, beside) * gradient[beside]).sum(axis=(1, 2))
    return math.sqrt(Lunes.of(mesh).areas[lune] @ densities)
