"""One look at f or ∇u over the whole domain, before the run.

It finds where the plain rule misses something. Only there are triangles subdivided later, so smooth
data cost nothing on any level.
"""

from dataclasses import replace

import numpy as np

from solver_core.formula.enclosure import Enclosure
from solver_core.formula.evaluate import Program
from solver_core.formula.expression import in_order
from solver_core.formula.fields import Vector
from solver_core.quadrature import cells as geometry
from solver_core.quadrature.integrand import BoxSet, Integrand
from solver_core.quadrature.points import evaluate, region_variables, rounded
from solver_core.quadrature.rules import MOST_SPLITS, by_splits, skew_subtriangles, triangle_rule
from solver_core.quadrature.samples import Samples
from solver_core.quadrature.subdivision import TOLERANCE, Findings, Integrals, integrate, scales_of
from solver_core.values.arrays import Bools, Floats, Ints

_COARSE_GRID, _FINE_GRID = 16, 128
_CELLS = 500_000
"""How many cells are looked at for a formula of up to 60 operations"""
_CELLS_IF_UNRESOLVED = 256
_NEGLIGIBLE = 1e-8
_LEAST_MISS = 3e-7
_UNRESOLVED = (1e-3, 1e-2)
"""The shares of ∫|v| and of ∫v² that may lie in cells that were given up"""


def survey(
    nodes: Vector,
    field: str,
    samples: Samples,
    resolution: float,
    *,
    is_exact: bool = False,
    bounds: tuple[float, float, float, float] | None = None,
    least_norms: Floats | None = None,
) -> tuple[Integrand, Samples]:
    """Return the integrand, and the `samples` with more points where it has fine features.

    If the samples are those of a part of the domain, `bounds` are those of the whole. What is
    negligible is judged against the norms of the integrand, or against `least_norms` if larger.
    """
    mesh, bounds = samples.mesh, bounds or samples.mesh.bounds
    extent = float(np.ptp(np.reshape(bounds, (2, 2)), axis=0).max())
    # Where singular terms of f cancel, their rounding error would take over at a greater depth.
    thinnest = extent * 2.0 ** (-64 if is_exact else -50)
    norms = np.maximum(
        _sampled_norms(nodes, field, samples), 0 if least_norms is None else least_norms
    )
    integrand = Integrand(nodes, field, thinnest, 8 * resolution, norms)
    cells, triangles = _suspects(integrand, samples, resolution)
    if len(triangles) == 0:
        return integrand, samples

    constants = region_variables(mesh, samples.constants, triangles)
    budget = _CELLS / max(1, len(in_order(nodes)) / 60) + 8 * len(triangles)
    findings = Findings(integrand.norms.copy(), budget, np.full(len(triangles), np.inf))
    careful = integrate(integrand, cells, constants, findings)
    scales = scales_of(findings.norms)
    doubt, failure, worst = findings.doubts(len(triangles))
    is_unresolved = (failure.sum(axis=1) > _UNRESOLVED).any()

    miss, is_delicate = _misses(integrand, cells, constants, careful, scales, is_exact)
    if is_unresolved:
        is_delicate &= failure[0] < 100 * _LEAST_MISS
    examples, owners = findings.examples()
    # Each cell leaves at most one slight feature. They lie apart, so their energies add up.
    slight = np.hypot.reduce(np.minimum(doubt, TOLERANCE) + miss * ~is_delicate)
    integrand = replace(
        integrand,
        norms=findings.norms,
        most_cells=_CELLS_IF_UNRESOLVED if is_unresolved else _CELLS,
        delicate=BoxSet.around(bounds, cells[:, :, is_delicate], _FINE_GRID)
        if is_delicate.any()
        else None,
        plain_size=float(findings.finest[is_delicate].min(initial=np.inf)) / 2,
        doubt=float(np.where(is_delicate, doubt, doubt + miss).sum()),
        overlooked=float(slight * scales[0].max()),
        unresolved=rounded(worst, 1e-4 * extent) if is_unresolved else None,
    )
    return integrand, samples.with_cells(examples, triangles[owners])


def _sampled_norms(nodes: Vector, field: str, samples: Samples) -> Floats:
    """Estimate (2, r) ∫|v| and ∫v² from scattered points, without the few on a peak."""
    sizes = np.sort(np.abs(evaluate(nodes, samples.scattered, field)[:, 0]))
    sizes = np.minimum(sizes, sizes[:, -8:-7])
    return np.asarray(samples.mesh.areas.sum() * np.mean([sizes, sizes * sizes], axis=2))


def _suspects(integrand: Integrand, samples: Samples, resolution: float) -> tuple[Floats, Ints]:
    """Return the subcells on which a coarse grid cannot rule out roughness, and their triangles."""
    mesh = samples.mesh
    x, y = (np.linspace(mesh.bounds[k], mesh.bounds[k + 2], _COARSE_GRID + 1) for k in range(2))
    i, j = np.mgrid[:_COARSE_GRID, :_COARSE_GRID].reshape(2, -1)
    # The last box is the whole grid.
    left, right = np.append(x[i], x[0]), np.append(x[i + 1], x[-1])
    bottom, top = np.append(y[j], y[0]), np.append(y[j + 1], y[-1])
    boxes = {"x": np.array([left, right, right, left]), "y": np.array([bottom, bottom, top, top])}
    # No switch depends on A, so its largest entry shows what is rough.
    largest = max(values.max() for values in samples.constants.values())
    boxes |= dict.fromkeys(samples.constants, np.full(1, largest))
    weights = np.ones(len(integrand.nodes))
    rough = Enclosure(integrand.nodes)(boxes, np.zeros(len(left)), weights, "height").size
    with np.errstate(over="ignore"):
        mass = (right - left) * (top - bottom) * np.array([rough, rough * rough])
    is_rough = (mass > _NEGLIGIBLE * scales_of(integrand.norms)[:, :, None]).any(axis=(0, 1))
    box = np.array([[x[1] - x[0]], [y[1] - y[0]]])
    if not (is_rough[-1] and (is_rough[:-1].any() or box.min() < resolution)):
        return np.empty((2, 4, 0)), np.empty(0, dtype=int)

    rough_boxes = BoxSet.of_boxes(mesh.bounds, is_rough[:-1].reshape(_COARSE_GRID, _COARSE_GRID))
    found = []
    for splits, group in by_splits(np.sqrt(mesh.areas), resolution, MOST_SPLITS):
        corners = geometry.cells_of(mesh, group)[:, :3]
        subcells = (
            skew_subtriangles(splits)[:, [0, 1, 2, 2]].transpose(1, 0, 2).reshape(-1, 3) @ corners
        )
        subcells, triangles = subcells.reshape(2, 4, -1), np.tile(group, 4**splits)
        is_suspect = rough_boxes.meets(subcells) | (np.ptp(subcells, axis=1) > box).any(axis=0)
        found.append((subcells[:, :, is_suspect], triangles[is_suspect]))
    cells, triangles = (np.concatenate(column, axis=-1) for column in zip(*found, strict=True))
    return cells, triangles


def _misses(
    integrand: Integrand,
    cells: Floats,
    constants: dict[str, Floats],
    careful: Integrals,
    scales: Floats,
    is_exact: bool,
) -> tuple[Floats, Bools]:
    """Measure the share of ∫|v| that the plain rule misses on each cell, and if that matters."""
    rule, area = triangle_rule(0), geometry.areas(cells)
    offsets = rule.barycentric @ (cells - cells[:, :1])[:, :3]
    x, y = cells[:, :1] + offsets
    values = evaluate(integrand.nodes, {"x": x, "y": y} | constants, integrand.field)
    mean = rule.weights @ values
    moment = rule.weights @ (offsets[:, None] * values)
    of_mean = np.abs(mean - careful.mean)
    of_moment = np.abs(moment - careful.moment).max(axis=0) / np.ptp(cells, axis=1).max(axis=0)
    of_variance = np.abs(rule.weights @ (values - mean[:, None]) ** 2 - careful.variance)
    of_load, of_square = np.maximum(of_mean, of_moment), of_variance + of_mean**2
    with np.errstate(over="ignore"):
        miss, square_miss = area * np.array([of_load, of_square]) / scales[:, :, None]
    # A miss that is small beside the variation on the cell is ordinary quadrature error.
    if not is_exact:
        is_off = (miss > _LEAST_MISS) & (of_load > 3e-3 * np.sqrt(careful.variance))
        is_off |= (square_miss > 1e-5) & (of_square > 0.05 * careful.variance)
        return miss.max(axis=0), is_off.any(axis=0)
    # At a singular vertex, `corner_rule` serves.
    is_off = (square_miss > 1e-7) & (of_square > 0.3 * careful.variance)
    at_corners = Program(integrand.nodes)({"x": cells[0], "y": cells[1]} | constants)
    return miss.max(axis=0), is_off.any(axis=0) & np.isfinite(at_corners).all(axis=(0, 1))
