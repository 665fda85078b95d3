"""Compiling the kernels of this package ahead of their first use."""

import numpy as np

from solver_core.mesh.refine import refine_uniformly
from solver_core.mesh.triangulation import connect
from solver_core.results.probe import locate
from solver_core.results.stream_function import stream_function


def warm_up() -> None:
    """Call each kernel on a mesh that is too large to be interpreted."""
    mesh = refine_uniformly(connect([(0, 0), (1, 0), (0, 1)], [(0, 1, 2)]), 6)
    locate(mesh, np.zeros((1, 2)))
    flow = np.tile([1.0, 0.0], (mesh.n_edges, 1))  # Only with a wall are eddies looked for.
    stream_function(mesh, flow)
