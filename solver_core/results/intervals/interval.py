"""The interval that a pair (v, σ) of the problem and a pair (w, τ) of an adjoint give.

With the loads ℓ and ℓ′ of the two, the adjoint stands for the quantity

    Q(u) = ℓ′(u) + ℓ(w) − (Gu, Gw).

Its last two terms are the outflow of u, weighted by the Dirichlet and ambient values of w.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from solver_core.problem.interpolation_constant import LIU_CONSTANT
from solver_core.results.bound.field import Field
from solver_core.results.bound.reasons import NoBound
from solver_core.results.intervals.loading import against_midpoints, is_loaded
from solver_core.results.intervals.pairs import BestPair
from solver_core.results.result import Result, interval_text
from solver_core.values.arrays import Floats, Point

_SHARE_OF_LUNES = 0.3
"""The curves' share is known to first order. This much of its terms is taken as its error."""


@dataclass(frozen=True, eq=False)
class Interval:
    """A quantity on the level's polygon lies within `centre` ± `radius`."""

    centre: float
    radius: float | None = 0.0
    doubt: str = ""
    """Why the radius is only an estimate, or why there is none"""
    lunes: Floats | None = None
    """What each curved edge adds to it, if any of them matters"""
    place: Point | None = None

    def __add__(self, other: "Interval") -> "Interval":
        centre, radius = self.centre + other.centre, None
        if self.radius is not None and other.radius is not None:
            radius = self.radius + other.radius
            radius += 2.0**-52 * abs(centre) if self.centre and other.centre else 0.0
        lunes = [it for it in (self.lunes, other.lunes) if it is not None]
        total = np.sum(lunes, axis=0) if lunes else None
        return Interval(centre, radius, self.doubt or other.doubt, total, self.place or other.place)

    def __rmul__(self, factor: float) -> "Interval":
        radius = self.radius and abs(factor) * self.radius
        lunes = None if self.lunes is None else factor * self.lunes
        return replace(self, centre=factor * self.centre, radius=radius, lunes=lunes)

    def result(self) -> Result:
        value, radius, note = float(self.centre) + 0.0, self.radius, self.doubt
        if radius is None:
            return Result(value, None, False, note, self.place)
        if self.lunes is not None:
            polygon = interval_text(value, float(radius))
            note = (
                note
                or f"The curves’ share is an estimate. For the polygon, {polygon} is guaranteed."
            )
            value += float(self.lunes.sum())
            radius += _SHARE_OF_LUNES * float(np.abs(self.lunes).sum())
        if not math.isfinite(value + radius):
            raise NoBound("The ± is too large for floating point.")
        return Result(value, float(radius), not note, note, self.place)


def action(loads: BestPair, function: BestPair) -> float:
    """Apply the loads of one pair to the v of another, with f linear on each triangle."""
    geometry, loading = loads.geometry, loads.loading
    inside = np.einsum("tkc,tkc->t", against_midpoints(loading.load), function.projection)
    outside = np.einsum("jbc,jbc->b", loading.boundary, function.traces) * is_loaded(geometry.laws)
    return float((geometry.mesh.areas * inside).sum() + (geometry.lengths * outside).sum())


def quantity_interval(primal: BestPair, adjoint: BestPair, doubt: str = "") -> Interval:
    """Enclose Q(u). With a `doubt`, the adjoint or the problem has no finite energy, and the
    product of the defects is estimated triangle by triangle.
    """
    centre = (
        action(adjoint, primal) + action(primal, adjoint) - primal.gradient.dot(adjoint.gradient)
    )
    radius = first_order_terms(primal, adjoint) + first_order_terms(adjoint, primal)
    rest = product_of_errors(primal.defect, slack(primal), adjoint.defect, slack(adjoint))
    if doubt:
        local = (primal.defects + primal.lifting) @ adjoint.defects
        rest = Interval(rest.centre, float(local), doubt)
    return Interval(centre, radius) + rest


def slack(pair: BestPair) -> float:
    """Bound the distance of D(u − v − z) from the projection of the defect onto test functions."""
    return pair.residual + float(np.linalg.norm(pair.lifting))


def product_of_errors(
    first: Field, first_slack: float, second: Field, second_slack: float
) -> Interval:
    """Enclose (P d + r, P d′ + r′) for an orthogonal projection P, since 2P − 1 keeps lengths."""
    a, b = first.norm(), second.norm()
    of_slack = first_slack * b + second_slack * a + first_slack * second_slack
    return Interval(first.dot(second) / 2, a * b / 2 + of_slack)


def first_order_terms(pair: BestPair, other: BestPair) -> float:
    """Bound what the centre misses of the data of `pair`, as the `other` pair weighs them."""
    return sum(
        term(pair, other) for term in (_load_term, _lifting_term, _quadrature_term, _rounding_term)
    )


def _load_term(pair: BestPair, other: BestPair) -> float:
    """The part of f that is not linear sees only the part of w that is not linear."""
    return LIU_CONSTANT * float((pair.geometry.diameters * pair.load_rests) @ other.bending)


def _lifting_term(pair: BestPair, other: BestPair) -> float:
    """This bounds ℓ′(z) − (Dz, Gw), since z has mean 0 on each edge, and ∇z on each triangle."""
    of_load = LIU_CONSTANT * pair.geometry.diameters * other.load_norms
    return float(pair.lifting @ (other.bending + of_load))


def _quadrature_term(pair: BestPair, other: BestPair) -> float:
    geometry, loading = pair.geometry, pair.loading
    on_edges = geometry.lengths * loading.boundary_doubt * is_loaded(geometry.laws)
    masses = loading.load_doubt + geometry.on_triangles(on_edges)
    return float(masses @ other.sizes + loading.stray_load * other.sizes.max())


def _rounding_term(pair: BestPair, other: BestPair) -> float:
    geometry = pair.geometry
    on_edges = np.abs(pair.loading.boundary).sum(axis=(0, 2)) * is_loaded(geometry.laws)
    loads = np.sqrt(geometry.mesh.areas) * pair.load_norms + geometry.on_triangles(
        geometry.lengths * on_edges
    )
    terms = loads @ other.sizes + pair.gradients @ other.gradients
    radius = float(geometry.rounding * terms + pair.blur @ other.forces)
    if other.solution.pressure is not None:  # v has the divergence that the solver leaves in u_T.
        divergence = np.einsum("tcc->t", pair.solution.gradient)
        radius += 2 * float(geometry.mesh.areas @ np.abs(divergence * other.solution.pressure))
    return radius
