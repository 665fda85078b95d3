"""The warm-up of the window: its kernels are ready before a mesh is large enough to need them.

Run as a module, this fills the cache with all kernels of the program. The window does that in a
process of its own, and itself only loads from the cache.
"""

import contextlib
import time
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from crafem_gui.figures.clipping import Box
from crafem_gui.figures.primitives import Sight
from crafem_gui.figures.raster import Bitmap, colour_row
from crafem_gui.figures.sampling import grid_vectors
from crafem_gui.figures.scene import Camera, ColourField, Scene
from crafem_gui.figures.surface import surface_primitives
from crafem_gui.figures.theme import Style
from solver_core.mesh.triangulation import connect
from solver_core.runtime.cache import writable_folder
from solver_core.runtime.cancel import checkpoint
from solver_core.runtime.compiler_process import SOLVER_WARM_UP, as_compiler, start_compiler
from solver_core.runtime.kernel import are_compiled, kernels_of, load_from_cache

if TYPE_CHECKING:
    from crafem_gui.model.jobs import Jobs

COMPILING = "compile"
"""The lane that is busy until the cache is filled"""
_LANE = "warm-up"


def warm_up_in_background(jobs: "Jobs") -> None:
    """Load all kernels on a worker, after another process has compiled those that are missing."""

    def compile_the_rest(is_complete: bool) -> None:
        if not is_complete:
            jobs.start(COMPILING, lambda _: _compile_all(), load_the_rest)

    def load_the_rest(_: object) -> None:
        jobs.start(_LANE, lambda _: _load_all())

    jobs.start(_LANE, lambda _: _load_all(), compile_the_rest)


def warm_up_figures() -> None:
    """Call each kernel of the figures, so that it is compiled and cached."""
    mesh = connect([(0, 0), (8, 0), (0, 8)], [(0, 1, 2)])
    sight, table = Sight(Box(0, 0, 8, 8), 1.0, Style()), colour_row("#000000")
    bitmap = Bitmap(sight)
    bitmap.fill(mesh.points, mesh.triangles, np.zeros((1, 3)), table, 0.5)
    bitmap.hatch(mesh.points, mesh.edges, np.ones(3), table, (1.0, 1.0, 1.0), 1.0, 1.0)
    too_many_to_interpret = replace(mesh, points=np.resize(mesh.points, (10_000, 2)))
    grid_vectors(too_many_to_interpret, np.zeros((3, 2)), sight.box, 4.0)
    surface_primitives(Scene(mesh, ColourField(np.zeros((1, 3))), camera=Camera()), sight)


def _load_all() -> bool:
    """Load the kernels that the cache holds, and tell whether those were all."""
    import_module(SOLVER_WARM_UP)  # It imports each module of the loop that has kernels.
    import_module("solver_core.theory.lattice")
    kernels = kernels_of("solver_core", "crafem_gui")
    load_from_cache(kernels)
    return are_compiled(kernels)


def _compile_all() -> None:
    if writable_folder() is None:  # Another process would have no way to hand its results over.
        from solver_core.runs.warming import warm_up_loop

        warm_up_loop()
        warm_up_figures()
        return
    with contextlib.suppress(OSError), start_compiler(__name__) as process:
        try:
            while process.poll() is None:
                checkpoint()
                time.sleep(0.05)
        finally:
            process.kill()


if __name__ == "__main__":
    from solver_core.mesh.refine import refine
    from solver_core.runs.warming import large_mesh, warm_up_others
    from solver_core.theory.lattice import nesting

    with as_compiler(is_urgent=False), start_compiler(SOLVER_WARM_UP):  # On another core
        warm_up_figures()
        warm_up_others()
        nesting(coarse := large_mesh(), refine(coarse, np.arange(1)).mesh)
