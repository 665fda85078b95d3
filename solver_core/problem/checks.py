"""What is wrong with the data, found before the run."""

from dataclasses import replace

import numpy as np

from solver_core.errors import InputError, point_text
from solver_core.formula.fields import Vector, field_error
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.boundary_data import with_edges
from solver_core.problem.equation import Equation
from solver_core.problem.pieces import Pieces, outer_normals
from solver_core.quadrature.boundary_moments import nonzero_data
from solver_core.quadrature.data import BoundaryData
from solver_core.quadrature.edge_intervals import edge_intervals
from solver_core.quadrature.points import edge_variables, evaluate, rounded
from solver_core.quadrature.poles import pole_inside, pole_on_boundary
from solver_core.quadrature.rules import GAUSS_POINTS, gauss
from solver_core.quadrature.samples import Samples
from solver_core.quadrature.triangle_moments import triangle_moments
from solver_core.quadrature.true_domain import boundary_integrals, load_integrals
from solver_core.values.arrays import Floats, Point

_QUADRATURE_DEFECT = 1e-5


def require_no_poles(nodes: Vector, field: str, subject: str, samples: Samples) -> None:
    """Refuse data that are not finite, or so singular that the norms of the method do not exist."""
    evaluate(nodes, samples.inside, field)
    if place := pole_inside(nodes, samples):
        message = f"{subject} is not finite at {{}}, and not square-integrable there."
        raise _pole_error(field, message, place, samples.mesh)


def require_no_boundary_poles(data_of_part: list[BoundaryData], samples: Samples) -> None:
    """Refuse boundary values that are unbounded, and fluxes that are not integrable."""
    mesh = samples.mesh
    for data, edges in with_edges(data_of_part, mesh):
        evaluate(data.value, samples.on_edges(edges), data.field)
        if place := pole_on_boundary(data, edges, samples):
            raise _pole_error(data.field, "The value is not finite at {}.", place, mesh)


def _pole_error(field: str, message: str, place: Point, mesh: Mesh) -> InputError:
    place = rounded(place, 1e-6 * float(np.sqrt(mesh.areas.sum())))
    return field_error(field, message.format(point_text(place)), place)


def require_compatible_data(equation: Equation, mesh: Mesh) -> list[str]:
    """Refuse a net flux into an enclosed flow, and unbalanced pure flux data. Returns warnings."""
    if equation.vanishes_on_boundary:
        return []
    pieces = Pieces.of(equation, mesh)
    if not (pieces.is_unanchored | (equation.is_stokes & pieces.is_enclosed)).any():
        return []
    # Where the mesh follows curves, the data must balance on those and not on this polygon.
    on_boundary, normals = boundary_integrals(equation, mesh), outer_normals(mesh)
    totals, flux = on_boundary.values[:, :-1], on_boundary.values[:, -1]
    # Data that cannot be resolved have their own warning, and no integral to be refused by.
    allowance = np.inf if equation.unresolved else _QUADRATURE_DEFECT
    sizes, crossing = _boundary_sizes(equation, mesh)
    sizes = np.maximum(sizes, np.abs(totals).max(axis=1))
    if equation.is_stokes:
        noise = 1e-3 * Samples(mesh, equation.constants).noise
        for piece in np.flatnonzero(pieces.is_enclosed):
            here = pieces.of_boundary_edge == piece
            # Fluid that moves along the boundary adds only its rounding error.
            floor = 1e-6 * crossing[here].sum() + noise * sizes[here].sum()
            floor += on_boundary.doubts[here, -1].sum()
            if abs(flux[here].sum()) - floor > allowance * (np.abs(flux[here]).sum() + 1e-300):
                true = flux[here] + normals[here] @ equation.offset
                raise InputError(
                    f"The inflow is {-true.clip(max=0).sum() + 0:.6g} but the outflow is "
                    f"{true.clip(min=0).sum():.6g}. An incompressible flow needs them "
                    "equal, or a part of the boundary with free outflow.",
                    field="conditions",
                )
    if not pieces.is_unanchored.any():
        return []

    has_conductor = (equation.conductors(mesh) != NONE).any()
    subject = f"With flux{' and floating' * bool(has_conductor)} conditions alone"
    load = triangle_moments(replace(equation, exact_fields=()), mesh).load
    in_triangles = load_integrals(equation, mesh, load)
    sources = in_triangles.values
    size_of_f = max(sum(it.norms[0].max() for it in equation.loads), np.abs(sources).sum())
    doubt_of_f = max(integrand.doubt for integrand in equation.loads)
    # The root of the mean square of f bounds its size on each piece.
    bounds = np.sqrt((sources**2).sum(axis=1) + mesh.areas**2 * load[:, -1])
    for piece in np.flatnonzero(pieces.is_unanchored):
        here, inside = pieces.of_boundary_edge == piece, pieces.of_triangle == piece
        size = min(size_of_f, bounds[inside].sum())
        doubt = doubt_of_f * size + allowance * (size + sizes[here].sum() + 1e-300)
        doubt += in_triangles.doubts[inside].sum() + on_boundary.doubts[here, :-1].sum()
        for source, total in zip(
            sources[inside].sum(axis=0), totals[here].sum(axis=0), strict=True
        ):
            if abs(source + total) > doubt:
                raise InputError(
                    f"{subject}, a solution needs ∫f + ∫g = 0, but here "
                    f"∫f = {source:.6g} and ∫g = {total:.6g}. Balance them, or prescribe u on "
                    "a part of the boundary.",
                    field="conditions",
                )
    return [f"{subject}, u is fixed only up to a constant; its mean is set to 0."]


def _boundary_sizes(equation: Equation, mesh: Mesh) -> Floats:
    """Compute (2, B) ∫|g| and ∫|g·n| over each boundary edge: the scales of quadrature errors."""
    edges, (points, weights) = mesh.boundary_edges, gauss(GAUSS_POINTS)
    means = np.zeros((2, len(edges)))
    for data, rows in nonzero_data(equation, mesh):
        intervals = edge_intervals(equation, mesh, data, edges[rows])
        own, along = edges[rows][intervals.row], intervals.along(points)
        variables = edge_variables(mesh, equation.constants, own, along)
        g = evaluate(data.value, variables, data.field)
        normal = g[0] * variables["nx"] + g[-1] * variables["ny"]
        for row, sizes in zip(means, (np.abs(g).max(axis=0), np.abs(normal)), strict=True):
            row[rows] = np.bincount(intervals.row, intervals.width * (weights @ sizes))
    return np.asarray(means * np.hypot(*mesh.edge_vectors(edges).T))
