"""The guaranteed bound: how sharp it is, and its cost beside that of its level."""

import time
import tracemalloc
from dataclasses import replace
from statistics import median

from solver_core import Level, Phase, Stop, adaptive_loop, load_example, record
from solver_core.files.examples import EXAMPLE_NAMES
from solver_core.results.bound.bound import guaranteed_bound
from solver_core.runs.warming import warm_up_loop
from tests.benchmarks.processes import apart, peak_gigabytes

TURNS = 3


def loop_of(name, dofs):
    example = load_example(name)
    problem = replace(example.problem, method="crouzeix-raviart")
    return adaptive_loop(example.mesh, problem, stop=Stop(max_dofs=dofs))


def bound_of(level: Level):
    return guaranteed_bound(level.equation, level.mesh, level.solution)


def cost(name, dofs):
    """DOFs, the seconds of the last level and of its bound, and the memory of both."""
    warm_up_loop()
    example = load_example(name)
    for level in adaptive_loop(example.mesh, example.problem):
        if level.phase == Phase.REFINE and level.dofs >= dofs:
            break
    peak, seconds = peak_gigabytes(), []
    for _ in range(TURNS):
        start = time.perf_counter()
        bound_of(level)
        seconds.append(time.perf_counter() - start)
    tracemalloc.start()
    bound_of(level)
    memory = tracemalloc.get_traced_memory()[1] / 1e9
    return level.dofs, sum(level.phase_seconds), median(seconds), peak, memory


def costs():
    for name in ("l-shape-unit-load", "kellogg", "stokes-l-shape", "cylinder"):
        few, _, few_seconds, *_ = apart(cost, name, 100_000)
        dofs, level, seconds, peak, memory = apart(cost, name, 1_000_000)
        print(
            f"{name}: at {dofs:,} DOFs {seconds:.2f} s = {seconds / level:.2f} of the level; "
            f"time per DOF against {few:,} DOFs {seconds / dofs / (few_seconds / few):.2f}; "
            f"{memory:.2f} GB = {memory / peak:.2f} of the run's peak without it",
            flush=True,
        )


def sharpness():
    for name in EXAMPLE_NAMES:
        if load_example(name).problem.exact:
            rows = [row for row in record(loop_of(name, 100_000)).rows if row.error]
            ratios = [row.guaranteed_bound / row.error for row in rows]
            fine = [ratio for ratio, row in zip(ratios, rows, strict=True) if row.dofs >= 30_000]
            print(
                f"{name}: bound / error {min(ratios):.2f} to {max(ratios):.2f} on all levels, "
                f"at most {max(fine):.2f} from 30,000 DOFs on",
                flush=True,
            )


def main():
    costs()
    sharpness()
