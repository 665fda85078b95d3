"""A correction z of the conforming function v on edges with very strong convection.

There the distance is mostly ∫ h (v − u_T)², which no quadratic can remove, since u_T jumps at the
vertices. But a conforming function can follow u_T up to a thin layer at each vertex. So z is
u_T − v on the edge, ramped down to 0 at both ends, and is extended as in `lifting`.
"""

import numpy as np
from numpy.polynomial.legendre import legder, legval

from solver_core.quadrature.rules import gauss
from solver_core.results.bound.convection import ConvectionEdges
from solver_core.results.bound.frames import Frames
from solver_core.results.bound.lifting import edge_metrics, extension_norms
from solver_core.values.arrays import Floats

_THINNEST = 1e-8


def boundary_layers(
    frames: Frames, convection: ConvectionEdges, on_edges: Floats
) -> tuple[Floats, Floats]:
    """Return ‖A^½ ∇z‖_T and ‖h^½ (v + z − u_T)‖_S for each edge, given v − u_T `on_edges`."""
    metric, weights = edge_metrics(frames, convection.edges), convection.weights
    # A ramp's energy is about 1/width in the triangle, and it leaves h |S| width/3 on the edge.
    width = np.sqrt(3 * np.square(metric).sum(axis=(0, 1)) / weights).clip(_THINNEST, 0.5)
    # This rule is exact on each of the two ramps and between them.
    nodes, shares = (item[:, None] for item in gauss(4))
    s = np.vstack([width * nodes, width + (1 - 2 * width) * nodes, 1 - width * nodes])
    shares = np.vstack([width * shares, (1 - 2 * width) * shares, width * shares])
    ramp = np.vstack([nodes, np.ones_like(nodes), nodes])
    ramp_derivative = np.repeat([[1], [0], [-1]], len(nodes), axis=0) / width

    legendre = on_edges * np.sqrt([[1], [3], [5]] / weights)
    gap = legval(2 * s - 1, legendre, tensor=False)
    gap_derivative = 2 * legval(2 * s - 1, legder(legendre), tensor=False)
    derivative = gap_derivative * ramp + gap * ramp_derivative
    by_b, by_c = np.array([[derivative], [s * derivative - gap * ramp]]) * np.sqrt(len(s) * shares)
    left_on_edge = np.sqrt(weights * (shares * (gap * (1 - ramp)) ** 2).sum(axis=0))
    return extension_norms(by_b, by_c, metric), left_on_edge
