import numpy as np
import pytest

from solver_core import Condition, Domain, Material, Problem, Shape
from solver_core.domain.meshing import mesh_domain
from solver_core.level import Level, estimated, solved
from solver_core.mesh.refine import refine_uniformly
from solver_core.methods.table import compile_problem
from solver_core.results.boundary_totals import flux_of_part, force_of_part
from solver_core.results.scalars import even_levels, gradient_size, local_error
from solver_core.results.stream_function import stream_function
from tests.meshes import randomly_refined, rectangle

UNEVEN = randomly_refined(rectangle(2, 1), np.random.default_rng(2), 7, 0.3)
LINEAR_FLOW = Problem(pde="stokes", exact="(x + 2y, 3x - y)", exact_pressure="0")


def level_of(problem, mesh=UNEVEN):
    return estimated(solved(Level(compile_problem(problem, mesh), mesh)))


def flux_through(level, part):
    return flux_of_part(level)[level.mesh.part_names.index(part)]


def force_on(level, part):
    return force_of_part(level)[level.mesh.part_names.index(part)]


def test_gradient_size():
    assert gradient_size(level_of(Problem(exact="3x - 4y"))) == pytest.approx(5)


def test_local_errors_add_up_to_the_error():
    level = level_of(Problem(exact="exp(x y)", materials=(Material("domain", "((2, 1), (1, 3))"),)))
    assert np.linalg.norm(local_error(level)) == pytest.approx(level.estimate.error)
    assert local_error(level_of(Problem())) is None


def test_a_constant_has_no_contours():
    assert len(even_levels(np.array([1.0, 1.0 + 1e-15]))) == 0
    assert even_levels(np.array([0.0, 4.0]), 2).tolist() == [1, 3]


def test_the_stream_function_of_a_linear_flow_is_exact_at_the_vertices():
    psi = stream_function(UNEVEN, level_of(LINEAR_FLOW).solution.u)
    x, y = np.moveaxis(UNEVEN.points[UNEVEN.triangles], 2, 0)
    assert psi.values == pytest.approx(x * y + y**2 - 1.5 * x**2, abs=1e-9)
    assert psi.jump == 0


def test_streamlines_from_a_source_continue_across_the_cut():
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    shapes = Shape("add", tuple(map(tuple, 3.0 * square))), Shape("cut", tuple(map(tuple, square)))
    mesh = mesh_domain(Domain(shapes, 1.0))
    level = level_of(Problem(pde="stokes", exact="(x, y)/r^2"), mesh)
    psi = stream_function(mesh, level.solution.u)
    assert psi.jump == pytest.approx(2 * np.pi)
    lines = psi.jump / np.diff(psi.streamlines[0].levels)
    assert lines == pytest.approx(round(lines[0]))


@pytest.mark.parametrize("mesh", [rectangle(2, 1), UNEVEN])
def test_the_fluxes_balance_the_load_exactly(mesh):
    conditions = (Condition("top", "flux", "x^2"), Condition("right", "flux", "3y"))
    level = level_of(Problem(f="x y", dirichlet="x", conditions=conditions), mesh)
    fluxes = {part: flux_through(level, part) for part in mesh.part_names}
    assert fluxes["top"] == pytest.approx(-8 / 3)
    assert sum(fluxes.values()) == pytest.approx(1, abs=1e-11)


def test_heat_enters_on_the_hot_side_and_none_leaves_through_insulated_ones():
    conditions = (
        Condition("left", "dirichlet", "6"),
        Condition("top", "insulated"),
        Condition("bottom", "insulated"),
    )
    level = level_of(Problem(conditions=conditions), rectangle(2, 1))
    fluxes = [flux_through(level, part) for part in ("left", "right", "top")]
    assert fluxes == pytest.approx([-3, 3, 0])


def test_the_flux_holds_the_diffusion():
    problem = Problem(exact="x + 2y", materials=(Material("domain", "((2, 1), (1, 3))"),))
    level = level_of(problem)
    assert flux_through(level, "right") == pytest.approx(-4)
    assert flux_through(level, "bottom") == pytest.approx(14)


@pytest.mark.parametrize("conditions", [(), (Condition("right", "flux"),)])
def test_the_force_is_that_of_the_symmetric_stress(conditions):
    level = level_of(Problem(**{**vars(LINEAR_FLOW), "conditions": conditions}))
    assert force_on(level, "right") == pytest.approx((-2, -5))
    assert force_on(level, "top") == pytest.approx((-10, 4))


def test_a_channel_flow_drags_its_walls_along():
    conditions = (Condition("left", "inflow"), Condition("right", "outflow"))
    mesh = refine_uniformly(rectangle(2, 1), 5)
    level = level_of(Problem(pde="stokes", conditions=conditions), mesh)
    assert force_on(level, "bottom") == pytest.approx((8, -16), rel=0.02)
    assert flux_through(level, "right") == pytest.approx(2 / 3, abs=1e-10)
