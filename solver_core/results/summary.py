"""The integrals, means and extremes of the discrete solution, which are kept of each level."""

import numpy as np

from solver_core.estimate.true_error import energy_density
from solver_core.results.names import summary_quantities
from solver_core.results.solved_level import SolvedLevel


def summary_of(level: SolvedLevel) -> dict[str, float]:
    """Return them by the names of their results. The extremes of u are those at the midpoints."""
    mesh, solution = level.mesh, level.solution
    u, gradient, regions = solution.u, solution.gradient, mesh.region_of_triangle
    sums = (own.take(mesh.edges_of_triangle) @ np.ones(3) for own in np.ascontiguousarray(u.T))
    integrals = [np.bincount(regions, own * mesh.areas) / 3 for own in sums]
    areas = np.bincount(regions, mesh.areas)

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
        "max gradient": np.einsum("tcd,tcd->t", gradient, gradient).max() ** 0.5,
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
