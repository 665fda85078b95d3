"""Squared distances in L² on the edges with convection, from the moments of the data."""

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.quadrature.boundary_moments import BoundaryMoments
from solver_core.solve.system import Solution, boundary_rise
from solver_core.values.arrays import Floats


def trace_distance(mesh: Mesh, solution: Solution, g: BoundaryMoments) -> tuple[Floats, Floats]:
    """For w = g − u_T on each boundary edge S, compute its mean and ⨍_S (w − mean)².

    The results mean nothing on Dirichlet edges, whose moments are of another kind.
    """
    edges = mesh.boundary_edges
    vectors = mesh.edge_vectors(edges)
    # A linear function whose first moment is m rises by 6m, and has the variance 3m².
    moment, variance = g.slope[:, 0], g.oscillation_squared / (vectors * vectors).sum(axis=1)
    beyond_linear = np.maximum(variance - 3 * moment**2, 0)
    mean = g.mean[:, 0] - solution.deviation[edges, 0]
    return mean, beyond_linear + 3 * (moment - boundary_rise(mesh, solution)[:, 0] / 6) ** 2
