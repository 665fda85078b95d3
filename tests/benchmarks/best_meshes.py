"""How long it takes to enumerate and solve on every mesh with up to 12 new vertices."""

import time

from solver_core import Problem, load_example
from solver_core.methods.table import compile_problem
from solver_core.theory.best_meshes import enumerate_meshes

NEW_VERTICES = 12


def main():
    mesh = load_example("l-shape-unit-load").mesh
    for pde in ("poisson", "stokes"):
        start = time.perf_counter()
        layers = list(enumerate_meshes(compile_problem(Problem(pde=pde), mesh), mesh, NEW_VERTICES))
        print(
            f"L-shape, {pde}: {sum(layer.count for layer in layers):,} meshes with up to "
            f"{len(layers) - 1} new vertices in {time.perf_counter() - start:.1f} s; "
            f"least energy {layers[-1].best.energy:.10f}"
        )
