"""Integrals of the data over each triangle.

A few moments of f and of the exact solution give the load vector, the indicators and the true
error of any discrete solution. They depend on the triangle alone, so REFINE hands them on and
only new triangles are integrated.
"""

from dataclasses import dataclass, replace

import numpy as np

from solver_core.formula.evaluate import Program
from solver_core.mesh.refine import Refinement
from solver_core.mesh.triangulation import Mesh
from solver_core.quadrature.cells import areas, cells_of
from solver_core.quadrature.data import Data
from solver_core.quadrature.points import region_variables, require_finite, triangle_variables
from solver_core.quadrature.rules import (
    MOST_SPLITS,
    Rule,
    by_splits,
    corner_rule,
    layers_within,
    triangle_rule,
)
from solver_core.quadrature.side_moments import side_moments
from solver_core.quadrature.subdivision import Integrals, integrate
from solver_core.runtime.kernel import kernel
from solver_core.runtime.parallel import parallel_map
from solver_core.values.arrays import Bools, Floats, FrozenArrays, Ints

_POINTS_AT_ONCE = 50_000
"""With fewer, threads would spend their time handing each other the GIL."""
_MOST_SINGULAR_TRIANGLES = 500


@dataclass(frozen=True, eq=False)
class TriangleMoments(FrozenArrays):
    """For T triangles and c components of u. ⨍ is the mean over a triangle."""

    load: Floats
    """(T, 3c + 1): ⨍ f φ_k for the basis functions of its three edges, then ⨍ |f − f_T|²"""
    exact: Floats
    """(T, n + 2): the means of the n exact fields, then ⨍ |A^½(∇u − mean)|² and ⨍ |p − mean|²;
    no columns without an exact solution"""
    is_singular: Bools
    """(V,) the vertices at which an exact field is not finite"""
    curl: "TriangleMoments | None" = None
    """Those of `Data.curl`"""
    sides: Floats | None = None
    """The `side_moments`, if there are `Data.breaks`"""


def triangle_moments(given: Data, mesh: Mesh) -> TriangleMoments:
    """Integrate the load and the exact solution over each triangle of `mesh`."""
    fields = len(given.exact_fields)
    load = np.empty((mesh.n_triangles, 3 * given.components + 1))
    exact = np.empty((mesh.n_triangles, fields + 2 if fields else 0))
    is_singular = _singular_vertices(given, mesh.points)
    triangles = np.arange(mesh.n_triangles)
    _integrate(given, mesh, triangles, load, exact, is_singular)
    curl = triangle_moments(given.curl, mesh) if given.curl else None
    sides = side_moments(given, mesh, triangles) if given.breaks else None
    return TriangleMoments(load, exact, is_singular, curl, sides)


def refined_moments(
    given: Data, coarse: TriangleMoments, refinement: Refinement
) -> TriangleMoments:
    """Compute the moments on `refinement.mesh`, and keep those of unchanged triangles."""
    mesh, parent = refinement.mesh, refinement.parent_of_triangle
    has_sibling = np.zeros(len(parent), dtype=bool)
    has_sibling[1:] = parent[1:] == parent[:-1]
    has_sibling[:-1] |= has_sibling[1:]
    load, exact = parallel_map(lambda rows: rows.take(parent, axis=0), [coarse.load, coarse.exact])
    new_points = mesh.points[len(coarse.is_singular) :]
    is_singular = np.append(coarse.is_singular, _singular_vertices(given, new_points))
    new = np.flatnonzero(has_sibling)
    _integrate(given, mesh, new, load, exact, is_singular)
    curl, sides = None, None
    if coarse.curl and given.curl:
        curl = refined_moments(given.curl, coarse.curl, refinement)
    if coarse.sides is not None:
        sides = coarse.sides.take(parent, axis=0)
        sides[new] = side_moments(given, mesh, new)
    return TriangleMoments(load, exact, is_singular, curl, sides)


def _chunks(points: int) -> int:
    """Choose an even number of chunks for the threads, or one if there are too few points."""
    return 1 if 4 * points < _POINTS_AT_ONCE else 2 * -(-points // (2 * _POINTS_AT_ONCE))


def _singular_vertices(given: Data, points: Floats) -> Bools:
    program = Program(given.exact_fields)
    chunks = np.array_split(points, _chunks(len(points)))
    finite = parallel_map(
        lambda chunk: np.isfinite(program({"x": chunk[:, 0], "y": chunk[:, 1]})).all(axis=0), chunks
    )
    return ~np.concatenate(finite)


def _integrate(
    given: Data, mesh: Mesh, triangles: Ints, load: Floats, exact: Floats, is_singular: Bools
) -> None:
    """Fill the rows `triangles` of `load` and `exact`."""
    if len(given.loads) > 1:
        load_of_triangle = given.load_of_region[mesh.region_of_triangle[triangles]]
        for index in np.unique(load_of_triangle):
            own, rows = replace(given, loads=(given.loads[index],)), load_of_triangle == index
            _integrate(own, mesh, triangles[rows], load, exact, is_singular)
        return
    components = given.components
    both = Program(given.only_load.nodes + given.exact_fields)

    def fill(task: tuple[Rule, Ints]) -> None:
        rule, rows = task
        variables = triangle_variables(mesh, given.constants, rows, rule.barycentric)
        values = both(variables)
        f = require_finite(values[:components], variables, given.only_load.field)
        load[rows] = _load_moments(f, rule).T
        if given.exact_fields:
            exact[rows] = _exact_moments(values[components:], variables, rule).T

    tasks = []
    resolution = np.inf if _is_constant(both) else given.resolution
    for splits, group in by_splits(np.sqrt(mesh.areas[triangles]), resolution, MOST_SPLITS):
        rule = triangle_rule(splits)
        chunks = _chunks(len(group) * len(rule.weights))
        tasks += [
            (rule, rows) for rows in np.array_split(triangles[group], min(chunks, len(group)))
        ]
    parallel_map(fill, tasks)

    subdivided = _integrate_delicate(given, mesh, triangles, load, exact)
    if is_singular.any():
        touching = triangles[_touches(mesh.triangles, triangles, is_singular)]
        touching = np.setdiff1d(touching, subdivided)
        # More than these come from a singular line, which a corner rule does not resolve.
        for triangle in touching[:_MOST_SINGULAR_TRIANGLES]:
            exact[triangle] = _singular_moments(given, mesh, triangle, is_singular)


def _integrate_delicate(
    given: Data, mesh: Mesh, triangles: Ints, load: Floats, exact: Floats
) -> Ints:
    """Replace the rows in which the plain rule misses something.

    Returns those of `exact` that were subdivided deeply enough to need no corner rule.
    """
    of_load, of_exact = given.only_load, given.exact_integrand
    of_exact = of_exact if given.exact_fields else None
    if not (of_load.delicate or (of_exact and of_exact.delicate)):
        return triangles[:0]
    cells, sizes = cells_of(mesh, triangles), np.sqrt(mesh.areas[triangles])
    is_delicate = of_load.is_delicate(cells, sizes)
    if is_delicate.any():
        rows, some = triangles[is_delicate], cells[:, :, is_delicate]
        materials = region_variables(mesh, given.constants, rows)
        load[rows] = _load_from(integrate(of_load, some, materials), some).T
    if of_exact is None:
        return triangles[:0]
    # The survey of ∇u leaves singular vertices to `corner_rule`; what hides there shows in f.
    is_delicate |= of_exact.is_delicate(cells, sizes)
    rows = triangles[is_delicate]
    if len(rows):
        materials = region_variables(mesh, given.constants, rows)
        found = integrate(of_exact, cells[:, :, is_delicate], materials)
        count, squares = len(given.exact_fields), found.variance
        mixed = (squares[2] - squares[0] - squares[1]) / 2
        exact[rows] = _exact_rows(found.mean[:count], squares[:count], mixed, materials).T
    return triangles[is_delicate & (sizes > 2.0**36 * of_exact.thinnest)]


def _load_from(found: Integrals, cells: Floats) -> Floats:
    """Turn integrals over cells into (3c + 1, n) moments of the load.

    The basis function of edge k is 1 − 2λ_k, and λ₁ and λ₂ vanish at vertex 0.
    """
    (ax, bx), (ay, by) = cells[:, 1:3] - cells[:, :1]
    along_x, along_y = found.moment / areas(cells)
    first, second = along_x * by - along_y * bx, along_y * ax - along_x * ay
    against_basis = (first + second - found.mean, found.mean - first, found.mean - second)
    return np.vstack([*against_basis, found.variance.sum(axis=0)])


def _is_constant(program: Program) -> bool:
    return all(root.value is not None for root in program.roots)


def _singular_moments(given: Data, mesh: Mesh, triangle: int, is_singular: Bools) -> Floats:
    vertices = mesh.triangles[triangle]
    size = np.sqrt(mesh.areas[triangle])
    # Closer to a vertex than this, a point rounds onto it or its powers underflow.
    nearest = np.maximum(2.0**-48 * np.abs(mesh.points[vertices]).max(axis=1), 1e-74)
    layers = [layers_within(nearest[k] / size) if is_singular[vertices[k]] else 2 for k in range(3)]
    rule = corner_rule(tuple(layers))
    variables = triangle_variables(mesh, given.constants, np.array([triangle]), rule.barycentric)
    return _exact_moments(Program(given.exact_fields)(variables), variables, rule)[:, 0]


def _load_moments(f: Floats, rule: Rule) -> Floats:
    """Compute the (3c + 1, n) moments of the load from the (c, Q, n) values of f."""
    against_basis = (rule.weights * (1 - 2 * rule.barycentric.T)) @ f
    deviation = f - (rule.weights @ f)[:, None]
    deviation *= deviation
    variance = (rule.weights @ deviation).sum(axis=0)
    return np.vstack([*against_basis.transpose(1, 0, 2), variance])


def _exact_moments(fields: Floats, variables: dict[str, Floats], rule: Rule) -> Floats:
    """Compute the (fields + 2, n) moments of the exact solution from its (fields, Q, n) values."""
    means = rule.weights @ require_finite(fields, variables, "exact")
    deviation = fields - means[:, None]
    squares = rule.weights @ (deviation * deviation)
    mixed = rule.weights @ (deviation[0] * deviation[1]) if len(fields) == 2 else squares[0]
    return _exact_rows(means, squares, mixed, variables)


def _exact_rows(
    means: Floats, squares: Floats, mixed: Floats, variables: dict[str, Floats]
) -> Floats:
    """Assemble the moments from the fields' means, variances and, for Poisson, covariance."""
    if len(means) == 2:
        of_gradient = (
            variables["a00"] * squares[0]
            + 2 * variables["a01"] * mixed
            + variables["a11"] * squares[1]
        )
    else:
        of_gradient = variables["a00"] * squares[:4].sum(axis=0)
    return np.vstack([means, of_gradient, squares[4:].sum(axis=0)])


@kernel
def _touches(triangles: Ints, rows: Ints, is_singular: Bools) -> Bools:
    touches = np.empty(len(rows), dtype=np.bool_)
    for i, t in enumerate(rows):
        a, b, c = triangles[t, 0], triangles[t, 1], triangles[t, 2]
        touches[i] = is_singular[a] | is_singular[b] | is_singular[c]
    return touches
