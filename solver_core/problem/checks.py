"""What is wrong with the data, found before the run."""

from dataclasses import replace

import numpy as np

from solver_core.errors import InputError, point_text
from solver_core.formula.fields import Vector, field_error
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.boundary_data import with_edges
from solver_core.problem.equation import Equation
from solver_core.problem.pieces import Pieces, outer_normals
from solver_core.quadrature.boundary_moments import boundary_moments, nonzero_data
from solver_core.quadrature.data import BoundaryData
from solver_core.quadrature.edge_intervals import edge_intervals
from solver_core.quadrature.points import edge_variables, evaluate, rounded
from solver_core.quadrature.poles import pole_inside, pole_on_boundary
from solver_core.quadrature.rules import GAUSS_POINTS, gauss
from solver_core.quadrature.samples import Samples
from solver_core.quadrature.triangle_moments import triangle_moments
from solver_core.values.arrays import Floats, Point

_QUADRATURE_DEFECT = 1e-5


def require_no_poles(nodes: Vector, field: str, subject: str, samples: Samples) -> None:
    """Refuse data that are not finite, or so singular that the norms of the method do not exist."""
    evaluate(nodes, samples.inside, field)
    if place := pole_inside(nodes, samples):
        message = f"{subject} is not finite at {{}}, and not square-integrable there."
        raise _pole_error(field, message, place, samples.mesh)


def require_no_boundary_poles(data_of_part: list[BoundaryData], samples: Samples) -> None:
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
    means, normals = boundary_moments(equation, mesh).mean, outer_normals(mesh)
    # Data that cannot be resolved have their own warning, and no integral to be refused by.
    allowance = np.inf if equation.unresolved else _QUADRATURE_DEFECT
    lengths, sizes = np.hypot(*normals.T), _boundary_sizes(equation, mesh)
    if equation.is_stokes:
        flux = (means * normals).sum(axis=1)
        for piece in np.flatnonzero(pieces.is_enclosed):
            here = pieces.of_boundary_edge == piece
            floor = 1e-6 * sizes[here].sum()
            if abs(flux[here].sum()) - floor > allowance * (np.abs(flux[here]).sum() + 1e-300):
                raise InputError(
                    f"The inflow is {-flux[here].clip(max=0).sum() + 0:.6g} but the outflow is "
                    f"{flux[here].clip(min=0).sum():.6g}. An incompressible flow needs them "
                    "equal, or a part of the boundary with free outflow.",
                    field="conditions",
                )
    if not pieces.is_unanchored.any():
        return []

    load = triangle_moments(replace(equation, exact_fields=()), mesh).load
    sources = mesh.areas[:, None] * load[:, :-1].reshape(mesh.n_triangles, 3, -1).sum(axis=1)
    integrand = equation.load_integrand
    size_of_f = max(float(integrand.norms[0].max()), float(np.abs(sources).sum()))
    for piece in np.flatnonzero(pieces.is_unanchored):
        here, inside = pieces.of_boundary_edge == piece, pieces.of_triangle == piece
        doubt = integrand.doubt * size_of_f + allowance * (size_of_f + sizes[here].sum() + 1e-300)
        for source, flux in zip(
            sources[inside].sum(axis=0), lengths[here] @ means[here], strict=True
        ):
            if abs(source + flux) > doubt:
                raise InputError(
                    "With flux conditions alone, a solution needs ∫f + ∫g = 0, but here "
                    f"∫f = {source:.6g} and ∫g = {flux:.6g}. Balance them, or prescribe u on "
                    "a part of the boundary.",
                    field="conditions",
                )
    return ["With flux conditions alone, u is fixed only up to a constant; its mean is set to 0."]


def _boundary_sizes(equation: Equation, mesh: Mesh) -> Floats:
    """(B,) ∫|g| over each boundary edge, which sets the scale of its quadrature error."""
    edges, (points, weights) = mesh.boundary_edges, gauss(GAUSS_POINTS)
    means = np.zeros(len(edges))
    for data, rows in nonzero_data(equation, mesh):
        intervals = edge_intervals(equation, mesh, data, edges[rows])
        own, along = edges[rows][intervals.row], intervals.along(points)
        variables = edge_variables(mesh, equation.constants, own, along)
        sizes = np.abs(evaluate(data.value, variables, data.field)).max(axis=0)
        means[rows] = np.bincount(intervals.row, intervals.width * (weights @ sizes))
    sizes = means * np.hypot(*mesh.edge_vectors(edges).T)
    return np.asarray(sizes)
