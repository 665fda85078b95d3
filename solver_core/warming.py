"""Compiling the kernels of the loop ahead of their first use."""

from solver_core.cancel import checkpoint
from solver_core.examples import load_example
from solver_core.history import row_of
from solver_core.level import Phase
from solver_core.loop import adaptive_loop
from solver_core.mesh.refine import refine_uniformly
from solver_core.stopping import Stop


def warm_up() -> None:
    """Go through two levels of each equation, on a mesh that is too large to be interpreted."""
    for name in ("l-shape", "stokes-l-shape"):
        example = load_example(name)
        assert example.mesh is not None
        mesh = refine_uniformly(example.mesh, 5)
        for level in adaptive_loop(mesh, example.problem, stop=Stop(max_levels=2)):
            checkpoint()
            if level.phase == Phase.MARK:
                row_of(level)
