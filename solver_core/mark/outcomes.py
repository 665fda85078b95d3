"""What each strategy would make of one estimate."""

from dataclasses import dataclass, replace

import numpy as np

from solver_core.estimate.estimate import Estimate
from solver_core.mark.strategies import STRATEGIES, Marks, Strategy, mark
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.cancel import checkpoint


@dataclass(frozen=True, eq=False)
class Outcome:
    marks: Marks
    n_bisected: int
    share: float
    """η²(bisected edges) / η²(all edges)"""


def outcome_of(estimate: Estimate, marks: Marks) -> Outcome:
    total = float(estimate.indicator_squared.sum())
    part = float(estimate.indicator_squared[marks.bisected].sum())
    return Outcome(marks, int(np.count_nonzero(marks.bisected)), part / total if total else 0.0)


def outcomes_of(mesh: Mesh, estimate: Estimate, parameters: Strategy) -> dict[str, Outcome]:
    """Return the outcome of each of `STRATEGIES`, with the μ, θ and order of `parameters`."""
    outcomes = {}
    for name in STRATEGIES:
        checkpoint()
        outcomes[name] = outcome_of(estimate, mark(mesh, estimate, replace(parameters, name=name)))
    return outcomes
