import numpy as np
import pytest

from solver_core import InputError, Problem
from solver_core.mesh.refine import refine_uniformly
from solver_core.methods.table import compile_problem
from solver_core.theory.diamond import (
    Region,
    diamond_estimate,
    lower_diamond,
    random_regions,
    region_at,
)
from solver_core.theory.distances import distances_squared
from solver_core.theory.interpolation import interpolate
from solver_core.theory.lattice import (
    coarsest_common_refinement,
    finest_common_coarsening,
    is_refined,
    nesting,
)
from tests.meshes import graded, l_shape, rectangle
from tests.nested_meshes import random_function, seeds
from tests.random_domains import random_mesh


def random_diamond(seed):
    bottom = random_mesh(seed) if seed % 2 else l_shape()
    mesh = refine_uniformly(bottom if seed % 2 else graded(bottom, 3))
    rounds = 1 + seed % 3
    return bottom, lower_diamond(mesh, random_regions(mesh, 2 + seed % 4, seed, rounds), rounds)


@seeds(*range(6), large=(2, 4, 5))
def test_a_diamond_meets_the_definition(seed):
    diamond = random_diamond(seed)[1]
    meet, join = finest_common_coarsening, coarsest_common_refinement
    assert len(diamond.meshes) == 2 + seed % 4
    assert np.array_equal(meet(*diamond.meshes).generation, diamond.coarsest.generation)
    assert np.array_equal(join(*diamond.meshes).generation, diamond.finest.generation)
    for mesh, area in zip(diamond.meshes, diamond.areas, strict=True):
        coarsened = is_refined(nesting(mesh, diamond.finest))
        parents = nesting(diamond.coarsest, mesh).parent_of_triangle
        assert np.array_equal(parents[coarsened], np.flatnonzero(area))
    assert np.sum(diamond.areas, axis=0).max() == 1


def test_interpolation_errors_add_up_over_a_diamond():
    diamond = random_diamond(0)[1]
    finest = diamond.finest
    w = random_function(finest, 0, 2)
    whole, *parts = (
        distances_squared(mesh, interpolate(mesh, finest, w), finest, w)[1].sum()
        for mesh in (diamond.coarsest, *diamond.meshes)
    )
    assert whole == pytest.approx(sum(parts))


@pytest.mark.parametrize("pde", ["poisson", "stokes"])
@seeds(*range(6), large=(2, 4, 5))
def test_the_lower_diamond_estimate(pde, seed):
    bottom, diamond = random_diamond(seed)
    estimate = diamond_estimate(compile_problem(Problem(pde=pde), bottom), diamond)
    assert min(estimate.parts) > 0
    assert 0.8 < estimate.ratio < 1.25


def test_without_a_load_there_is_no_ratio():
    bottom, diamond = random_diamond(0)
    assert diamond_estimate(compile_problem(Problem(f="0"), bottom), diamond).ratio is None


def test_a_fall_that_is_mere_rounding_gives_no_ratio():
    mesh = graded(l_shape(), 34)
    innermost = mesh.edges_of_triangle[(mesh.triangles == 0).any(axis=1), 0]
    regions = [
        Region(tuple(mesh.points[mesh.edges[e]].mean(axis=0)), 0) for e in innermost[[0, -1]]
    ]
    equation = compile_problem(Problem(f="1"), l_shape())
    assert diamond_estimate(equation, lower_diamond(mesh, regions)).ratio is None


def test_a_picked_region_is_smaller_where_the_mesh_is_finer():
    mesh = refine_uniformly(graded(l_shape(), 6), 2)
    assert region_at(mesh, (0.0, 0.0)).radius < region_at(mesh, (0.7, 0.7)).radius / 20


def test_what_is_no_diamond_is_refused(monkeypatch):
    mesh = refine_uniformly(l_shape(), 2)
    regions = [Region((-0.5, -0.5), 0.1), Region((0.5, 0.5), 0.2), Region((0.3, 0.5), 0.2)]
    with pytest.raises(InputError, match="regions 2 and 3"):
        lower_diamond(mesh, regions)
    with pytest.raises(InputError, match="at least two"):
        lower_diamond(mesh, regions[:1])
    monkeypatch.setattr("solver_core.theory.diamond._MOST_NEW_TRIANGLES", 100)
    with pytest.raises(InputError, match="too many edges"):
        lower_diamond(mesh, regions[:2], rounds=4)
    with pytest.raises(InputError, match="no room"):
        random_regions(rectangle(), 2, seed=0)
