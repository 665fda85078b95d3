"""The loop of Algorithm 2.1 seen from inside: one ref'd set, and the sets between two passes."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from solver_core.estimate.estimate import Estimate
from solver_core.mark.chains import refd
from solver_core.mark.modified_maximum import ROUNDING_ALLOWANCE, Trace
from solver_core.mark.strategies import Strategy, trace_marking
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.values.arrays import Bools, Floats, FrozenArrays, Ints

Verdict = Literal["accepted", "covered", "small"]
"""S is rejected as "covered" if its whole ref'd set reaches μ Ē², and else as "small"."""


@dataclass(frozen=True, eq=False)
class Chain(FrozenArrays):
    """ref'd(T; S), with n edges."""

    edges: Ints
    """(n,) S first"""
    indicator_squared: Floats
    """(n,)"""
    is_covered: Bools
    """(n,) whether each is in M̃"""

    @property
    def edge(self) -> int:
        """The edge S whose ref'd set this is."""
        return int(self.edges[0])

    @property
    def accumulated_squared(self) -> float:
        """η²(ref'd(T; S))"""
        return float(self.indicator_squared.sum())

    @property
    def covered_squared(self) -> float:
        """η²(ref'd(T; S) ∩ M̃)"""
        return float(self.indicator_squared[self.is_covered].sum())

    @property
    def remaining_squared(self) -> float:
        """η²(ref'd(T; S) \\ M̃)"""
        return float(self.indicator_squared[~self.is_covered].sum())


def chain_of(mesh: Mesh, estimate: Estimate, edge: int, covered: Bools | None = None) -> Chain:
    """Return ref'd(T; `edge`). `covered` is M̃ as a mask (E,), by default empty."""
    edges = refd(mesh, edge)[0]
    is_covered = np.zeros(len(edges), dtype=bool) if covered is None else covered[edges]
    return Chain(edges, estimate.indicator_squared[edges], is_covered)


@dataclass(frozen=True, eq=False)
class Passes(FrozenArrays):
    """All n passes of one marking. What `done` of them leave is the state before pass `done`."""

    mesh: Mesh
    estimate: Estimate
    strategy: Strategy
    trace: Trace
    sizes: Ints
    """(n + 1, 3) #C, #M and #M̃ after 0 to n passes"""

    @property
    def count(self) -> int:
        return len(self.trace.candidates)

    def chain(self, index: int) -> Chain:
        """Return the ref'd set of a pass's candidate, with what earlier passes have covered."""
        chain = chain_of(self.mesh, self.estimate, int(self.trace.candidates[index]))
        return replace(chain, is_covered=_within(self.trace.joined_covered[chain.edges], index))

    def verdict(self, index: int) -> Verdict:
        if self.trace.accepted[index]:
            return "accepted"
        whole = self.estimate.accumulated_squared[self.trace.candidates[index]]
        return "covered" if whole >= self.trace.threshold * ROUNDING_ALLOWANCE else "small"

    def next_accepted(self, start: int) -> int | None:
        """Return the first pass from `start` on that marks its candidate."""
        later = np.flatnonzero(self.trace.accepted[start:])
        return start + int(later[0]) if len(later) else None

    def marked(self, done: int) -> Ints:
        """Return M after `done` passes, in the order in which it was filled."""
        return self.trace.candidates[:done][self.trace.accepted[:done]]

    def covered(self, done: int) -> Bools:
        """Return M̃ after `done` passes, as an (E,) mask."""
        return _within(self.trace.joined_covered, done)

    def candidates(self, done: int) -> Bools:
        """Return C after `done` passes, as an (E,) mask."""
        return ~_within(self.trace.left_candidates, done)


def passes_of(mesh: Mesh, estimate: Estimate, strategy: Strategy) -> Passes:
    """Trace all passes of the modified maximum strategy, with the μ and the order of `strategy`.

    As in `mark`, an exact solution gets no pass.
    """
    strategy = replace(strategy, name="modified-maximum")
    if estimate.is_rounding:
        never, none = np.full(mesh.n_edges, NONE), np.empty(0, dtype=np.int32)
        trace = Trace(0.0, none, np.empty(0), np.empty(0, dtype=bool), never, never)
    else:
        trace = trace_marking(mesh, estimate, strategy)
    count = len(trace.candidates)
    left, joined = (
        np.bincount(when[when != NONE], minlength=count)
        for when in (trace.left_candidates, trace.joined_covered)
    )
    changes = np.column_stack([-left, trace.accepted, joined])
    sizes = np.cumsum(np.vstack([(mesh.n_edges, 0, 0), changes]), axis=0)
    return Passes(mesh, estimate, strategy, trace, sizes)


def _within(when: Ints, done: int) -> Bools:
    happened: Bools = (when != NONE) & (when < done)
    return happened
