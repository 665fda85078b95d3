"""Whether a typed exact solution really solves the problem. If not, its error would mislead."""

import numpy as np

from solver_core.errors import point_text
from solver_core.formula.derivative import gradient
from solver_core.formula.evaluate import Program
from solver_core.formula.expression import apply, in_order
from solver_core.formula.fields import Vector
from solver_core.mesh.triangulation import NONE
from solver_core.problem.boundary_misfit import MISMATCH, misfit_on_boundary
from solver_core.problem.equation import Equation
from solver_core.problem.manufactured import Manufactured
from solver_core.quadrature.data import Law
from solver_core.quadrature.lunes import in_lunes
from solver_core.quadrature.points import evaluate, place_of_largest
from solver_core.quadrature.samples import Samples
from solver_core.values.arrays import Floats, Point

_MOST_CROSSINGS = 300
_TOO_STEEP = (
    "the exact solution is so steep along a line near {} that the f which follows from it is not "
    "square-integrable."
)


def exact_solution_mismatch(
    equation: Equation, solution: Manufactured, samples: Samples
) -> str | None:
    """Say where the typed exact solution fails to solve the problem, if it does."""
    load_of_triangle = equation.load_of_region[samples.mesh.region_of_triangle]
    for index, load in enumerate(equation.loads):
        own = samples.within(np.flatnonzero(load_of_triangle == index))
        if place := _misfit_of_load(load.nodes, solution, own):
            return f"the exact solution does not fit f at {point_text(place)}."
    if len(solution.fields) == 4 and any(data.law == Law.NEUMANN for data in equation.boundary):
        return "with f and a pseudo-traction or outflow, it needs the exact pressure too."
    if place := misfit_on_boundary(equation, solution, samples):
        return f"the exact solution does not fit the boundary data at {point_text(place)}."
    switches = _switches(solution.values + solution.fields)
    on_edges = _break_on_edges(equation, solution, samples, anywhere=bool(switches))
    return (
        on_edges
        or _break_in_cells(solution, switches, samples, samples.inside)
        or _break_in_cells(solution, switches, samples, samples.close)
    )


def _misfit_of_load(load: Vector, solution: Manufactured, samples: Samples) -> Point | None:
    residual = tuple(f - g for f, g in zip(load, solution.load, strict=True))
    terms = solution.load_terms
    if len(solution.fields) == 4:  # Without the pressure, the residual need only be a gradient.
        residual = (gradient(residual[0])[1] - gradient(residual[1])[0],)
        terms = tuple(entry for term in terms + load for entry in gradient(term))
    return samples.where_not_zero(residual, terms, MISMATCH)


def _switches(nodes: Vector) -> Vector:
    """List piecewise constant expressions that change wherever `nodes` change their branch."""
    switches = []
    for node in in_order(nodes):
        if node.operation in ("<", "<=", "sign", "floor"):
            switches.append(node)
        elif node.operation in ("angle", "atan2"):
            switches.append(apply("<", node.operands[0], 0))
    return tuple(switches)


def _break_on_edges(
    equation: Equation, solution: Manufactured, samples: Samples, *, anywhere: bool
) -> str | None:
    """Look for a jump of u or of its flux across an edge between regions, or across any edge."""
    mesh = samples.mesh
    first, second = mesh.region_of_triangle[mesh.triangles_of_edge.T]
    is_suspect = first != second
    is_suspect[mesh.edges_of_triangle[samples.triangles]] |= anywhere
    edges = np.flatnonzero(is_suspect & (mesh.part_of_edge == NONE))
    if len(edges) == 0:
        return None
    sides = [samples.on_edges(edges, side) for side in (0, 1)]
    least_flux = equation.coefficients.least.min()
    least_flux *= samples.scale(solution.fields[:4])
    if len(solution.values) == 2:
        least_flux = samples.scale(solution.stress)
    for nodes, typical, name in (
        (solution.values, samples.scale(solution.values), "it"),
        (solution.flux, least_flux, "its flux"),
    ):
        left, right = (evaluate(nodes, variables, "exact") for variables in sides)
        if np.abs(left - right).max() > MISMATCH * max(np.abs(left).max(), typical):
            place = point_text(place_of_largest(np.abs(left - right), sides[0]))
            apart = (
                evaluate(nodes, samples.on_edges(edges, side, 2**20), "exact") for side in (0, 1)
            )
            if np.abs(left - right).max() < 0.9 * np.abs(np.subtract(*apart)).max():
                return _TOO_STEEP.format(place)
            return f"the exact solution does not fit, as {name} jumps at {place}."
    return None


def _break_in_cells(
    solution: Manufactured, switches: Vector, samples: Samples, variables: dict[str, Floats]
) -> str | None:
    """Look for a jump or a kink inside a triangle, by bisecting between samples on two branches."""
    points = np.stack([variables["x"], variables["y"]])
    program = Program(switches)
    branches = program(variables)
    crosses = (branches[:, 1:] != branches[:, :-1]).any(axis=0)
    if not crosses.any():
        return None
    stride = -(-int(crosses.sum()) // _MOST_CROSSINGS)
    near, far = points[:, :-1][:, crosses][:, ::stride], points[:, 1:][:, crosses][:, ::stride]
    start = program(_at(near))
    for step in range(40):
        if step == 20:
            earlier = near, far
        middle = (near + far) / 2
        is_same = (program(_at(middle)) == start).all(axis=0)
        near, far = np.where(is_same, middle, near), np.where(is_same, far, middle)
    # A break along a curved interface lies inside triangles only until refinement has reached it.
    is_elsewhere = ~in_lunes(samples.mesh, near.T)
    for nodes, fault in (
        (solution.values, "it jumps"),
        (solution.fields[:4], "it has a kink"),
        (solution.fields, "its pressure jumps"),
    ):
        left, right = (Program(nodes)(_at(side)) for side in (near, far))
        # Exactly on a kink a derivative may be undefined; the other crossings then show it.
        with np.errstate(invalid="ignore"):
            gap = np.abs(left - right)
            differs = is_elsewhere & (gap > 1e-4 * (np.abs(left) + samples.scale(nodes)))
            wider = np.abs(np.subtract(*(Program(nodes)(_at(side)) for side in earlier)))
        if differs.any():
            place = point_text(place_of_largest(differs, _at(near)))
            # A gap that closes like the power α < ½ of the distance has no derivative in L².
            if np.median(gap[differs] / np.maximum(wider[differs], 1e-300)) < 0.9:
                return _TOO_STEEP.format(place)
            return f"the exact solution does not fit, as {fault} at {place}."
    return None


def _at(points: Floats) -> dict[str, Floats]:
    return {"x": points[0], "y": points[1]}
