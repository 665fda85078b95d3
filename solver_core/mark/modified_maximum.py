"""The modified maximum strategy of Algorithm 2.1."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver_core.mark.chains import marking_loop
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Bools, Floats, FrozenArrays, Ints, read_only

Order = Literal["falling", "index", "random"]

ROUNDING_ALLOWANCE = 1 - 1e-8
"""Indicators whose ratio is above this count as equal. Exact ties are common, and rounding, which
differs between processors, must not decide them. At μ = 1 it might even leave nothing marked."""


def falling(values: Floats) -> Ints:
    """The indices of `values`, largest first. Those that are equal to rounding go by index."""
    order = np.argsort(-values)
    ranked = values[order]
    tie = np.zeros(len(order), dtype=np.int64)
    tie[1:] = np.cumsum(ranked[1:] < ranked[:-1] * ROUNDING_ALLOWANCE)
    return order[np.argsort(tie * len(order) + order)]


@dataclass(frozen=True, eq=False)
class Trace(FrozenArrays):
    """The n passes through the while loop."""

    threshold: float
    """μ Ē²"""
    candidates: Ints
    """(n,) S"""
    remaining_squared: Floats
    """(n,) η²(ref'd(T; S) \\ M̃)"""
    accepted: Bools
    """(n,)"""
    left_candidates: Ints
    """(E,) the pass in which each edge left C, or NONE"""
    joined_covered: Ints
    """(E,) the pass in which each edge joined M̃, or NONE"""

    @property
    def marked(self) -> Ints:
        """M, in the order in which it was filled."""
        return self.candidates[self.accepted]


def modified_maximum(
    mesh: Mesh,
    indicator_squared: Floats,
    accumulated_squared: Floats,
    mu: float,
    order: Order = "falling",
    seed: int = 0,
    *,
    to_the_end: bool = False,
) -> Trace:
    """Run the loop, taking candidates by falling accumulated indicator, by index, or at random.

    In falling order no candidate below the threshold can be accepted, so the loop stops there
    unless it is to be shown `to_the_end`. Ties go to the lower index.
    """
    threshold = mu * float(accumulated_squared.max())
    least = threshold * ROUNDING_ALLOWANCE
    if order == "falling":
        edges = np.flatnonzero(accumulated_squared >= (0 if to_the_end else least))
        edges = edges[falling(accumulated_squared[edges])]
    elif order == "index":
        edges = np.arange(mesh.n_edges)
    else:
        edges = np.random.default_rng(seed).permutation(mesh.n_edges)
    arrays = (mesh.edges_of_triangle, mesh.triangles_of_edge, read_only(indicator_squared))
    return Trace(threshold, *marking_loop(*arrays, edges, least))
