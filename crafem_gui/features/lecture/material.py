"""What the lesson shows, computed by the solver itself. All of it runs on a worker, and once."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from solver_core import Level, Mesh, Run, Stop, Strategy, adaptive_loop, load_example, record
from solver_core.mark.bisections import forcings
from solver_core.values.arrays import Floats, Ints

COMPARED_DOFS = (1_000, 10_000)


@cache
def small_level() -> Level:
    """Return the small level that the lesson explains.

    Its numbers all fit on its edges, and its largest indicator is not marked.
    """
    *_, level = _loop("l-shape", Strategy(), Stop(max_levels=2))
    return level


@cache
def run_of(strategy: Strategy, name: str = "l-shape-corner") -> Run:
    return record(_loop(name, strategy, Stop(max_dofs=COMPARED_DOFS[1])), bound=False)


def curve_of(run: Run) -> tuple[Floats, Floats]:
    """Return the DOFs and the errors of the levels of `run`."""
    dofs, errors = np.array([(row.dofs, row.error) for row in run.rows], dtype=float).T
    return dofs, errors


def error_ratio(run: Run, other: Run) -> float:
    """Return the ratio of the error of `run` to that of `other` at equal DOFs.

    It is the geometric mean over `COMPARED_DOFS`, of curves joined in log-log.
    """
    places = np.log(np.geomspace(*COMPARED_DOFS, 200))
    own, others = (np.interp(places, *np.log(curve_of(item))) for item in (run, other))
    return float(np.exp(np.mean(own - others)))


def forced_in_rounds(mesh: Mesh, edge: int) -> list[Ints]:
    """Return `edge`, then the edges that it forces directly, then those they force, and so on."""
    rounds = [np.array([edge])]
    while len(new := np.setdiff1d(forcings(mesh, rounds[-1])[:, 1], np.concatenate(rounds))):
        rounds.append(new)
    return rounds


def _loop(name: str, strategy: Strategy, stop: Stop) -> Iterator[Level]:
    example = load_example(name)
    assert example.mesh is not None
    return adaptive_loop(example.mesh, example.problem, strategy, stop)
