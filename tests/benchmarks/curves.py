"""The time per triangle of a level that follows curves, against that of a level on their polygons.

A time is that of the four phases of the last three levels of an adaptive run, over their triangles.
Every run has a fresh process. The two settings take turns, and each figure is the median of these.
"""

from dataclasses import replace
from statistics import median

from solver_core import load_example, mesh_domain
from tests.benchmarks.methods import time_of_last_levels
from tests.benchmarks.processes import apart

TURNS = 5
EXAMPLES = ("i-beam", "coaxial-cable", "cylinder")


def microseconds_per_triangle(name, curves, dofs):
    example = load_example(name)
    mesh = mesh_domain(replace(example.domain, curves=curves))
    return time_of_last_levels(mesh, example.problem, dofs)


def main(sizes=(50_000, 1_000_000)):
    for name in EXAMPLES:
        for dofs in sizes:
            turns = [
                [apart(microseconds_per_triangle, name, way, dofs) for way in ("follow", "polygon")]
                for _ in range(TURNS)
            ]
            followed, polygon = map(median, zip(*turns, strict=True))
            print(
                f"{name} at {dofs:,} DOFs: following {followed:.2f} µs per triangle, "
                f"the polygon {polygon:.2f}; ratio {followed / polygon:.2f}",
                flush=True,
            )
