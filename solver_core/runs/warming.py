"""Compiling the kernels ahead of their first use, or loading them from numba's cache."""

import numpy as np

from solver_core.estimate.accumulation import accumulate
from solver_core.files.examples import load_example
from solver_core.level import Phase
from solver_core.loop import adaptive_loop
from solver_core.mesh.labelling import labelled
from solver_core.mesh.refine import refine, refine_uniformly
from solver_core.mesh.triangulation import Mesh, connect
from solver_core.results.warming import warm_up as warm_up_fields
from solver_core.runs.history import RowSlot, row_of
from solver_core.runtime.cancel import checkpoint
from solver_core.runtime.compiling import is_cholesky_ready, is_warming, note_cholesky_ready
from solver_core.solve.elements import nodal_averages
from solver_core.stopping import Stop
from solver_core.theory.lattice import nesting


def warm_up_loop() -> None:
    """First what a run beside this one needs last, then two levels of each equation."""
    token = is_warming.set(True)
    try:
        is_cholesky_ready()
        mesh = _large_mesh("l-shape")
        refine(mesh, np.arange(1))
        accumulate(mesh, mesh.areas.take(mesh.triangles_of_edge[:, 0]))
        for name in ("l-shape", "stokes-l-shape"):
            problem, stop = load_example(name).problem, Stop(max_levels=2)
            for level in adaptive_loop(_large_mesh(name), problem, stop=stop):
                checkpoint()
                if level.phase == Phase.MARK:
                    RowSlot(row_of(level)).receive(level.bound)
            note_cholesky_ready()
    finally:
        is_warming.reset(token)


def warm_up_others() -> None:
    """The kernels of the fields, of the labelling and of the theory."""
    warm_up_fields()
    checkpoint()
    mesh = _large_mesh("l-shape")
    labelled(connect(mesh.points, np.roll(mesh.triangles, 1, axis=1)))
    checkpoint()
    nesting(mesh, refine(mesh, np.arange(1)).mesh)
    nodal_averages(mesh, np.zeros((mesh.n_edges, 1)))


def _large_mesh(name: str) -> Mesh:
    """Too large to be interpreted."""
    mesh = load_example(name).mesh
    assert mesh is not None
    return refine_uniformly(mesh, 5)


if __name__ == "__main__":
    warm_up_loop()
