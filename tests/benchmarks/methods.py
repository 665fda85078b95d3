"""The time per triangle of the other methods, against that of the paper's, at a million DOFs.

A time is that of the four phases of the last three levels of an adaptive run, over their triangles.
Every run has a fresh process. The two methods take turns, and each figure is the median of these.
"""

from dataclasses import replace
from statistics import median

from solver_core import Phase, adaptive_loop, load_example
from solver_core.runs.warming import warm_up_loop
from tests.benchmarks.processes import apart

TURNS = 3
CASES = (
    ("l-shape-unit-load", "", "p1"),
    ("l-shape", "", "p1"),
    ("stokes-stirred", "", "pressure-robust"),
    ("gravity", "", "pressure-robust"),
    ("stokes-stirred", "(0, if((x + 0.3)^2 + (y - 0.5)^2 < 0.04, -1, 0))", "pressure-robust"),
)
"""An example, another f for it, and the method"""


def microseconds_per_triangle(name, f, method, dofs):
    example = load_example(name)
    problem = replace(example.problem, f=f or example.problem.f, method=method)
    return time_of_last_levels(example.mesh, problem, dofs)


def time_of_last_levels(mesh, problem, dofs):
    """In microseconds per triangle."""
    warm_up_loop()
    levels = []
    for level in adaptive_loop(mesh, problem):
        if level.phase == Phase.REFINE:
            levels.append((sum(level.phase_seconds), level.mesh.n_triangles))
            if level.dofs >= dofs:
                break
    seconds, triangles = map(sum, zip(*levels[-3:], strict=True))
    return 1e6 * seconds / triangles


def main(dofs=1_000_000):
    for name, f, method in CASES:
        turns = [
            [
                apart(microseconds_per_triangle, name, f, m, dofs)
                for m in (method, "crouzeix-raviart")
            ]
            for _ in range(TURNS)
        ]
        own, default = map(median, zip(*turns, strict=True))
        print(
            f"{name}{f and ', f = '}{f}: {method} {own:.2f} µs per triangle, "
            f"the paper's {default:.2f}; ratio {own / default:.2f}",
            flush=True,
        )
