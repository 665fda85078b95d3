"""The bound with convection, floating parts, slip and sources: sharp, and v admissible."""

from dataclasses import replace

import numpy as np
import pytest

from solver_core import (
    Condition,
    Domain,
    Material,
    Phase,
    Problem,
    Shape,
    Stop,
    adaptive_loop,
    mesh_domain,
)
from solver_core.mesh.refine import refine_uniformly
from solver_core.methods.table import compile_problem
from solver_core.quadrature.data import Law
from solver_core.results.bound.pair import pair_of
from solver_core.theory.interpolation import values_at
from tests.meshes import rectangle
from tests.nested_meshes import estimated_level

SIDES = ("bottom", "right", "top", "left")
SQUARE = Shape("add", [(0, 0), (1, 0), (1, 1), (0, 1)], SIDES)
HOLE = Shape("cut", [(0.25, 0.25), (0.75, 0.25), (0.75, 0.75), (0.25, 0.75)], ["hole"] * 4)
LAYER = Shape("region", [(0.5, -1), (2, -1), (2, 2), (0.5, 2)], name="layer")


def cooled(h, exact):
    conditions = [Condition(part, "convection", coefficient=h) for part in SIDES[1:]]
    return [SQUARE], Problem(exact=exact, conditions=conditions)


def vortex(*slip):
    return [SQUARE], Problem(
        pde="stokes",
        exact="(sin(pi x) cos(pi y), -cos(pi x) sin(pi y))",
        exact_pressure="x y",
        conditions=[Condition(part, "slip") for part in slip],
    )


SHARP = {
    "weak convection": cooled(1e-3, "exp(2x) cos(2y) + sin(3 x y)"),
    "convection": cooled(100.0, "exp(2x) cos(2y) + sin(3 x y)"),
    "strong convection": cooled(1e9, "x y"),
    "floating": (
        [SQUARE, HOLE],
        Problem(
            exact="3 + sin(4 pi x) sin(4 pi y) (1 + x)", conditions=[Condition("hole", "floating")]
        ),
    ),
    "source": (
        [SQUARE, LAYER],
        Problem(
            exact="exp(x) sin(y) + 4 max(x - 0.5, 0)^2",
            f="0",
            materials=[Material("layer", "1", source="-8")],
        ),
    ),
    "slip on one side": vortex("top"),
    "slip all round": vortex(*SIDES),
}


@pytest.mark.parametrize("name", SHARP)
def test_the_bound_holds_on_every_level_and_becomes_sharp(name):
    shapes, problem = SHARP[name]
    loop = adaptive_loop(mesh_domain(Domain(shapes)), problem, stop=Stop(max_dofs=30_000))
    levels = (level for level in loop if level.phase == Phase.ESTIMATE)
    ratios = [level.guaranteed_bound / level.estimate.error for level in levels]
    assert min(ratios) > 1
    assert ratios[-1] < (1.5 if problem.pde == "stokes" else 1.3)


def boundary_values(level, law):
    """v at the start, the middle and the end of the edges with `law`, as (n, 3, c), and the edges.

    The middle follows from the mean, which for Stokes has the flux that the stream function gives.
    """
    mesh, solution = level.mesh, level.solution
    coefficients = pair_of(level.equation, mesh, solution).conforming.coefficients
    edges, found = mesh.boundary_edges[solution.boundary.laws == law], []
    for edge in edges:
        t = mesh.triangles_of_edge[edge, 0]
        k = list(mesh.edges_of_triangle[t]).index(edge)
        corners = mesh.points[mesh.triangles[t]]
        ends, own = corners[[k - 2, k - 1]], coefficients[:-3, t].reshape(3, -1)[[k - 2, k - 1]]
        gaps, mean = own, coefficients[k - 3, t]
        if level.equation.is_stokes:
            assert own[0, 2] == own[1, 2]
            gaps, mean = own[:, :2] @ (corners[1:] - corners[0]), mean * (ends[1] - ends[0])
        start, end = gaps + values_at(mesh, solution.u, np.full(2, t), ends)
        found.append([start, (6 * (solution.u[edge] + mean) - start - end) / 4, end])
    return np.array(found), edges


def level_on(shapes, problem):
    mesh = refine_uniformly(mesh_domain(Domain(shapes, mesh_size=0.5)))
    return estimated_level(compile_problem(problem, mesh), mesh)


def test_v_is_one_constant_on_floating_parts_that_touch():
    hole = Shape("cut", HOLE.corners, ["a", "a", "b", "b"])
    conditions = [Condition("a", "floating", "2"), Condition("b", "floating")]
    level = level_on([SQUARE, hole], Problem(f="9x", conditions=conditions))
    values, _ = boundary_values(level, Law.FLOATING)
    assert values.min() > 0.1
    assert np.ptp(values) < 1e-14


def test_v_slips_along_slanted_sides_and_round_a_slit_and_rests_in_corners():
    corners = [(0, 0), (3, 1), (3, 2), (2, 1.7), (1.5, 3), (-1, 3)]
    outline = Shape("add", corners, ["slip", "open", "slip", "slip", "slip", "in"])
    slit = Shape("slit", [(0.5, 1), (1.1, 1.3)], name="slit")
    kinds = {"slip": "slip", "slit": "slip", "open": "outflow", "in": "inflow"}
    problem = Problem(pde="stokes", conditions=[Condition(*item) for item in kinds.items()])
    level = level_on([outline, slit], problem)
    values, edges = boundary_values(level, Law.SLIP)
    normals = level.mesh.edge_vectors(edges)[:, ::-1] * (1, -1)
    assert np.abs(np.einsum("nqc,nc->nq", values, normals)).max() < 1e-13
    points = level.mesh.points[level.mesh.edges[edges]]
    at_rest = points[np.abs(values[:, ::2]).max(axis=2) < 1e-13]
    assert set(map(tuple, at_rest.tolist())) == {(0, 0), (2, 1.7), (1.5, 3), (-1, 3)}


def test_a_slip_side_far_from_the_origin_is_straight_in_spite_of_rounding():
    def bound(shift):
        corners = np.array([(0, 0), (3, 1), (2, 4), (-1, 3)]) / 7 + shift
        mesh = refine_uniformly(replace(rectangle(), points=corners), 3)
        conditions = [Condition("bottom", "slip"), Condition("right", "outflow")]
        problem = Problem(pde="stokes", conditions=[*conditions, Condition("left", "inflow")])
        return estimated_level(compile_problem(problem, mesh), mesh).guaranteed_bound

    assert bound(1e6) == pytest.approx(bound(0), rel=1e-4)


def test_a_kink_of_a_billionth_between_slip_sides_is_a_corner():
    outline = Shape("add", [(0, 0), (1, 1e-9), (2, 0), (1, 1)], ["slip", "slip", "out", "wall"])
    conditions = [Condition("slip", "slip"), Condition("out", "outflow")]
    level = level_on([outline], Problem(pde="stokes", f="(1, 0)", conditions=conditions))
    values, edges = boundary_values(level, Law.SLIP)
    is_kink = level.mesh.points[level.mesh.edges[edges], 1] == 1e-9
    assert values[:, ::2][is_kink] == pytest.approx(np.zeros((2, 2)), abs=1e-14)


def test_v_slips_where_the_inflow_beside_it_turns_parallel_only_like_a_root():
    conditions = [Condition("left", "dirichlet", "(1, y^0.3)"), Condition("bottom", "slip")]
    conditions += [Condition(part, "outflow") for part in ("top", "right")]
    level = level_on([SQUARE], Problem(pde="stokes", conditions=conditions))
    assert np.abs(boundary_values(level, Law.SLIP)[0][..., 1]).max() < 1e-13
    assert level.guaranteed_bound > 0


def test_an_inflow_that_points_through_a_slip_side_has_no_bound():
    conditions = [Condition("left", "dirichlet", "(1, y)"), Condition("right", "outflow")]
    conditions += [Condition(part, "slip") for part in ("top", "bottom")]
    with pytest.warns(UserWarning, match="jump"):
        loop = adaptive_loop(rectangle(), Problem(pde="stokes", conditions=conditions))
    assert "jump at (0, 1)" in next(loop).why_no_bound


def test_the_bound_and_its_share_are_the_same_in_kelvin_as_in_degrees_celsius():
    def bound(zero):
        conditions = [
            Condition("bottom", "convection", f"{zero + 20}", coefficient=9.0),
            Condition("top", "convection", f"{zero} + x", coefficient=17.0),
            *(Condition(part, "insulated") for part in ("left", "right")),
        ]
        return level_on([SQUARE], Problem(conditions=conditions)).bound

    celsius, kelvin = bound(0), bound(273.15)
    assert (kelvin.value, kelvin.relative) == pytest.approx((celsius.value, celsius.relative))
