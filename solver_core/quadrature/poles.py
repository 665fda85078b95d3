"""Places where data grow without bound. Sample points miss them, so they are searched for."""

import numpy as np

from solver_core.formula.evaluate import Program
from solver_core.formula.expression import in_order
from solver_core.formula.fields import Vector
from solver_core.mesh.boundary import cross
from solver_core.mesh.triangulation import Mesh
from solver_core.quadrature.data import BoundaryData
from solver_core.quadrature.points import edge_variables
from solver_core.quadrature.samples import Samples
from solver_core.values.arrays import Floats, Ints, Point

_CELLS = 6
_GRID = np.mgrid[-1:1:7j, -1:1:7j].reshape(2, -1, 1)
_RAY_ANGLES = 0.1 + np.arange(16) * np.pi / 8
_RAYS = np.array([np.cos(_RAY_ANGLES), np.sin(_RAY_ANGLES)])


def pole_inside(nodes: Vector, samples: Samples) -> Point | None:
    """Find a point of the closed domain towards which `nodes` grow like 1/distance, or faster.

    Milder singularities are square-integrable at a point, and are the subject of this program.
    """
    if not may_be_unbounded(nodes):
        return None
    program, mesh = Program(nodes), samples.mesh
    x_min, y_min, x_max, y_max = mesh.bounds
    extent = max(x_max - x_min, y_max - y_min)

    def size(points: Floats) -> Floats:
        return _size(program, {"x": points[0], "y": points[1], **_first_material(samples)})

    points = np.stack([samples.inside["x"].ravel(), samples.inside["y"].ravel()])
    sizes = size(points)
    peaks = points[:, _largest_of_cells(points, sizes)]
    reach = extent / 20
    while reach > 1e-11 * extent and peaks.size:
        grid = peaks[:, None] + reach * _GRID
        values = size(grid)
        peaks = grid[:, values.argmax(axis=0), np.arange(peaks.shape[1])]
        peaks = peaks[:, values.max(axis=0) > 1.01 * np.median(values, axis=0)]
        reach /= 2.5
    for peak in peaks.T:
        far, near, nearest = (peak[:, None] + step * extent * _RAYS for step in (1e-4, 1e-6, 1e-8))
        blows_up = (size(near) > 98 * size(far)) & (size(nearest) > 50 * size(near))
        # Where singular terms cancel, their rounding error grows too, but stays small.
        blows_up &= size(near) > max(1e3 * np.median(sizes), 1e-3 * sizes.max())
        if any(_contains(mesh, point) for point in near[:, blows_up].T):
            return float(peak[0]), float(peak[1])
    return None


def pole_on_boundary(data: BoundaryData, edges: Ints, samples: Samples) -> Point | None:
    """Find a point of `edges` where Dirichlet data are unbounded, or a flux not integrable."""
    if not may_be_unbounded(data.value):
        return None
    program, mesh = Program(data.value), samples.mesh

    def size(along: Floats) -> Floats:
        near, far = (
            _size(program, edge_variables(mesh, samples.constants, edges, along, hairs=k))
            for k in (1, 2)
        )
        # Beside a singular corner, what vanishes on the boundary grows with the distance from it.
        return np.where(far > 1.2 * near, 0.0, near)

    steps = np.linspace(-1, 1, 33)[:, None]
    peaks, typical = np.full(len(edges), 0.5), np.median(size(0.5 + steps / 2.1), axis=0)
    for reach in 0.5 / 16.0 ** np.arange(12):
        grid = np.clip(peaks + reach * steps, 0, 1)
        peaks = grid[size(grid).argmax(axis=0), np.arange(len(edges))]
    for side in (-1, 1):
        along = peaks + side * np.array([1e-2, 1e-5, 1e-8, 1e-11])[:, None]
        values = size(np.clip(along, 0, 1))
        rises = np.diff(values, axis=0)
        # A logarithm rises equally at each step, a bounded power ever less, 1/distance 1000-fold.
        keeps_rising = rises[1:] > (0.95 if data.is_dirichlet else 900) * rises[:-1]
        is_pole = keeps_rising.all(axis=0) & (rises[0] > 1e-3 * typical)
        if is_pole.any():
            edge = int(np.argmax(is_pole))
            start, end = mesh.points[mesh.edges[edges[edge]]]
            x, y = start + peaks[edge] * (end - start)
            return float(x), float(y)
    return None


def order_along_line(nodes: Vector, place: Point, samples: Samples) -> float:
    """Find the α with which `nodes` grow like distance^−α towards a line through `place`, or 0.

    The line is looked for on three parallel cuts in x and three in y. A pole at a point lies on at
    most one of each three.
    """
    program, mesh = Program(nodes), samples.mesh
    extent = float(np.ptp(np.reshape(mesh.bounds, (2, 2)), axis=0).max())
    directions = np.repeat(np.eye(2), 3, axis=1)[:, None]
    apart = 1e-3 * extent * np.tile([-1, 0, 1], 2)
    peaks = np.reshape(place, (2, 1, 1)) + apart * directions[::-1]

    def size(steps: Floats) -> Floats:
        x, y = peaks + steps[:, None] * directions
        return _size(program, {"x": x, "y": y, **_first_material(samples)})

    for reach in 1e-2 * extent / 8.0 ** np.arange(16):
        steps = np.linspace(-reach, reach, 33)
        peaks = peaks + steps[size(steps).argmax(axis=0)] * directions
    distances = max(1e-10 * extent, 1e-12 * max(map(abs, place))) * np.array([1e4, 1e2, 1])
    orders = np.zeros(len(apart))
    for side in (-1, 1):
        first, second = np.diff(size(side * distances), axis=0)
        near = (peaks + side * distances[0] * directions)[:, 0]
        for cut in np.flatnonzero((first > 0) & (second > 1.1 * first)):
            if _contains(mesh, near[:, cut]):
                orders[cut] = max(orders[cut], np.log(second[cut] / first[cut]) / np.log(100))
    return float(np.median(orders.reshape(2, 3), axis=1).max())


def may_be_unbounded(nodes: Vector) -> bool:
    """Tell whether `nodes` have an operation with a pole, such as a division by a variable."""
    return any(
        node.operation in ("log", "tan", "atanh")
        or (node.operation == "/" and node.operands[1].value is None)
        or (node.operation == "^" and (node.operands[1].value or -1) < 0)
        for node in in_order(nodes)
    )


def _size(program: Program, variables: dict[str, Floats]) -> Floats:
    """Return the largest absolute value of the components, and 0 where they are not defined."""
    return np.asarray(np.nan_to_num(np.abs(program(variables))).clip(max=1e300).max(axis=0))


def _first_material(samples: Samples) -> dict[str, Floats]:
    """Return the constants of one region, for a search that crosses regions.

    The diffusion scales a pole, but hardly ever removes one.
    """
    return {name: samples.inside[name][:1] for name in samples.constants}


def _largest_of_cells(points: Floats, sizes: Floats) -> Ints:
    """Find the largest size in each cell of a coarse grid, so that no peak hides another."""
    shares = (points - points.min(axis=1)[:, None]) / np.ptp(points, axis=1)[:, None]
    column, row = np.minimum(shares * _CELLS, _CELLS - 1).astype(int)
    falling = np.argsort(-sizes)
    return falling[np.unique((column * _CELLS + row)[falling], return_index=True)[1]]


def _contains(mesh: Mesh, point: Floats) -> bool:
    """Tell whether `point` lies in the domain, by the winding number of the boundary."""
    start, end = mesh.points[mesh.edges[mesh.boundary_edges].T] - point
    return bool(np.arctan2(cross(start, end), (start * end).sum(axis=1)).sum() > np.pi)
