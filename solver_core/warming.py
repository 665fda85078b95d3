"""Compiling the kernels of the loop ahead of their first use."""

from solver_core.cancel import checkpoint
from solver_core.history import row_of
from solver_core.level import Phase
from solver_core.loop import adaptive_loop
from solver_core.mesh.refine import refine_uniformly
from solver_core.mesh.triangulation import connect
from solver_core.problem.statement import Problem
from solver_core.stopping import Stop


def warm_up() -> None:
    """Go through two levels of each equation, on a mesh that is too large to be interpreted."""
    square = connect([(0, 0), (1, 0), (1, 1), (0, 1)], [(1, 2, 0), (3, 0, 2)])
    mesh = refine_uniformly(square, 6)
    for problem in (Problem(exact="x y (1 - x) (1 - y)"), Problem(pde="stokes")):
        for level in adaptive_loop(mesh, problem, stop=Stop(max_levels=2)):
            checkpoint()
            if level.phase == Phase.MARK:
                row_of(level)
