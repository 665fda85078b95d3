"""What is wrong with the data, found before the run."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver_core.arrays import Bools, Floats, Ints, Point
from solver_core.errors import InputError, point_text
from solver_core.formula.evaluate import Program
from solver_core.formula.expression import ZERO
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.boundary_moments import boundary_moments, nonzero_data
from solver_core.problem.equation import BoundaryData, Equation, edge_variables, evaluate, rounded
from solver_core.problem.formulas import Vector, field_error
from solver_core.problem.pieces import Pieces, outer_normals
from solver_core.problem.poles import pole_inside, pole_on_boundary
from solver_core.problem.samples import Samples
from solver_core.problem.triangle_moments import triangle_moments

_MISMATCH = 1e-6
_QUADRATURE_DEFECT = 1e-5


def with_rounding_noise_removed(
    data_of_part: list[BoundaryData], exact: Vector | None, samples: Samples
) -> list[BoundaryData]:
    """Replace Dirichlet data such as sin(πx) by zero on the parts where they vanish."""
    mesh = samples.mesh
    parts = mesh.part_of_edge[mesh.boundary_edges]
    largest_on_part = np.zeros(len(data_of_part))
    scale = np.abs(evaluate(exact, samples.inside, "exact")).max() if exact else 0.0
    for data, here in _with_edges(data_of_part, mesh):
        if data.is_dirichlet:
            values = evaluate(data.value, samples.on_edges(mesh.boundary_edges[here]), data.field)
            np.maximum.at(largest_on_part, parts[here], np.abs(values).max(axis=(0, 1)))
            scale = max(scale, _typical_size(data.value, samples))
    noise = samples.noise * max(scale, largest_on_part.max())
    return [
        replace(data, value=(ZERO,) * len(data.value))
        if data.is_dirichlet and largest <= noise
        else data
        for data, largest in zip(data_of_part, largest_on_part, strict=True)
    ]


def _typical_size(nodes: Vector, samples: Samples) -> float:
    """The median size of boundary data inside the domain, where they need not be defined."""
    variables = {**samples.inside, "nx": np.zeros(1), "ny": np.zeros(1)}
    return float(np.median(np.nan_to_num(np.abs(Program(nodes)(variables)), posinf=0).max(axis=0)))


def require_no_poles(equation: Equation, samples: Samples) -> None:
    """Refuse data that are not finite, or so singular that the norms of the method do not exist."""
    mesh, field = samples.mesh, equation.load_field
    evaluate(equation.load, samples.inside, field)
    not_integrable = "is not finite at {}, and not square-integrable there."
    for nodes, owner, subject in (
        (equation.exact_fields[:4], "exact", "Its gradient"),
        (equation.exact_fields[4:], "exact_pressure", "It"),
        (equation.load, field, "It" if field == "f" else "The f that follows from it"),
    ):
        if place := pole_inside(nodes, samples):
            raise _pole_error(owner, f"{subject} {not_integrable}", place, mesh)


def require_no_boundary_poles(data_of_part: list[BoundaryData], samples: Samples) -> None:
    mesh = samples.mesh
    for data, here in _with_edges(data_of_part, mesh):
        edges = mesh.boundary_edges[here]
        evaluate(data.value, samples.on_edges(edges), data.field)
        if place := pole_on_boundary(data, edges, samples):
            raise _pole_error(data.field, "The value is not finite at {}.", place, mesh)


def _with_edges(
    data_of_part: list[BoundaryData], mesh: Mesh
) -> Iterator[tuple[BoundaryData, Bools]]:
    """Each distinct datum that is not zero, and which of `mesh.boundary_edges` have it."""
    index_of_data = {data: index for index, data in enumerate(dict.fromkeys(data_of_part))}
    index_of_part = np.array([index_of_data[data] for data in data_of_part])
    data_of_edge = index_of_part[mesh.part_of_edge[mesh.boundary_edges]]
    for data, index in index_of_data.items():
        if not data.is_zero and index in data_of_edge:
            yield data, data_of_edge == index


def _pole_error(field: str, message: str, place: Point, mesh: Mesh) -> InputError:
    place = rounded(place, 1e-6 * float(np.sqrt(mesh.areas.sum())))
    return field_error(field, message.format(point_text(place)), place)


def require_compatible_data(equation: Equation, mesh: Mesh) -> list[str]:
    """Refuse a net flux into an enclosed flow, and unbalanced pure flux data. Returns warnings."""
    if equation.vanishes_on_boundary:
        return []
    pieces = Pieces.of(equation, mesh)
    coarse, fine = (boundary_moments(equation, mesh, splits).mean for splits in (2, 5))
    normals = outer_normals(mesh)
    if equation.is_stokes:
        flux, rough_flux = (fine * normals).sum(axis=1), (coarse * normals).sum(axis=1)
        speed = np.hypot(*fine.T) * np.hypot(*normals.T)
        for piece in np.flatnonzero(pieces.is_enclosed):
            here = pieces.of_boundary_edge == piece
            if _is_real_defect(flux[here], rough_flux[here], 1e-12 * speed[here].sum()):
                raise InputError(
                    f"The inflow is {-flux[here].clip(max=0).sum() + 0:.6g} but the outflow is "
                    f"{flux[here].clip(min=0).sum():.6g}. An incompressible flow needs them "
                    "equal, or a part of the boundary with free outflow.",
                    field="conditions",
                )
    if not pieces.is_floating.any():
        return []

    lengths = np.hypot(*normals.T)[:, None]
    sources, rough_sources = (
        mesh.areas[:, None] * _mean_load(replace(equation, resolution=size), mesh)
        for size in (equation.resolution / 2, equation.resolution)
    )
    for piece in np.flatnonzero(pieces.is_floating):
        here, inside = pieces.of_boundary_edge == piece, pieces.of_triangle == piece
        terms = np.vstack([sources[inside], (lengths * fine)[here]])
        rough_terms = np.vstack([rough_sources[inside], (lengths * coarse)[here]])
        size = _mean_size(equation, mesh) * mesh.areas[inside].sum()
        for k in range(equation.components):
            if _is_real_defect(terms[:, k], rough_terms[:, k], _QUADRATURE_DEFECT * size):
                raise InputError(
                    "With flux conditions alone, a solution needs ∫f + ∫g = 0, but here "
                    f"∫f = {sources[inside, k].sum():.6g} and "
                    f"∫g = {(lengths * fine)[here, k].sum():.6g}. Balance them, or prescribe u on "
                    "a part of the boundary.",
                    field="conditions",
                )
    return ["With flux conditions alone, u is fixed only up to a constant; its mean is set to 0."]


def _mean_load(equation: Equation, mesh: Mesh) -> Floats:
    load = triangle_moments(replace(equation, exact_fields=()), mesh).load
    mean: Floats = load[:, :-1].reshape(mesh.n_triangles, 3, -1).sum(axis=1)
    return mean


def _mean_size(equation: Equation, mesh: Mesh) -> float:
    inside = Samples(mesh, equation.diffusion_of_region).inside
    return float(np.abs(evaluate(equation.load, inside, equation.load_field)).mean())


def _is_real_defect(terms: Floats, rough_terms: Floats, floor: float) -> bool:
    """Whether the sum of `terms` is more than the error of their quadrature."""
    uncertainty = 4 * np.abs(terms - rough_terms).sum() + _QUADRATURE_DEFECT * np.abs(terms).sum()
    return bool(abs(terms.sum()) > uncertainty + floor)


def jumps(equation: Equation, mesh: Mesh) -> list[str]:
    """A warning if the Dirichlet data jump, between two edges or along one."""
    edges = mesh.boundary_edges
    # Continuous data, even like r^0.1, differ clearly less at the second of these distances.
    distances = np.array([1e-6, 1e-12])
    limits = np.zeros((equation.components, 4, len(edges)))
    places: list[Point] = []
    scale = 0.0
    for data, rows in nonzero_data(equation, mesh):
        if data.is_dirichlet:
            along = np.concatenate([distances, 1 - distances])[:, None]
            limits[:, :, rows] = _values(equation, data, mesh, edges[rows], along)
            steps, largest = _steps_along(equation, data, mesh, edges[rows])
            places += steps
            scale = max(scale, largest)

    leaving = np.full(mesh.n_points, NONE)
    leaving[mesh.edges[edges, 0]] = np.arange(len(edges))
    following = leaving[mesh.edges[edges, 1]]
    wide, narrow = np.abs(limits[:, 2:] - limits[:, :2, following]).max(axis=0)
    is_dirichlet = equation.is_dirichlet(mesh)
    is_jump = (narrow > wide / 2) & (narrow > _MISMATCH * scale)
    corners = mesh.points[mesh.edges[edges[is_jump & is_dirichlet & is_dirichlet[following]], 1]]
    places = sorted((float(x), float(y)) for x, y in corners) + places
    if not places:
        return []
    named = " and ".join(map(point_text, places[:2]))
    more = f" and {len(places) - 2} more places" if len(places) > 2 else ""
    return [
        f"The boundary values jump at {named}{more}. Then u is not in H¹: the indicator there "
        "never falls and takes every mark. Ramp the values over a short stretch instead."
    ]


def _values(
    equation: Equation, data: BoundaryData, mesh: Mesh, edges: Ints, along: Floats
) -> Floats:
    variables = edge_variables(mesh, equation.diffusion_of_region, edges, along)
    return evaluate(data.value, variables, data.field)


def _steps_along(
    equation: Equation, data: BoundaryData, mesh: Mesh, edges: Ints
) -> tuple[list[Point], float]:
    """Close in on each edge's steepest stretch. Returns those that stay a step, and max |g|."""
    start, width = np.full(len(edges), 1e-6), 1 - 2e-6
    heights, largest = [], 0.0
    for _ in range(9):
        width /= 16
        g = _values(equation, data, mesh, edges, start + width * np.arange(17)[:, None])
        rises = np.abs(np.diff(g, axis=1)).max(axis=0)
        start = start + width * rises.argmax(axis=0)
        heights.append(rises.max(axis=0))
        largest = max(largest, float(np.abs(g).max()))
    is_step = (heights[-1] > heights[4] / 1.5) & (heights[-1] > _MISMATCH * largest)
    points = mesh.points[mesh.edges[edges, 0]] + start[:, None].round(9) * mesh.edge_vectors(edges)
    return [(float(x), float(y)) for x, y in points[is_step]], largest
