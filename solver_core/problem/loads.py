"""The load f of each region: its own source, or else the problem's f, examined before the run."""

import math
from dataclasses import replace

import numpy as np

from solver_core.formula.evaluate import Program
from solver_core.formula.fields import Vector
from solver_core.mesh.summary import components
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.checks import require_no_poles
from solver_core.problem.coefficients import Coefficients
from solver_core.problem.curl import survey_rest
from solver_core.problem.formulas import Formulas, parse_problem
from solver_core.problem.manufactured import Manufactured
from solver_core.problem.statement import Problem, default_load
from solver_core.quadrature.integrand import Integrand
from solver_core.quadrature.lunes import lune_triangles
from solver_core.quadrature.points import place_of_largest
from solver_core.quadrature.samples import Samples
from solver_core.quadrature.survey import survey
from solver_core.values.arrays import Bools, Floats, Ints

_ALIKE = 100
"""Materials whose A differ by less than this factor are surveyed together."""
_MOST_ISLANDS = 40

Load = tuple[Vector, str]
"""A formula, and the field that it comes from"""


def loads_of_regions(
    problem: Problem, formulas: Formulas, solution: Manufactured | None, is_driven: bool, mesh: Mesh
) -> list[Load]:
    """Return the load of each region. If boundary data or sources drive u, an empty f is 0."""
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
    loads: list[Load],
    coefficients: Coefficients,
    samples: Samples,
    resolution: float,
    *,
    is_pressure_robust: bool,
) -> tuple[tuple[Integrand, ...], Ints, Samples]:
    """Survey each distinct formula where it holds.

    Return the integrands, the index of each region's, and the `samples` with more points where
    they have fine features.
    """
    regions = samples.mesh.region_of_triangle
    material = np.floor(np.log(coefficients.least / coefficients.least.min()) / np.log(_ALIKE))
    field_of = dict(reversed([loads[region] for region in np.unique(regions)]))
    integrands: list[Integrand] = []
    load_of_region, closer = np.zeros(len(loads), dtype=int), samples

    def surveyed(nodes: Vector, triangles: Ints, least_norms: Floats | None = None) -> Integrand:
        nonlocal closer
        own, field, bounds = samples.within(triangles), field_of[nodes], samples.mesh.bounds
        if is_pressure_robust:
            integrand, found = survey_rest(nodes, field, own, resolution)
        else:
            integrand, found = survey(
                nodes, field, own, resolution, bounds=bounds, least_norms=least_norms
            )
        new = slice(len(own.triangle_of_cell), None)
        closer = closer.with_cells(found.cells[:, :, new], triangles[found.triangle_of_cell[new]])
        if samples.mesh.follows_curves and any(node.value is None for node in nodes):
            return _with_lunes(integrand, samples, triangles, resolution)
        return integrand

    for nodes, field in field_of.items():
        has_it = np.array([own == nodes for own, _ in loads])
        triangles = np.flatnonzero(has_it[regions])
        subject = "The f that follows from it" if field == "exact" else "It"
        require_no_poles(nodes, field, subject, samples.within(triangles))
        whole = surveyed(nodes, triangles)
        is_constant = all(node.value is not None for node in nodes)
        if coefficients.contrast < _ALIKE or is_constant or whole.unresolved:
            load_of_region[has_it] = len(integrands)
            integrands.append(whole)
            continue
        # A source that is weaker by the root of the contrast can have as much energy.
        least_norms = whole.norms * [[coefficients.contrast**-0.5], [1]]
        for own in np.unique(material[regions[triangles]]):
            is_alike = has_it & (material == own)
            islands = _islands(samples.mesh, is_alike[regions])
            load_of_region[is_alike] = len(integrands)
            integrands.append(_joined([surveyed(nodes, it, least_norms) for it in islands]))
    return tuple(integrands), load_of_region, closer


def _with_lunes(
    integrand: Integrand, samples: Samples, triangles: Ints, resolution: float
) -> Integrand:
    """Extend a survey of some `triangles` to the lunes that refinement will add to them.

    No indicator sees a source in there, so one that outweighs its lunes counts as unresolved.
    """
    mesh = samples.mesh
    lunes = lune_triangles(mesh, np.isin(np.arange(mesh.n_triangles), triangles))
    if lunes is None:
        return integrand
    beyond, found = survey(
        integrand.nodes,
        integrand.field,
        Samples(lunes, samples.constants),
        resolution,
        bounds=mesh.bounds,
    )
    area_ratio = lunes.areas.sum() / mesh.areas[triangles].sum()
    most = 0.01 + 30 * area_ratio if beyond.delicate else 10
    if not beyond.unresolved and beyond.norms[0].max() > most * integrand.norms[0].max():
        points = found.close if len(found.triangle_of_cell) else found.scattered
        sizes = np.nan_to_num(np.abs(Program(integrand.nodes)(points)))
        beyond = replace(beyond, unresolved=place_of_largest(sizes, points))
    if not (beyond.delicate or beyond.unresolved):
        return integrand
    norms = integrand.norms + beyond.norms
    return replace(_joined([integrand, beyond]), norms=norms, doubt=integrand.doubt)


def _islands(mesh: Mesh, is_chosen: Bools) -> list[Ints]:
    """List the connected sets of the chosen triangles, or all as one if they are very many."""
    pairs = mesh.triangles_of_edge[mesh.part_of_edge == NONE]
    island = components(mesh.n_triangles, *pairs[is_chosen[pairs].all(axis=1)].T)
    if len(labels := np.unique(island[is_chosen])) > _MOST_ISLANDS:
        return [np.flatnonzero(is_chosen)]
    return [np.flatnonzero(island == label) for label in labels]


def _joined(integrands: list[Integrand]) -> Integrand:
    """Combine the findings on several islands, so that each gets the care that it needs."""
    delicate = [item for item in integrands if item.delicate]
    boxes = None
    for item in delicate:
        boxes = item.delicate and item.delicate.joined(boxes)
    return replace(
        integrands[0],
        norms=np.min([item.norms for item in delicate or integrands], axis=0),
        most_cells=min(item.most_cells for item in integrands),
        delicate=boxes,
        plain_size=min(item.plain_size for item in integrands),
        doubt=max(item.doubt for item in integrands),
        overlooked=math.hypot(*(item.overlooked for item in integrands)),
        unresolved=next((item.unresolved for item in integrands if item.unresolved), None),
    )
