"""Adaptive runs on the L-shape with μ = 0.5, against one solve by a peer on the final mesh.

Every measurement has a fresh process, with the kernels in the cache. The installed command gives
the sum of `seconds`; the same run in Python gives the final mesh and the other figures. Ours and
NGSolve's take turns, and each figure is the median of the turns.
"""

import subprocess
from dataclasses import replace
from statistics import median

import numpy as np

from solver_core import Phase, Problem, Run, adaptive_loop, load_example
from tests.benchmarks.everyday_run import CRAFEM, fill_cache, levels_in
from tests.benchmarks.peers import ngsolve_solution, scikit_fem_solution
from tests.benchmarks.processes import apart, peak_gigabytes

DOFS, TURNS = 1_000_000, 5


def adaptive_run(name):
    example = load_example("l-shape" if name == "stokes" else name)
    if name == "stokes":
        example = replace(example, problem=Problem(pde="stokes", f="(-y, x)"))
    run, levels = None, []
    for level in adaptive_loop(example.mesh, example.problem):
        run = (run or Run(level.equation, level.mesh)).with_level(level)
        if level.phase == Phase.REFINE:
            levels.append((level.dofs, sum(level.phase_seconds), level.phase_seconds[2]))
            if level.dofs >= DOFS:
                break
    dofs, last, marking = levels[-1]
    near = sorted(levels, key=lambda item: abs(np.log(item[0] / 100_000)))[:3]
    figures = {
        "levels": len(levels),
        "dofs": dofs,
        "last": last,
        "growth": last / dofs / median(seconds / size for size, seconds, _ in near),
        "marking": marking / last,
        "memory": peak_gigabytes(),
    }
    mesh = level.mesh
    geometry = mesh.points, mesh.triangles, mesh.edges[mesh.boundary_edges]
    return figures, tuple(array.copy() for array in geometry), mesh.edges, level.solution.u


def seconds_of_command(name, dofs):
    """Return the sum of the column `seconds` of a run that must end with so many `dofs`."""
    problem = ["--example", name]
    if name == "stokes":
        problem = ["--example", "l-shape-unit-load", "--pde", "stokes", "--f", "(-y, x)"]
    command = [CRAFEM, "run", *problem, "--max-dofs", str(DOFS), "--no-bound"]
    levels = levels_in(subprocess.check_output(command, text=True))
    assert levels[-1][0] == dofs
    return sum(seconds for _, seconds in levels)


def by_edge(edges, u):
    return u[np.lexsort(np.sort(edges, axis=1).T)]


def peer_seconds(peer, name, geometry, edges, u):
    seconds, their_edges, theirs = apart(peer, name, *geometry)
    difference = np.abs(by_edge(their_edges, theirs) - by_edge(edges, u)).max() / np.abs(u).max()
    assert difference < 1e-6, f"{peer.__name__} differs by {difference:.1e}"
    return seconds, difference


def main():
    fill_cache()
    for name in ("l-shape-unit-load", "l-shape", "stokes"):
        turns = []
        for _ in range(TURNS):
            figures, *result = apart(adaptive_run, name)
            figures["peer"], figures["difference"] = peer_seconds(ngsolve_solution, name, *result)
            figures["whole"] = seconds_of_command(name, figures["dofs"])
            turns.append(figures)
        m = {key: median(turn[key] for turn in turns) for key in turns[0]}
        baseline, difference = peer_seconds(scikit_fem_solution, name, *result)
        print(
            f"{name}: {m['levels']} levels to {m['dofs']:,} DOFs\n"
            f"  NGSolve {m['peer']:.2f} s (differs by {m['difference']:.0e}), "
            f"scikit-fem {baseline:.1f} s (by {difference:.0e})\n"
            f"  last level {m['last']:.2f} s = {m['last'] / m['peer']:.3f} of NGSolve, "
            f"{m['last'] / baseline:.3f} of scikit-fem\n"
            f"  sum of seconds {m['whole']:.2f} s = {m['whole'] / m['peer']:.2f} of NGSolve\n"
            f"  time per DOF against 100,000 DOFs {m['growth']:.2f}; "
            f"MARK {m['marking']:.1%} of the level; peak memory {m['memory']:.2f} GB",
            flush=True,
        )
