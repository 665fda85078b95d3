"""The integrals, means and extremes of the discrete solution, which are kept of each level."""

import numpy as np

from solver_core.estimate.true_error import energy_density
from solver_core.results.names import summary_quantities
from solver_core.results.solved_level import SolvedLevel
from solver_core.runtime.kernel import kernel
from solver_core.values.arrays import Floats, Ints, read_only


def summary_of(level: SolvedLevel) -> dict[str, float]:
    """Compute them by the names of their results. The extremes of u are those at the midpoints."""
    mesh, solution = level.mesh, level.solution
    u, gradient, regions = solution.u, solution.gradient, mesh.region_of_triangle
    arrays = (mesh.edges_of_triangle, mesh.areas, regions, read_only(u), read_only(gradient))
    areas, integrals, steepest_squared = _over_triangles(*arrays, len(mesh.region_names))

    edges = mesh.boundary_edges
    parts, lengths = mesh.part_of_edge[edges], np.hypot(*mesh.edge_vectors(edges).T)
    traces = list(u[edges].T)
    if solution.pressure is not None:
        traces.append(solution.pressure[mesh.triangles_of_edge[edges, 0]])
    along = [np.bincount(parts, lengths * trace) for trace in traces]
    length_of_part = np.bincount(parts, lengths)

    values = {
        "energy": energy_density(level.equation, mesh, gradient).sum(),
        "min": u.min(),
        "max": np.einsum("ec,ec->e", u, u).max() ** 0.5 if level.equation.is_stokes else u.max(),
        "max gradient": steepest_squared**0.5,
    }
    summary = {}
    for name, quantity in summary_quantities(level.equation, mesh).items():
        k, members = quantity.component, list(quantity.members)
        match quantity.kind:
            case "integral":
                value = integrals[k].sum()
            case "mean in":
                value = integrals[k][members[0]] / areas[members[0]]
            case "mean on":
                value = along[k][members[0]] / length_of_part[members[0]]
            case kind:
                value = values[kind]
        summary[name] = float(value)
    return summary


@kernel
def _over_triangles(
    edges_of_triangle: Ints,
    areas: Floats,
    region_of_triangle: Ints,
    u: Floats,
    gradient: Floats,
    n_regions: int,
) -> tuple[Floats, Floats, float]:
    """Compute the area of each region, the (c, regions) integrals of u, and the largest |∇u|²."""
    area_of_region, integrals = np.zeros(n_regions), np.zeros((u.shape[1], n_regions))
    steepest_squared = 0.0
    for t in range(len(areas)):
        region, squared = region_of_triangle[t], 0.0
        e0, e1, e2 = edges_of_triangle[t, 0], edges_of_triangle[t, 1], edges_of_triangle[t, 2]
        area_of_region[region] += areas[t]
        for c in range(u.shape[1]):
            integrals[c, region] += areas[t] * (u[e0, c] + u[e1, c] + u[e2, c])
            squared += gradient[t, c, 0] * gradient[t, c, 0] + gradient[t, c, 1] * gradient[t, c, 1]
        steepest_squared = max(steepest_squared, squared)
    return area_of_region, integrals / 3, steepest_squared
