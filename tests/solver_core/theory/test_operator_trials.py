import numpy as np
import pytest

from solver_core import Condition, Level, Problem, Run, Stop, Strategy, adaptive_loop, record
from solver_core.estimate.indicators import volume_terms
from solver_core.mesh.refine import refine, refine_uniformly
from solver_core.mesh.triangulation import NONE
from solver_core.methods.table import compile_problem
from solver_core.theory import operator_trials as trials
from solver_core.theory.companion import companion, why_no_companion
from solver_core.theory.distances import (
    companion_distances_squared,
    distances_squared,
    tangential_jumps,
)
from solver_core.theory.interpolation import interpolate_function, values_at
from solver_core.theory.lattice import is_refined, nesting
from tests.meshes import l_shape, rectangle
from tests.nested_meshes import (
    distances_to_quadratic,
    estimated_level,
    nested_pair,
    random_function,
)

pdes = pytest.mark.parametrize("pde", ["poisson", "stokes"])


def level_pair(pde):
    meshes = nested_pair(12)
    equation = compile_problem(Problem(pde=pde), l_shape())
    return [estimated_level(equation, mesh) for mesh in meshes]


def test_the_distances_from_x_to_zero_by_hand():
    coarse = rectangle()
    fine = refine_uniformly(coarse, 2)
    v = interpolate_function(coarse, lambda points: points[:, :1])
    values, gradients = distances_squared(coarse, v, fine, np.zeros((fine.n_edges, 1)))
    assert values == pytest.approx([1 / 2, 1 / 6])
    assert gradients == pytest.approx([1 / 2, 1 / 2])


@pytest.mark.parametrize("components", [1, 2])
def test_the_distances_to_the_companion_agree_with_quadrature(components):
    mesh = nested_pair(3)[1]
    v = random_function(mesh, 0, components)
    expected = distances_to_quadratic(mesh, v, companion(mesh, v))[:2]
    assert np.sum(companion_distances_squared(mesh, v), axis=1) == pytest.approx(expected)


@pdes
def test_the_jumps_are_those_of_the_indicators(pde):
    level = level_pair(pde)[1]
    volume, _ = volume_terms(level.equation, level.mesh, level.solution)
    patches = level.mesh.triangles_of_edge
    jumps = (tangential_jumps(level.mesh, level.solution.u) ** 2).sum(axis=1)
    expected = jumps + np.where(patches == NONE, 0, volume[patches]).sum(axis=1)
    assert level.estimate.indicator_squared == pytest.approx(expected)


@pdes
@pytest.mark.parametrize(
    ("apply", "keeps_means"),
    [
        (trials.interpolation_trial, True),
        (trials.interpolated_companion_trial, True),
        (trials.transfer_trial, False),
    ],
)
def test_trials_measure_what_each_operator_keeps(pde, apply, keeps_means):
    coarse, fine = level_pair(pde)
    trial, refinement = apply(coarse, fine), nesting(coarse.mesh, fine.mesh)
    assert trial.mean_defect < 1e-13 if keeps_means else trial.mean_defect > 1e-3
    assert trial.conservation_defect < 1e-13
    is_interpolation = apply is trials.interpolation_trial
    assert 0 < trial.constant < (coarse.equation.interpolation_constant if is_interpolation else 2)
    is_kept = ~is_refined(refinement)[refinement.parent_of_triangle]
    assert abs(trial.difference.scalar[is_kept]).max() < 1e-15 < abs(trial.difference.scalar).max()
    areas = [item.mesh.areas[:, None] for item in (trial.argument, trial.image, trial.difference)]
    argument, image, difference = (
        (weights * item.values.mean(axis=1)).sum(axis=0)
        for weights, item in zip(
            areas, (trial.argument, trial.image, trial.difference), strict=True
        )
    )
    assert difference == pytest.approx(argument - image, abs=1e-15)


@pdes
@pytest.mark.parametrize("samples", [1, 3_000])
def test_the_companion_of_a_solution_is_sampled_where_it_is_known(monkeypatch, pde, samples):
    monkeypatch.setattr(trials, "_SAMPLED_TRIANGLES", samples)
    monkeypatch.setattr(trials, "_TRIANGLES_AT_ONCE", 100)
    level = level_pair(pde)[0]
    trial, conforming = trials.companion_trial(level), companion(level.mesh, level.solution.u)
    assert trial.mean_defect < 1e-13
    assert 0 < trial.constant < 2
    image = trial.image
    at_points = np.empty((image.sampling.n_points, level.equation.components))
    at_points[image.sampling.triangles] = image.values
    known = np.vstack([conforming.at_vertices, conforming.at_midpoints])
    assert at_points[: len(known)] == pytest.approx(known, abs=1e-15)
    assert image.sampling.n_triangles == level.mesh.n_triangles * (4 if samples == 1 else 16)
    restored = (image.values + trial.difference.values).mean(axis=1)
    parents = nesting(level.mesh, image.sampling).parent_of_triangle
    centres = image.sampling.points[image.sampling.triangles].mean(axis=1)
    assert np.allclose(
        restored, values_at(level.mesh, level.solution.u, parents, centres), 1e-12, 1e-15
    )


def test_a_vanishing_right_side_gives_no_constant():
    equation = compile_problem(Problem(f="1"), rectangle())
    levels = [estimated_level(equation, m) for m in (rectangle(), refine(rectangle(), [0]).mesh)]
    trial = trials.transfer_trial(*levels)
    assert (trial.constant, trial.conservation_defect) == (None, None)
    nothing = estimated_level(compile_problem(Problem(f="0"), l_shape()), l_shape())
    assert trials.companion_trial(nothing).constant is None


def test_the_pair_of_levels_ends_at_the_given_one_or_starts_at_level_0():
    run = record(adaptive_loop(l_shape(), Problem(), Strategy(), Stop(max_levels=5)))
    fresh, first = Run(run.equation, run.initial_mesh), Level(run.equation, run.initial_mesh)
    for pair, expected in [
        (trials.nested_levels(run, run.level_at(4), 2, Strategy()), (2, 4)),
        (trials.nested_levels(run, run.level_at(1), 3, Strategy()), (0, 1)),
        (trials.nested_levels(run, first, 3, Strategy("uniform")), (0, 1)),
        (trials.nested_levels(fresh, first, 3, Strategy()), (0, 1)),
    ]:
        assert [(item.index, item.dofs) for item in pair] == [
            (k, run.rows[k].dofs) for k in expected
        ]


def test_the_operators_need_zero_boundary_values():
    problems = [Problem(), Problem(dirichlet="x"), Problem(conditions=(Condition("top", "flux"),))]
    reasons = [why_no_companion(compile_problem(problem, rectangle())) for problem in problems]
    assert [reason is None for reason in reasons] == [True, False, False]
