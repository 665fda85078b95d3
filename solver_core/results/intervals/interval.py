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
from solver_core.results.intervals.best_pair import BestPair
from solver_core.results.intervals.loading import against_midpoints, is_loaded
from solver_core.results.result import Result, interval_text
from solver_core.values.arrays import Floats, Point

_SHARE_FOR_ESTIMATES = 0.2
"""The terms of the triangles have both signs. This and the like factors of other estimates are set
by manufactured and by singular solutions, so that about 99 in 100 errors are covered."""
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
    product of the errors is estimated triangle by triangle.
    """
    centre = (
        action(adjoint, primal) + action(primal, adjoint) - primal.gradient.dot(adjoint.gradient)
    )
    share = _SHARE_FOR_ESTIMATES if doubt else 1.0
    radius = first_order_terms(primal, adjoint, share) + first_order_terms(adjoint, primal, share)
    if not doubt:
        return Interval(centre, radius) + product_of_errors(error_of(primal), error_of(adjoint))
    local = share * float(primal.local_errors @ adjoint.defects)
    return Interval(centre + primal.defect.dot(adjoint.defect) / 2, radius + local, doubt)


@dataclass(frozen=True, eq=False)
class Error:
    """The field P (d + ξ) + r, where P is the orthogonal projection onto the test functions."""

    defect: Field
    defects: Floats
    """(T,) the norm of d on each triangle and its convection edges"""
    data_terms: Floats
    """(T,) at least that of ξ"""
    allowance: float
    """At least the norm of r"""

    @property
    def size(self) -> float:
        """This is at least ‖d + ξ‖."""
        return float(np.linalg.norm(self.defects + self.data_terms))


def error_of(pair: BestPair) -> Error:
    """Describe D(u − v − z) for the solution u of the data of the `pair`."""
    return Error(pair.defect, pair.defects, pair.data_terms + pair.lifting, pair.allowance)


def product_of_errors(first: Error, second: Error) -> Interval:
    """Enclose the product. (P a, P b) is ½ (a, b) ± ½ ‖a‖ ‖b‖, since 2P − 1 keeps lengths."""
    of_data = (
        first.data_terms @ (second.defects + second.data_terms) + first.defects @ second.data_terms
    )
    a, b = first.size, second.size
    allowed = first.allowance * b + second.allowance * a + first.allowance * second.allowance
    return Interval(first.defect.dot(second.defect) / 2, float(a * b + of_data) / 2 + allowed)


def first_order_terms(pair: BestPair, other: BestPair, share: float = 1.0) -> float:
    """Bound what the centre misses of the data of `pair`, as the `other` pair weighs them.

    An estimate takes only a `share` of the two terms that are sums of worst cases.
    """
    of_mesh = share * (_load_term(pair, other) + _lifting_term(pair, other))
    return of_mesh + sum(
        term(pair, other) for term in (_quadrature_term, _rounding_term, _divergence_term)
    )


def _load_term(pair: BestPair, other: BestPair) -> float:
    """Bound the term of f that the centre misses, as the `other` pair weighs it.

    The part of f that is not linear sees only the part of w that is not linear.
    """
    return LIU_CONSTANT * float((pair.geometry.diameters * pair.load_rests) @ other.bending)


def _lifting_term(pair: BestPair, other: BestPair) -> float:
    """Bound ℓ′(z) − (Dz, Gw), using that z has mean 0 on each edge, and ∇z on each triangle."""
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
    return float(geometry.rounding * terms + pair.blur @ other.forces)


def _divergence_term(pair: BestPair, other: BestPair) -> float:
    """Bound the work of the `other` pair's pressure on the divergence of v.

    For Stokes, v has the divergence that the solver leaves in u_T. The pressure acts on it.
    """
    if other.solution.pressure is None:
        return 0.0
    divergence = np.einsum("tcc->t", pair.solution.gradient)
    return 2 * float(pair.geometry.mesh.areas @ np.abs(divergence * other.solution.pressure))
