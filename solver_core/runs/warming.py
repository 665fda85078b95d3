"""The warm-up: a call of each kernel of solver_core, so that it is compiled and cached.

Numba compiles a kernel for the types of its arguments, which only a real call shows. A new kernel
that these calls do not reach needs one of its own here. Those of the theory, which stands above
this part, are called by the window's warm-up.
"""

import numpy as np

from solver_core.estimate.accumulation import accumulate
from solver_core.level import Phase
from solver_core.linalg.cholesky import Cholesky
from solver_core.linalg.symbolic import order
from solver_core.linalg.unknowns import Unknowns
from solver_core.loop import adaptive_loop
from solver_core.mesh.labelling import labelled
from solver_core.mesh.refine import refine, refine_uniformly
from solver_core.mesh.triangulation import Mesh, connect
from solver_core.problem.statement import Problem
from solver_core.results.flow_lines import trace
from solver_core.results.probe import locate
from solver_core.results.stream_function import stream_function
from solver_core.results.summary import summary_of
from solver_core.runs.history import row_of
from solver_core.runtime.cancel import checkpoint
from solver_core.runtime.compiler_process import as_compiler
from solver_core.solve.elements import nodal_averages
from solver_core.stopping import Stop

_PROBLEMS = (
    Problem(exact="r^(3/2)"),
    Problem(pde="stokes", exact="(y^2, x^2)", exact_pressure="x"),
)
"""Their data reach the kernels for the true error and for a singular point."""


def warm_up_loop() -> None:
    """Call the kernels of the adaptive loop."""
    # A run beside this process compiles for itself too. It comes to these two last.
    mesh = large_mesh()
    refine(mesh, np.arange(1))
    accumulate(mesh, mesh.areas.take(mesh.triangles_of_edge[:, 0]))
    # The loop would avoid the Cholesky factorisation for as long as it is not compiled.
    ordering = order(Unknowns(mesh, mesh.edges_of_triangle, np.ones(mesh.n_edges, dtype=bool)))
    factor = Cholesky(lambda rows: np.tile(np.eye(3), (len(rows), 1, 1)), ordering, None)
    factor.solve(np.ones((mesh.n_edges, 1)))
    for problem in _PROBLEMS:
        for level in adaptive_loop(mesh, problem, stop=Stop(max_levels=2)):
            checkpoint()
            if level.phase == Phase.MARK:
                _ = row_of(level), summary_of(level), level.bound


def warm_up_others() -> None:
    """Call the kernels of the results and of the labelling."""
    mesh = large_mesh()
    locate(mesh, np.zeros((1, 2)))
    # This flow runs along one side, and eddies are only looked for where there is a wall.
    stream_function(mesh, np.tile([1.0, 0.0], (mesh.n_edges, 1)))
    trace(mesh, np.zeros(mesh.n_edges), 0, np.full(3, 1 / 3), 1.0)
    labelled(connect(mesh.points, np.roll(mesh.triangles, 1, axis=1)))
    nodal_averages(mesh, np.zeros((mesh.n_edges, 1)))


def large_mesh() -> Mesh:
    """Return a mesh that is too large for kernels to be interpreted."""
    return refine_uniformly(connect([(0, 0), (1, 0), (0, 1)], [(0, 1, 2)]), 7)


if __name__ == "__main__":
    with as_compiler(is_urgent=True):
        warm_up_loop()
