import numpy as np
import pytest

from solver_core import Circle, Domain, Shape
from solver_core.domain.holes import holes_as_regions
from solver_core.domain.meshing import mesh_domain


def box(role, x0, y0, x1, y1, **more):
    return Shape(role, [(x0, y0), (x1, y0), (x1, y1), (x0, y1)], **more)


def areas(*shapes):
    mesh = mesh_domain(holes_as_regions(Domain(shapes)))
    sums = np.bincount(mesh.region_of_triangle, mesh.areas)
    return pytest.approx(dict(zip(mesh.region_names, sums, strict=True)))


PLATE = box("add", 0, 0, 10, 10)


def test_holes_and_islands_become_regions_and_a_notch_stays():
    hole, island = box("cut", 1, 1, 5, 5, name="glass"), box("add", 2, 2, 4, 4, name="wire")
    found = areas(PLATE, hole, island, box("cut", 2.5, 2.5, 3.5, 3.5), box("cut", 8, 8, 10, 10))
    assert found == {"domain": 80, "glass": 12, "wire": 3, "region 1": 1}


def test_a_region_round_a_hole_does_not_swallow_it():
    found = areas(PLATE, box("cut", 1, 1, 2, 2), box("region", 0, 0, 5, 10, name="steel"))
    assert found == {"domain": 50, "steel": 49, "region 1": 1}


def test_a_hole_between_outlines():
    bars = [(0, 0, 3, 1), (0, 2, 3, 3), (0, 0, 1, 3), (2, 0, 3, 3)]
    assert areas(*(box("add", *bar) for bar in bars)) == {"domain": 8, "region 1": 1}


def test_a_circle_stays_one():
    circle = Circle((5, 5), 1, 16)
    filled = holes_as_regions(Domain((PLATE, Shape("cut", circle=circle))))
    assert [(shape.role, shape.circle) for shape in filled.shapes[1:]] == [("region", circle)]


def test_without_a_hole_there_is_nothing_to_do():
    assert holes_as_regions(Domain((PLATE, box("cut", 8, 8, 11, 11)))) is None


def test_an_island_that_is_a_region_already_keeps_its_name():
    island = box("add", 2, 2, 4, 4), box("region", 2, 2, 4, 4, name="wire")
    filled = holes_as_regions(Domain((PLATE, box("cut", 1, 1, 5, 5), *island)))
    assert [own.name for own in filled.shapes if own.role == "region"] == ["region 1", "wire"]
