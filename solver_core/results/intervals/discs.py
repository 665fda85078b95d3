"""The mean value formula: u(x₀) = ∫ q u + ∫ f·N over a disc round x₀ that lies in one material.

In the coordinates y, with t = |y − y₀|² / ρ², the weight q is a polynomial in t with integral 1.
The kernel N solves −ΔN = δ − q and vanishes outside the disc. For Stokes, q also has no second
moment, and N is turned into a divergence-free field.
"""

from functools import cache

import numpy as np
from numpy.polynomial import Polynomial

from solver_core.quadrature.cells import gauss_points
from solver_core.results.intervals.geometry import Geometry
from solver_core.runtime.parallel import over_ranges
from solver_core.values.arrays import Floats, Ints

ACCURACY = 1e-9
"""The integrals are right to this share. Cells as small as the next three give more than that."""
_INSIDE, _ON_RIM, _AT_CENTRE = 1 / 8, 1 / 32, 2.0**-20
_CELLS_AT_ONCE = 2_000
_QUARTERS = np.array([*((np.eye(3) + corner) / 2 for corner in np.eye(3)), (1 - np.eye(3)) / 2])


def largest_radius(geometry: Geometry, point: Floats, triangle: int) -> float:
    """Return the distance in y from a `point` in the `triangle` to the boundary or an interface."""
    mesh = geometry.mesh
    edges = np.append(mesh.boundary_edges, geometry.equation.coefficients.interfaces(mesh))
    to_y = np.linalg.inv(geometry.frames.roots[mesh.region_of_triangle[triangle]]).T
    starts, vectors = (
        (mesh.points[mesh.edges[edges, 0]] - point) @ to_y,
        mesh.edge_vectors(edges) @ to_y,
    )
    shares = (-(starts * vectors).sum(axis=1) / np.square(vectors).sum(axis=1)).clip(0, 1)
    return float(np.hypot(*(starts + shares[:, None] * vectors).T).min())


def disc_moments(
    geometry: Geometry, point: Floats, triangle: int, radius: float, component: int
) -> tuple[Floats, Floats]:
    """Return the moments of q and of N for one `component` of u, as `Loading.load` has them."""
    mesh, components = geometry.mesh, geometry.equation.components
    root = geometry.frames.roots[mesh.region_of_triangle[triangle]]
    points = (mesh.points - point) @ np.linalg.inv(root).T / radius
    owners, cells, shares = _cells(points[mesh.triangles])
    along, weights = gauss_points(np.array([[0.0, 1, 0, 0], [0, 0, 1, 1]])[..., None])
    rule, weights = np.column_stack([1 - along.sum(axis=0), *along]), 2 * weights[:, 0]

    def integrate(start: int, stop: int) -> tuple[Floats, Floats]:
        """Return the (2, c, n, 3) moments and the (2, c, n) variances on some cells."""
        own = cells[start:stop]
        corners = own @ points[mesh.triangles[owners[start:stop]]]
        values = _kernels(corners.transpose(2, 0, 1) @ rule.T, components, component)
        values[0] /= radius**2
        against_hats = values @ (weights[:, None] * rule)
        means = against_hats.sum(axis=3, keepdims=True)
        moments = means - 2 * np.einsum("fcnj,njk->fcnk", against_hats, own)
        return moments, np.square(values - means) @ weights

    found = over_ranges(integrate, len(owners), _CELLS_AT_ONCE)
    of_cells, variances = (np.concatenate(it, axis=2) for it in zip(*found, strict=True))
    loads = np.zeros((2, mesh.n_triangles, 3 * components + 1))
    uncovered = 1 - np.bincount(owners, shares, mesh.n_triangles)
    for kernel, own in np.ndindex(2, components):
        moments = [
            np.bincount(owners, shares * it, mesh.n_triangles) for it in of_cells[kernel, own].T
        ]
        mean = np.sum(moments, axis=0)
        spread = variances[kernel, own] + (of_cells[kernel, own].sum(axis=1) - mean[owners]) ** 2
        loads[kernel, :, own:-1:components] = np.transpose(moments)
        loads[kernel, :, -1] += (
            np.bincount(owners, shares * spread, mesh.n_triangles) + uncovered * mean**2
        )
    loads /= np.linalg.det(root)
    loads[..., -1] /= np.linalg.det(root)
    return loads[0], loads[1]


def _cells(corners: Floats) -> tuple[Ints, Floats, Floats]:
    """Quarter the triangles with the (T, 3, 2) `corners` where they meet the unit disc.

    Return each cell's triangle, its (n, 3, 3) barycentric corners, and its share of the area.
    """
    owners, found, share = np.arange(len(corners)), [], 1.0
    cells = np.broadcast_to(np.eye(3), (len(corners), 3, 3))
    while len(owners):
        middles = (corners[:, 0] + corners[:, 1] + corners[:, 2]) / 3
        reach = np.sqrt(np.square(corners - middles[:, None]).sum(axis=2).max(axis=1))
        distance = np.hypot(*middles.T)
        largest = np.where(distance + reach > 1, _ON_RIM, _INSIDE)
        largest = np.minimum(largest, np.maximum(distance / 2, _AT_CENTRE))
        meets, is_small = distance - reach < 1, 1.5 * reach <= largest
        done, due = meets & is_small, meets & ~is_small
        found.append((owners[done], cells[done], np.full(np.count_nonzero(done), share)))
        owners, share = np.repeat(owners[due], 4), share / 4
        cells = (_QUARTERS @ cells[due, None]).reshape(-1, 3, 3)
        corners = (_QUARTERS @ corners[due, None]).reshape(-1, 3, 2)
    owners, cells, shares = map(np.concatenate, zip(*found, strict=True))
    return owners, cells, shares


def _kernels(y: Floats, components: int, component: int) -> Floats:
    """Evaluate q and N for the unit disc at the (2, …) points `y`, as (2, c, …)."""
    t = np.clip(y[0] * y[0] + y[1] * y[1], 1e-300, 1)
    weight, regular, mean_of_regular = _polynomials(components)
    values = np.zeros((2, components, *t.shape))
    values[0, component] = weight(t)
    singular = np.log(t) / (-4 * np.pi)
    if components == 1:
        values[1, 0] = singular + regular(t)
    else:
        # N is (Δ − ∇∇) Φ for the radial Φ whose Laplacian is the scalar kernel.
        radial = (singular + 1 / (4 * np.pi) + mean_of_regular(t)) / 2
        tangential = singular + regular(t) - radial
        values[1] = (radial - tangential) * y * (y[component] / t)
        values[1, component] += tangential
    values *= t < 1
    return values


@cache
def _polynomials(components: int) -> tuple[Polynomial, Polynomial, Polynomial]:
    """Return q, the scalar kernel less its logarithm, and the mean of that over (0, t)."""
    t = Polynomial([0, 1])
    weight = (1 - t) ** 4 * (1 if components == 1 else 1 - 3.5 * t)
    weight /= np.pi * weight.integ()(1)
    regular = (np.pi * weight.integ() // t).integ(lbnd=1) / (4 * np.pi)
    return weight, regular, regular.integ() // t
