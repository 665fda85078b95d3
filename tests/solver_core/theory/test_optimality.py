import itertools

import numpy as np
import pytest

from solver_core import InputError, Material, Problem, Stop, Strategy, adaptive_loop, record, refine
from solver_core.mesh.refine import refine_uniformly
from solver_core.mesh.triangulation import connect
from solver_core.methods.table import compile_problem
from solver_core.runs.history import Run, row_of
from solver_core.runtime.cancel import Cancelled, cancellable
from solver_core.theory import best_meshes
from solver_core.theory.along_run import total_error
from solver_core.theory.best_meshes import enumerate_meshes, greedy_meshes
from solver_core.theory.lattice import count_new_triangles, is_coarsening
from solver_core.theory.optimality import (
    instances_of,
    is_same_instance,
    observed_constant,
    study,
)
from tests.meshes import l_shape, rectangle
from tests.nested_meshes import estimated_level


def unit_load():
    return compile_problem(Problem(f="1"), l_shape())


def two_pieces():
    points = [(0, 0), (1, 0), (1, 1), (0, 1), (2, 0), (4, 0), (2, 1)]
    triangles = [(1, 2, 0), (3, 0, 2), (4, 5, 6)]
    return connect(points, triangles, region_of_triangle=[0, 1, 0], region_names=("a", "b"))


def all_meshes(bottom, new_vertices):
    """By REFINE of every edge of every mesh, which shares nothing with the enumeration."""
    found, waiting = {bottom.generation.tobytes(): bottom}, [bottom]
    while waiting:
        mesh = waiting.pop()
        for fine in (refine(mesh, [edge]).mesh for edge in range(mesh.n_edges)):
            is_small = fine.n_points <= bottom.n_points + new_vertices
            if is_small and found.setdefault(fine.generation.tobytes(), fine) is fine:
                waiting.append(fine)
    return list(found.values())


def test_the_known_counts_and_least_energies_of_the_l_shape():
    layers = list(enumerate_meshes(unit_load(), l_shape(), 8))
    assert [layer.count for layer in layers] == [1, 3, 11, 26, 62, 135, 282, 585, 1176]
    least = [0.8708333333, 0.7442411924, 0.6180555556, 0.5, 0.4693538647, 0.4388888889]
    least += [0.4216564826, 0.4045138889, 0.3875088789]
    assert [layer.best.energy for layer in layers] == pytest.approx(least, abs=1e-10)


@pytest.mark.parametrize(
    "problem",
    [
        Problem(f="1 + x y", materials=(Material("b", "((3, 1), (1, 2))"),)),
        Problem(pde="stokes", f="(x y, 1 - x^2)"),
    ],
    ids=["poisson", "stokes"],
)
def test_the_enumeration_agrees_with_brute_force(problem):
    bottom = two_pieces()
    equation, meshes = compile_problem(problem, bottom), all_meshes(bottom, 3)
    for size, layer in enumerate(enumerate_meshes(equation, bottom, 3)):
        rivals = [mesh for mesh in meshes if mesh.n_points == bottom.n_points + size]
        least = {}
        for mesh in rivals:
            energy, key = estimated_level(equation, mesh).estimate.energy, count_new_triangles(mesh)
            least[key] = min(energy, least.get(key, np.inf))
        assert layer.count == len(rivals)
        assert layer.least_energy_by_new_triangles == pytest.approx(least, rel=1e-11)
        assert layer.best.mesh.n_points == bottom.n_points + size
        energy = estimated_level(equation, layer.best.mesh).estimate.energy
        assert energy == pytest.approx(min(least.values()), rel=1e-11)
    assert size == 3


def test_the_enumeration_ends_at_its_cap_and_the_greedy_search_goes_on(monkeypatch):
    monkeypatch.setattr(best_meshes, "MAX_MESHES", 1 + 3 + 11 + 26)
    *_, result = study(unit_load(), l_shape(), 8, 10, mus=[0.5])
    assert result.is_capped
    assert [layer.count for layer in result.layers] == [1, 3, 11, 26]
    assert result.greedy[-2].new_vertices < 10 <= result.greedy[-1].new_vertices


def test_a_large_initial_mesh_is_not_enumerated():
    mesh = refine_uniformly(l_shape(), 4)
    mesh = connect(mesh.points, mesh.triangles)
    assert len(list(enumerate_meshes(compile_problem(Problem(), mesh), mesh, 12))) == 1


def test_the_enumeration_can_be_cancelled_and_refuses_what_it_cannot_do():
    calls = itertools.count()
    with pytest.raises(Cancelled), cancellable(lambda: next(calls) > 200):
        list(enumerate_meshes(unit_load(), l_shape(), 20))
    with pytest.raises(InputError, match="at most 20"):
        next(enumerate_meshes(unit_load(), l_shape(), 21))
    with pytest.raises(InputError, match="boundary values are not zero"):
        next(enumerate_meshes(compile_problem(Problem(dirichlet="x"), l_shape()), l_shape(), 2))


def test_greedy_meshes_are_nested_and_close_to_the_best():
    best = [layer.best for layer in enumerate_meshes(unit_load(), l_shape(), 9)]
    previous = best[0]
    for item in itertools.islice(greedy_meshes(unit_load(), best[0]), 7):
        assert is_coarsening(previous.mesh, item.mesh)
        assert item.new_vertices == item.mesh.n_points - 8
        assert 1 - 1e-12 < item.energy / best[item.new_vertices].energy < 1.03
        previous = item
    assert previous.new_vertices >= 7


def test_the_observed_constant_is_the_worst_ratio_of_sizes():
    rivals = [(0, 9.0), (2, 5.0), (3, 4.0), (4, 3.0)]
    assert observed_constant([(0, 9.0), (3, 4.0)], rivals) == 1
    assert observed_constant([(3, 6.0), (7, 4.5), (8, 3.5)], rivals) == 7 / 3
    assert observed_constant([(50, 3.0 + 1e-13)], rivals) == 1


@pytest.mark.parametrize("pde", ["poisson", "stokes"])
def test_the_algorithm_is_instance_optimal(pde):
    *_, result = study(compile_problem(Problem(pde=pde), l_shape()), l_shape(), 8, 20)
    assert not result.is_capped
    for instances in result.algorithm.values():
        assert instances[-1].energy <= result.frontier[-1].energy * (1 + 1e-9)
        for item in instances:
            if item.new_vertices <= 8:
                assert item.energy >= result.frontier[item.new_vertices].energy - 1e-12
        constants = result.constants(instances)
        assert 1 <= constants.by_vertices <= constants.with_greedy < 2.5
        assert 1 <= constants.by_triangles < 2.5
    assert result.constants(result.algorithm[1.0]).by_vertices > 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    [
        Problem(exact="x^2 (1-x) y (1-y)"),
        Problem(
            pde="stokes",
            exact="(2 x^2 (1-x)^2 y (1-y) (1-2y), -2 y^2 (1-y)^2 x (1-x) (1-2x))",
            exact_pressure="x - y",
        ),
    ],
    ids=["poisson", "stokes"],
)
def test_no_mesh_of_half_the_size_has_a_much_smaller_total_error(problem):
    run = record(adaptive_loop(rectangle(), problem, Strategy(), Stop(max_levels=5)))
    meshes = all_meshes(rectangle(), 6)
    errors = [total_error(row_of(estimated_level(run.equation, m)), run.equation) for m in meshes]
    sizes = np.array([count_new_triangles(mesh) for mesh in meshes])
    for row in run.rows:
        rivals = np.array(errors)[2 * sizes <= count_new_triangles(run.mesh_at(row.level))]
        assert total_error(row, run.equation) <= 1.2 * rivals.min()


def test_a_recorded_run_gives_the_same_instances_as_the_study():
    *_, result = study(unit_load(), l_shape(), 6, mus=[0.9])
    run = record(adaptive_loop(l_shape(), Problem(f="1"), Strategy(mu=0.9), Stop(max_dofs=300)))
    own = [(item.new_vertices, item.energy) for item in instances_of(run, result.frontier[-1])]
    assert own == [(item.new_vertices, item.energy) for item in result.algorithm[0.9]]
    assert 1 < len(own) < len(run.rows)


def test_runs_compare_only_on_the_same_problem_and_initial_mesh():
    def run(mesh, f):
        return Run(compile_problem(Problem(f=f), mesh), mesh)

    assert is_same_instance(run(l_shape(), "1"), run(l_shape(), "1"))
    assert not is_same_instance(run(l_shape(), "1"), run(l_shape(), "2"))
    assert not is_same_instance(run(rectangle(), "1"), run(rectangle(2.0), "1"))
