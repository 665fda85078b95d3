"""The load f of each region: its own source, or else the problem's f, examined before the run."""

import numpy as np

from solver_core.formula.fields import Vector
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.checks import require_no_poles
from solver_core.problem.curl import survey_rest
from solver_core.problem.formulas import Formulas, parse_problem
from solver_core.problem.manufactured import Manufactured
from solver_core.problem.statement import Problem, default_load
from solver_core.quadrature.integrand import Integrand
from solver_core.quadrature.samples import Samples
from solver_core.quadrature.survey import survey
from solver_core.values.arrays import Ints

Load = tuple[Vector, str]
"""A formula, and the field that it comes from"""


def loads_of_regions(
    problem: Problem, formulas: Formulas, solution: Manufactured | None, is_driven: bool, mesh: Mesh
) -> list[Load]:
    """`is_driven` says whether boundary data drive the solution, so that an empty f is 0."""
    sources = formulas.source_of_region
    if formulas.f:
        common = formulas.f, "f"
    elif solution:
        common = solution.load, "exact"
    else:
        is_driven |= not sources.keys().isdisjoint(mesh.region_names)
        text = "0" if is_driven else default_load(problem.pde, mesh.bounds)
        common = parse_problem(Problem(pde=problem.pde, f=text)).f or (), "f"
    return [
        (sources[name], f"source:{name}") if name in sources else common
        for name in mesh.region_names
    ]


def surveyed_loads(
    loads: list[Load], samples: Samples, resolution: float, *, is_pressure_robust: bool
) -> tuple[tuple[Integrand, ...], Ints, Samples]:
    """Survey each distinct formula where it holds. Return the integrands, the index of each
    region's, and the `samples` with more points where they have fine features.
    """
    regions = samples.mesh.region_of_triangle
    field_of = dict(reversed([loads[region] for region in np.unique(regions)]))
    index_of = {nodes: index for index, nodes in enumerate(field_of)}
    load_of_region = np.array([index_of.get(nodes, 0) for nodes, _ in loads])
    integrands, closer = [], samples
    for index, (nodes, field) in enumerate(field_of.items()):
        triangles = np.flatnonzero(load_of_region[regions] == index)
        own = samples.within(triangles)
        subject = "The f that follows from it" if field == "exact" else "It"
        require_no_poles(nodes, field, subject, own)
        integrand, found = (survey_rest if is_pressure_robust else survey)(
            nodes, field, own, resolution
        )
        integrands.append(integrand)
        new = slice(len(own.triangle_of_cell), None)
        closer = closer.with_cells(found.cells[:, :, new], triangles[found.triangle_of_cell[new]])
    return tuple(integrands), load_of_region, closer
