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
from solver_core.results.intervals.best_pair import BestPair
from solver_core.results.intervals.interval import Interval
from solver_core.results.intervals.loading import is_loaded
from solver_core.results.intervals.points import estimate_at
from solver_core.results.intervals.pressure import linear_pressure, overall_pressure_error
from solver_core.results.intervals.problems import Problems
from solver_core.results.names import Quantity
from solver_core.values.arrays import Bools, Floats, Ints

_PARALLEL = 1e-14


def total(problems: Problems, quantity: Quantity) -> Interval:
    is_chosen = np.isin(problems.geometry.parts, quantity.members)
    if not problems.equation.is_stokes:
        return _outflow(problems, is_chosen, 0)
    if quantity.component == 0:
        return _volume_flux(problems, is_chosen)
    component = quantity.component - 1
    transposed = _transposed_stress(problems, is_chosen, component)
    areas = outer_normals(problems.mesh)[:, component] * is_chosen
    pushes = areas * problems.ambient_pressure[problems.geometry.beside]
    ambient = Interval(float(pushes.sum()), problems.geometry.rounding * np.abs(pushes).sum())
    return _outflow(problems, is_chosen, component) + transposed + ambient


def _outflow(problems: Problems, is_chosen: Bools, component: int) -> Interval:
    """Enclose −∫ (A∇u − pI) n. Where that is not given, the adjoint is 1 on the chosen edges."""
    mesh, laws, curves = problems.mesh, problems.geometry.laws, problems.curves
    conductors = problems.equation.conductors(mesh)
    if np.isin(conductors[~is_chosen], conductors[is_chosen & (conductors != NONE)]).any():
        doubt = "Only the total flux of a conductor has a guarantee, not the share of one side."
        return _from_flux(problems, is_chosen, component, doubt)
    if (laws[is_chosen] == Law.SLIP).any():
        doubt = "The force on a slip side has only an estimate."
        return _from_flux(problems, is_chosen, component, doubt)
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
    areas = outer_normals(mesh)[:, component]
    if problems.equation.is_stokes and _is_pumping(problems, is_chosen * areas):
        doubt = "The flow is enclosed, so this depends on the constant in p. Here p has mean 0."
        return _from_flux(problems, is_chosen, component, doubt)
    adjoint = problems.solver(loading)
    is_slip = laws == Law.SLIP
    crosses = np.abs(areas) > _PARALLEL * problems.geometry.lengths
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
    rows = np.flatnonzero(problems.geometry.laws == Law.DIRICHLET)
    ramps, (through, errors) = adjoint.traces[1, rows], _normal_flux(problems, rows)
    radius = float(np.abs(ramps).sum(axis=1) @ errors) / 2
    return Interval(float(((through[1] - through[2]) * ramps).sum() / np.sqrt(3)), radius)


def _from_flux(problems: Problems, is_chosen: Bools, component: int, doubt: str) -> Interval:
    """Estimate the outflow as that of σ, where no adjoint stands for it."""
    mesh, rows = problems.mesh, np.flatnonzero(is_chosen)
    _require_finite(problems, mesh.points[mesh.edges[mesh.boundary_edges[rows]].ravel()])
    through, errors = _normal_flux(problems, rows)
    radius = 2 * np.linalg.norm(errors) + problems.geometry.rounding * np.abs(through[0]).sum()
    if problems.equation.is_stokes:
        radius += abs(outer_normals(mesh)[rows, component].sum()) * overall_pressure_error(problems)
    if problems.curves:
        stretches = problems.curves.along(is_chosen / problems.geometry.lengths)
        radius += stretches.sum() * np.abs(through[0]).max()
    return Interval(-float(through[0, :, component].sum()), float(radius), doubt)


def _normal_flux(problems: Problems, rows: Ints) -> tuple[Floats, Floats]:
    """Return |S| σ n for n boundary edges, and an estimate of its error on each.

    It is (3, n, c): at the midpoint of the edge, and of the sides that face its start and its end.
    """
    geometry, primal, mesh = problems.geometry, problems.primal, problems.mesh
    triangles, normals = geometry.beside[rows], outer_normals(mesh)[rows]
    sides = (geometry.own_side[rows] + np.arange(3)[:, None]) % 3
    points = midpoints_of_sides(problems.equation.components)[sides]
    flux = sum(it.inside[points, :, :, triangles] for it in (primal.gradient, primal.defect))
    roots = geometry.frames.roots[mesh.region_of_triangle[triangles]]
    through = np.einsum("nd,nde,knce->knc", normals, roots, flux)
    if problems.equation.is_stokes:
        through -= linear_pressure(problems)[triangles, sides, None] * normals
    return through, (primal.local_errors * geometry.root_stiffness)[triangles]


def _require_finite(problems: Problems, ends: Floats) -> None:
    for place in problems.equation.jumps:
        if (np.abs(ends - place).max(axis=1) <= 10 * blur_of(problems.mesh)).any():
            raise NoBound(
                f"The boundary values jump at its end {point_text(place)}, so this is in general "
                "infinite, and grows with each level."
            )


def _is_pumping(problems: Problems, fluxes: Floats) -> bool:
    """Tell whether the (B,) `fluxes` would change the volume of an enclosed piece."""
    pieces, lengths = problems.geometry.pieces, problems.geometry.lengths
    net, gross = (np.bincount(pieces.of_boundary_edge, it) for it in (fluxes, lengths))
    return bool((pieces.is_enclosed & (np.abs(net) > problems.geometry.rounding * gross)).any())


def _transposed_stress(problems: Problems, is_chosen: Bools, component: int) -> Interval:
    """Enclose −∫ ν∇uᵀn. That is the change of u along each stretch, turned by a right angle."""
    mesh, geometry = problems.mesh, problems.geometry
    viscosity = problems.equation.problem.viscosity
    ends = mesh.edges[mesh.boundary_edges]
    signs = np.bincount(ends[is_chosen].ravel(), np.tile([-1, 1], is_chosen.sum()), mesh.n_points)
    is_near = (signs[ends] != 0).any(axis=1) & (geometry.laws == Law.DIRICHLET)
    is_given = np.isin(np.arange(mesh.n_points), ends[is_near])
    radius = geometry.rounding * np.abs(problems.loading.boundary[:, is_near]).sum()
    if problems.loading.boundary[1:, is_near].any():
        # The data are sampled a little way from the vertex, and the lifting sees what that misses.
        radius += problems.primal.lifting[geometry.beside[is_near]].sum() / np.sqrt(viscosity)
    given = (signs * is_given) @ problems.loading.vertex_values[:, 1 - component]
    change = Interval(float(given), float(radius), problems.doubt if signs.any() else "")
    doubt = "This needs the velocity at an end of the side, which has only an estimate."
    for vertex in np.flatnonzero(signs * ~is_given):
        triangles, corners = np.nonzero(mesh.triangles == vertex)
        at_end = estimate_at(
            problems, triangles, np.eye(3)[corners], np.eye(2)[1 - component], doubt
        )
        change += float(signs[vertex]) * at_end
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
