"""The marking strategies, behind one interface."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from solver_core.errors import InputError
from solver_core.estimate.estimate import Estimate
from solver_core.mark.modified_maximum import (
    ROUNDING_ALLOWANCE,
    Order,
    Trace,
    falling,
    modified_maximum,
)
from solver_core.mesh.refine import closure, edge_indices
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Bools, FrozenArrays, Ints
from solver_core.values.records import Record


@dataclass(frozen=True)
class Strategy(Record):
    """How edges are marked. `name` is one of `STRATEGIES`."""

    name: str = "modified-maximum"
    mu: float = field(default=0.5, kw_only=True)
    """μ of the two maximum strategies, in (0, 1]"""
    theta: float = field(default=0.5, kw_only=True)
    """θ of Dörfler's strategy, in (0, 1]"""
    order: Order = field(default="falling", kw_only=True)
    """The order in which the modified maximum strategy selects its candidates"""
    seed: int = field(default=0, kw_only=True)
    """The seed of the order "random"."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.name not in STRATEGIES:
            names = ", ".join(STRATEGIES)
            raise InputError(
                f"The strategy is one of {names}, not {self.name!r}.", field="strategy"
            )
        for name, letter, value in (("mu", "μ", self.mu), ("theta", "θ", self.theta)):
            if not 0 < value <= 1:
                message = f"{letter} ({name}) must be above 0 and at most 1, not {value}."
                raise InputError(message, field=name)
        if self.seed < 0:
            raise InputError(f"The seed must be 0 or more, not {self.seed}.", field="seed")

    @property
    def label(self) -> str:
        """The strategy and its parameter, as a legend names them."""
        kind = STRATEGIES[self.name]
        parameter = {"mu": f", μ = {self.mu:g}", "theta": f", θ = {self.theta:g}", None: ""}
        return kind.title + parameter[kind.parameter]


@dataclass(frozen=True, eq=False)
class Marks(FrozenArrays):
    marked: Ints
    """M, in the order in which it was filled"""
    bisected: Bools
    """(E,) M and its closure"""
    strategy: Strategy | None
    """None for marks set by hand"""


@dataclass(frozen=True)
class StrategyKind:
    title: str
    parameter: str | None
    """The field of `Strategy` that it reads"""
    select: Callable[[Mesh, Estimate, Strategy], Ints]


def mark(mesh: Mesh, estimate: Estimate, strategy: Strategy) -> Marks:
    marked = (
        () if estimate.is_rounding else STRATEGIES[strategy.name].select(mesh, estimate, strategy)
    )
    return marks_of(mesh, marked, strategy)


def marks_of(mesh: Mesh, edges: ArrayLike, strategy: Strategy | None = None) -> Marks:
    """The `edges` that `strategy` chose, as M. Among those chosen by hand, repeats are dropped."""
    marked = edge_indices(mesh, edges)
    bisected = closure(mesh, marked)
    if strategy is None:
        marked = marked[np.sort(np.unique(marked, return_index=True)[1])]
    return Marks(marked, bisected, strategy)


def trace_marking(
    mesh: Mesh, estimate: Estimate, strategy: Strategy, *, to_the_end: bool = True
) -> Trace:
    """Every pass of the modified maximum strategy with the μ and the order of `strategy`."""
    return modified_maximum(
        mesh,
        estimate.indicator_squared,
        estimate.accumulated_squared,
        strategy.mu,
        strategy.order,
        strategy.seed,
        to_the_end=to_the_end,
    )


def _modified_maximum(mesh: Mesh, estimate: Estimate, strategy: Strategy) -> Ints:
    return trace_marking(mesh, estimate, strategy, to_the_end=False).marked


def _maximum(mesh: Mesh, estimate: Estimate, strategy: Strategy) -> Ints:
    """Every S with η²(S) ≥ μ max η²."""
    indicator_squared = estimate.indicator_squared
    least = strategy.mu * indicator_squared.max() * ROUNDING_ALLOWANCE
    edges = np.flatnonzero(indicator_squared >= least)
    return edges[falling(indicator_squared[edges])]


def _doerfler(mesh: Mesh, estimate: Estimate, strategy: Strategy) -> Ints:
    """The fewest edges with η²(M) ≥ θ η²(all edges)."""
    edges = falling(estimate.indicator_squared)
    # What is left out is summed from its small end, so that θ = 1 leaves out zeros only.
    left_out = np.cumsum(estimate.indicator_squared[edges[::-1]])
    most = (1 - strategy.theta) * left_out[-1] / ROUNDING_ALLOWANCE
    spared = np.searchsorted(left_out, most, side="right")
    return edges[: max(1, mesh.n_edges - int(spared))]


def _uniform(mesh: Mesh, estimate: Estimate, strategy: Strategy) -> Ints:
    return np.arange(mesh.n_edges)


STRATEGIES = {
    "modified-maximum": StrategyKind("Modified maximum", "mu", _modified_maximum),
    "maximum": StrategyKind("Maximum", "mu", _maximum),
    "doerfler": StrategyKind("Dörfler", "theta", _doerfler),
    "uniform": StrategyKind("Uniform", None, _uniform),
}
