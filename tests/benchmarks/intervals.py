"""The intervals: how narrow they are, and their cost beside that of their level."""

import time

from solver_core import Phase, adaptive_loop, results
from solver_core.results.table import Results
from solver_core.runs.warming import warm_up_loop
from tests.benchmarks.processes import apart, peak_gigabytes
from tests.known_problems import KNOWN, last_level

FIRST = {"l-shape-unit-load": "integral", "microstrip": "flux strip", "channel": "force_x obstacle"}


def cost(name, dofs):
    """DOFs; the seconds of the level, of one quantity and of all; the rows; the peak of memory."""
    warm_up_loop()
    mesh, problem, *_ = KNOWN[name]()
    for level in adaptive_loop(mesh, problem):
        if level.phase == Phase.REFINE and level.dofs >= dofs:
            break
    table, start = Results(level), time.perf_counter()
    table[FIRST[name]]
    of_one = time.perf_counter() - start
    rows = [table[row] for row in table.rows([(0.5, 0.5)])]
    of_all = time.perf_counter() - start
    return level.dofs, sum(level.phase_seconds), of_one, of_all, len(rows), peak_gigabytes()


def costs():
    for name in FIRST:
        few, _, _, of_few, *_ = apart(cost, name, 100_000)
        dofs, level, of_one, of_all, rows, peak = apart(cost, name, 1_000_000)
        print(
            f"{name}: at {dofs:,} DOFs one quantity {of_one:.1f} s = {of_one / level:.1f} levels, "
            f"all {rows} rows {of_all:.1f} s = {of_all / level:.1f} levels; time per DOF against "
            f"{few:,} DOFs {of_all / dofs / (of_few / few):.2f}; peak {peak:.2f} GB",
            flush=True,
        )


def widths():
    for name, make in KNOWN.items():
        mesh, problem, guaranteed, estimated = make()
        level, known = last_level(mesh, problem, 50_000), guaranteed | estimated
        for quantity, result in results(level, names=list(known)).items():
            print(
                f"{name}, {level.dofs:,} DOFs: {quantity} = {result}, relative "
                f"{result.plus_minus / abs(result.value):.1e}, "
                f"{'guaranteed' if result.guaranteed else 'estimated'}; known {known[quantity]}",
                flush=True,
            )


def main():
    costs()
    widths()
