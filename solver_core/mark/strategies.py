"""The marking strategies, behind one interface."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from solver_core.arrays import Bools, FrozenArrays, Ints
from solver_core.errors import InputError
from solver_core.estimate.estimate import Estimate
from solver_core.mark.modified_maximum import ROUNDING_ALLOWANCE, Order, Trace, modified_maximum
from solver_core.mesh.refine import closure
from solver_core.mesh.triangulation import Mesh


@dataclass(frozen=True)
class Strategy:
    """How edges are marked. `name` is one of `STRATEGIES`."""

    name: str = "modified-maximum"
    mu: float = 0.5
    """μ of the two maximum strategies, in (0, 1]"""
    theta: float = 0.5
    """θ of Dörfler's strategy, in (0, 1]"""
    order: Order = "falling"
    """The order in which the modified maximum strategy selects its candidates"""
    seed: int = 0
    """The seed of the order "random"."""

    def __post_init__(self) -> None:
        if self.name not in STRATEGIES:
            names = ", ".join(STRATEGIES)
            raise InputError(
                f"The strategy is one of {names}, not {self.name!r}.", field="strategy"
            )
        for field, letter, value in (("mu", "μ", self.mu), ("theta", "θ", self.theta)):
            if not 0 < value <= 1:
                message = f"{letter} ({field}) must be above 0 and at most 1, not {value}."
                raise InputError(message, field=field)
        if self.order not in get_args(Order) or self.seed < 0:
            message = "The order is falling, index or random, with a seed of 0 or more."
            raise InputError(message, field="order")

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
    marked = () if estimate.is_exact else STRATEGIES[strategy.name].select(mesh, estimate, strategy)
    return marks_of(mesh, marked, strategy)


def marks_of(mesh: Mesh, edges: ArrayLike, strategy: Strategy | None = None) -> Marks:
    """The given `edges` as M."""
    bisected = closure(mesh, edges)
    return Marks(np.array(edges, dtype=np.int32), bisected, strategy)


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
    return edges[np.argsort(-indicator_squared[edges], kind="stable")]


def _doerfler(mesh: Mesh, estimate: Estimate, strategy: Strategy) -> Ints:
    """The fewest edges with η²(M) ≥ θ η²(all edges)."""
    edges = np.argsort(-estimate.indicator_squared, kind="stable")
    # What is left out is summed from its small end, so that θ = 1 leaves out zeros only.
    left_out = np.cumsum(estimate.indicator_squared[edges[::-1]])
    spared = np.searchsorted(left_out, (1 - strategy.theta) * left_out[-1], side="right")
    return edges[: max(1, mesh.n_edges - int(spared))]


def _uniform(mesh: Mesh, estimate: Estimate, strategy: Strategy) -> Ints:
    return np.arange(mesh.n_edges)


STRATEGIES = {
    "modified-maximum": StrategyKind("Modified maximum", "mu", _modified_maximum),
    "maximum": StrategyKind("Maximum", "mu", _maximum),
    "doerfler": StrategyKind("Dörfler", "theta", _doerfler),
    "uniform": StrategyKind("Uniform", None, _uniform),
}
