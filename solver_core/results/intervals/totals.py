"""The flux through some boundary parts, and the force on them."""

from dataclasses import replace

import numpy as np

from solver_core.errors import point_text
from solver_core.mesh.triangulation import NONE
from solver_core.problem.boundary_data import blur_of
from solver_core.problem.pieces import outer_normals
from solver_core.quadrature.data import Law
from solver_core.results.bound.element import midpoints_of_sides
from solver_core.results.bound.reasons import NoBound
from solver_core.results.intervals.interval import Interval
from solver_core.results.intervals.loading import is_loaded
from solver_core.results.intervals.pairs import BestPair
from solver_core.results.intervals.pressure import linear_pressure
from solver_core.results.intervals.problems import Problems
from solver_core.results.names import Quantity
from solver_core.values.arrays import Bools, Floats

_PARALLEL = 1e-14
_SAFETY = 2


def total(problems: Problems, quantity: Quantity) -> Interval:
    is_chosen = np.isin(problems.geometry.parts, quantity.members)
    if not problems.equation.is_stokes:
        return _outflow(problems, is_chosen, 0)
    if quantity.component == 0:
        return _volume_flux(problems, is_chosen)
    component = quantity.component - 1
    if (problems.geometry.laws[is_chosen] == Law.SLIP).any():
        raise NoBound("The force on a slip side has no adjoint that keeps the condition.")
    return _outflow(problems, is_chosen, component) + _transposed_stress(
        problems, is_chosen, component
    )


def _outflow(problems: Problems, is_chosen: Bools, component: int) -> Interval:
    """Enclose −∫ (A∇u − pI) n. Where that is not given, the adjoint is 1 on the chosen edges."""
    mesh, laws, curves = problems.mesh, problems.geometry.laws, problems.curves
    conductors = problems.equation.conductors(mesh)
    if np.isin(conductors[~is_chosen], conductors[is_chosen & (conductors != NONE)]).any():
        raise NoBound("Only the total flux of a conductor is known, not the share of one side.")
    is_given = is_chosen & is_loaded(laws)
    given = problems.data_integral(-1.0 * is_given, component)
    if curves:
        grows = is_given.copy()
        for data, rows in problems.equation.on_boundary(mesh):
            grows[rows] &= not data.total
        given += problems.data_on_curves(
            curves.along(grows * -problems.loading.boundary[0, :, component])
        )
    if (is_given == is_chosen).all():
        return given

    loading, is_dirichlet = problems.blank(), laws == Law.DIRICHLET
    loading.boundary[0, is_chosen & ~is_given, component] = 1.0
    ends = mesh.edges[mesh.boundary_edges[is_dirichlet]].ravel()
    counts = np.bincount(ends, minlength=mesh.n_points)
    shares = np.bincount(ends, np.repeat(is_chosen[is_dirichlet], 2), mesh.n_points)
    loading.vertex_values[:, component] = shares / np.maximum(counts, 1)
    _require_finite(problems, mesh.points[(shares > 0) & (shares < counts)])
    if problems.equation.is_stokes:
        _require_no_net_flux(problems, is_chosen * outer_normals(mesh)[:, component])
    adjoint = problems.solver(loading)
    is_slip = laws == Law.SLIP
    crosses = np.abs(outer_normals(mesh)[:, component]) > _PARALLEL * problems.geometry.lengths
    if ((shares > 0) & (shares < counts)).any():
        doubt = "It ends on another side with prescribed values, so only their sum has a guarantee."
    elif shares[mesh.edges[mesh.boundary_edges[is_slip & crosses]]].any():
        doubt = "It ends on a slip side that this direction crosses, so it is an estimate."
    else:
        return given + problems.interval(adjoint)
    return given + problems.interval(adjoint, doubt) + _at_steps(problems, adjoint)


def _at_steps(problems: Problems, adjoint: BestPair) -> Interval:
    """Estimate the outflow that an adjoint weighs wrongly, since it ramps where it should step.

    On each edge it has the right mean, so only the slope of σ·n counts.
    """
    geometry, primal, mesh = problems.geometry, problems.primal, problems.mesh
    rows = np.flatnonzero(geometry.laws == Law.DIRICHLET)
    triangles, ramps = geometry.beside[rows], adjoint.traces[1, rows]
    facing = (geometry.own_side[rows] + np.array([[1], [2]])) % 3
    points = midpoints_of_sides(problems.equation.components)[facing]
    flux = sum(it.inside[points, :, :, triangles] for it in (primal.gradient, primal.defect))
    roots, normals = (
        geometry.frames.roots[mesh.region_of_triangle[triangles]],
        outer_normals(mesh)[rows],
    )
    through = np.einsum("nd,nde,knce->knc", normals, roots, flux)
    if problems.equation.is_stokes:
        through -= linear_pressure(problems)[triangles, facing, None] * normals
    errors = (primal.defects + primal.lifting) * geometry.root_stiffness
    radius = _SAFETY * float(np.abs(ramps).sum(axis=1) @ errors[triangles])
    return Interval(float(((through[0] - through[1]) * ramps).sum() / np.sqrt(3)), radius)


def _require_finite(problems: Problems, ends: Floats) -> None:
    for place in problems.equation.jumps:
        if (np.abs(ends - place).max(axis=1) <= 10 * blur_of(problems.mesh)).any():
            raise NoBound(
                f"The boundary values jump at its end {point_text(place)}, so this is in general "
                "infinite, and grows with each level."
            )


def _require_no_net_flux(problems: Problems, fluxes: Floats) -> None:
    pieces = problems.geometry.pieces
    net, gross = (
        np.bincount(pieces.of_boundary_edge, it) for it in (fluxes, problems.geometry.lengths)
    )
    if (pieces.is_enclosed & (np.abs(net) > problems.geometry.rounding * gross)).any():
        raise NoBound(
            "The flow is enclosed, so this depends on the constant in the pressure, which is open. "
            "Here the pressure has mean 0."
        )


def _transposed_stress(problems: Problems, is_chosen: Bools, component: int) -> Interval:
    """Enclose −∫ ν∇uᵀn. That is the change of u along each stretch, turned by a right angle."""
    mesh, geometry, viscosity = (
        problems.mesh,
        problems.geometry,
        problems.equation.problem.viscosity,
    )
    ends = mesh.edges[mesh.boundary_edges]
    signs = np.bincount(ends[is_chosen].ravel(), np.tile([-1, 1], is_chosen.sum()), mesh.n_points)
    vertices = np.flatnonzero(signs)
    is_near = (signs[ends] != 0).any(axis=1) & (geometry.laws == Law.DIRICHLET)
    if not np.isin(vertices, ends[is_near]).all():
        raise NoBound("This needs the velocity at an end of the side, where it is not prescribed.")
    values = problems.loading.vertex_values[vertices, 1 - component]
    radius = geometry.rounding * np.abs(problems.loading.boundary[:, is_near]).sum()
    if problems.loading.boundary[1:, is_near].any():
        # The data are sampled a little way from the vertex, and the lifting sees what that misses.
        radius += problems.primal.lifting[geometry.beside[is_near]].sum() / np.sqrt(viscosity)
    change = Interval(
        float(signs[vertices] @ values), float(radius), problems.doubt if len(vertices) else ""
    )
    return viscosity * (1 - 2 * component) * change


def _volume_flux(problems: Problems, is_chosen: Bools) -> Interval:
    """Enclose ∫ u·n. It is 0 on slip sides. On outflows, the adjoint has the load n."""
    geometry, curves = problems.geometry, problems.curves
    normals = outer_normals(problems.mesh) / geometry.lengths[:, None]
    is_given, is_open = (is_chosen & (geometry.laws == law) for law in (Law.DIRICHLET, Law.NEUMANN))
    flux = sum(
        (problems.data_integral(is_given * normals[:, k], k) for k in range(2)), Interval(0.0)
    )
    has_offset = (is_given | is_open) & problems.is_anchored[geometry.beside]
    of_offset = has_offset * geometry.lengths * (normals @ problems.equation.offset)
    flux += Interval(float(of_offset.sum()), geometry.rounding * float(np.abs(of_offset).sum()))
    if curves:
        stretching = (problems.loading.boundary[1] * normals[:, ::-1]) @ (-1, 1) / geometry.lengths
        flux += problems.data_on_curves(curves.across(is_given * np.sqrt(12) * stretching))
    if not is_open.any():
        return flux
    loading = problems.blank()
    loading.boundary[0, is_open] = normals[is_open]
    adjoint = problems.solver(loading)
    lunes = curves.of_normal_flux(problems.primal, adjoint) if curves else None
    return flux + replace(problems.interval(adjoint), lunes=lunes)
