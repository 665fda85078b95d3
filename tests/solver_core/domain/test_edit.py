from dataclasses import replace

import numpy as np
import pytest

from solver_core import Circle, Rectangle
from solver_core.domain import edit
from solver_core.domain.corners import reentrant_corners
from solver_core.domain.meshing import mesh_domain
from solver_core.domain.shapes import Domain, Shape
from solver_core.errors import InputError
from solver_core.problem.inheritance import carried_over
from solver_core.problem.naming import renamed
from solver_core.problem.statement import Problem

SQUARE = edit.add_rectangle(Domain(), "add", (4, 4), (0, 0))


def numbers(domain, index=0):
    return [int(name.removeprefix("side ")) for name in domain.shapes[index].sides]


def test_names_survive_moving_inserting_and_deleting():
    assert SQUARE.shapes[0].corners == ((0, 0), (4, 0), (4, 4), (0, 4))
    moved = edit.move_joint(SQUARE, (4, 4), (5, 5))
    assert (moved.shapes[0].corners[2], numbers(moved)) == ((5, 5), [1, 2, 3, 4])
    split = edit.insert_corner(SQUARE, 0, 1, (4, 2))
    assert (split.shapes[0].corners[2], numbers(split)) == ((4, 2), [1, 2, 5, 3, 4])
    assert edit.delete_corner(split, 0, 2) == edit.set_form(SQUARE, 0, None)
    assert numbers(edit.delete_corner(SQUARE, 0, 0)) == [2, 3, 4]
    typed = edit.replace_corners(SQUARE, 0, [(0, 0), (2, -1), (4, 0), (4, 4), (0, 4)])
    assert numbers(typed) == [1, 5, 2, 3, 4]


def test_a_circle_keeps_one_name():
    domain = edit.add_shape(SQUARE, Shape("cut", circle=Circle((2, 2), 1, 8)))
    assert domain.shapes[1].corners[2] == (2, 3)
    assert numbers(edit.insert_corner(domain, 1, 7, (3, 1.8)), 1) == [5] * 9
    assert numbers(edit.delete_shape(domain, 0)) == [5] * 8


def test_chains_and_regions():
    domain = edit.add_shape(SQUARE, Shape("slit", ((1, 1), (2, 1), (2, 2))))
    assert numbers(edit.delete_corner(domain, 1, 0), 1) == [6]
    shorter = edit.delete_corner(domain, 1, 2)
    assert numbers(shorter, 1) == [5]
    with pytest.raises(InputError, match="Delete the shape"):
        edit.delete_corner(shorter, 1, 0)
    assert edit.add_rectangle(domain, "region", (0, 0), (1, 1)).shapes[2].name == "region 1"


def test_a_long_outline_is_named_by_smooth_runs():
    arch = tuple((x / 10, 1 - (x / 10) ** 2) for x in range(10, -11, -1))
    assert numbers(edit.add_shape(Domain(), Shape("add", arch))) == [1] * 20 + [2]


def test_moves_keep_joints_together_and_numbers_round():
    domain = edit.add_shape(SQUARE, Shape("slit", ((0, 0), (0.1, 0.2))))
    assert [s.corners[0] for s in edit.move_joint(domain, (0, 0), (1, 0)).shapes] == [(1, 0)] * 2
    assert edit.move_shape(domain, 1, (0, 0), (0.2, 0.1)).shapes[1].corners == (
        (0.2, 0.1),
        (0.3, 0.3),
    )


def test_data_never_pass_to_other_sides():
    problem = Problem().with_condition(["side 2", "side 5"], "flux").with_diffusion(["domain"], "2")
    other = edit.replace_corners(SQUARE, 0, [(7, 7), (8, 7), (7, 8)])
    assert numbers(other) == [5, 6, 7]
    assert carried_over(problem, SQUARE, other, {}) == Problem(materials=problem.materials)
    split = edit.insert_corner(SQUARE, 0, 0, (2, 0))
    kept = carried_over(problem, SQUARE, split, {"side 5": "side 1"})
    assert [item.part for item in kept.conditions] == ["side 2"]


def test_the_corners_of_a_round_hole_can_be_left_out():
    dented = edit.insert_corner(SQUARE, 0, 0, (2, 0.1))
    mesh = mesh_domain(edit.add_shape(dented, Shape("cut", circle=Circle((2, 2), 1, 16))))
    assert len(reentrant_corners(mesh)) == 17
    assert [corner.place for corner in reentrant_corners(mesh, on_curves=False)] == [(2, 0.1)]


def test_a_rectangle_stays_one_when_a_corner_is_moved():
    moved = edit.move_joint(SQUARE, (0, 4), (0.1, 0.3))
    assert (moved.shapes[0].rectangle, numbers(moved)) == (
        Rectangle((0.1, 0), (3.9, 0.3)),
        [1, 2, 3, 4],
    )
    assert edit.move_joint(SQUARE, (0, 4), (4, 1)) == SQUARE
    assert edit.move_shape(moved, 0, (4, 0), (5, 1)).shapes[0].rectangle.corner == (1.1, 1)


def test_a_circle_stays_one_and_keeps_its_name():
    domain = edit.set_role(
        edit.add_shape(SQUARE, Shape("add", circle=Circle((2, 2), 0.15, 8))), 1, "cut"
    )
    domain = edit.move_shape(edit.set_form(domain, 1, Circle((2, 2), 0.2, 12)), 1, (2, 2), (1, 0.4))
    assert (domain.shapes[1].circle, numbers(domain, 1)) == (Circle((1, 0.4), 0.2, 12), [5] * 12)
    assert mesh_domain(domain).areas.sum() == pytest.approx(16 - 3 * 0.2**2)
    assert edit.delete_corner(domain, 1, 0).shapes[1].circle is None


def test_corners_follow_the_circle_unless_they_differ_only_by_rounding():
    shape = Shape("cut", sides=["rim"], circle=Circle((1, 0.4), 0.15))
    nudged = replace(shape, corners=np.nextafter(shape.corners, 9))
    assert nudged.corners != shape.corners and nudged.sides == ("rim",) * 32
    assert replace(shape, circle=Circle((1, 0.4), 0.2)).corners[0] == (1.2, 0.4)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Circle((0, 0), 0),
        lambda: Circle((0, np.nan), 1),
        lambda: Circle((0, 0), 1, 2),
        lambda: Circle((0, 0), 1, 10**9),
        lambda: Rectangle((0, 0), (1, -1)),
        lambda: Shape("slit", circle=Circle((0, 0), 1)),
    ],
)
def test_impossible_circles_and_rectangles_are_refused(make):
    with pytest.raises(InputError):
        make()


def test_renamed_sides_keep_their_condition_and_sides_of_one_name_join():
    state = SQUARE, mesh_domain(SQUARE), Problem().with_condition(["side 2"], "flux", "1")
    domain, mesh, problem = renamed(
        *renamed(*state, ["side 2"], " hot "), ["side 1", "side 3"], "walls"
    )
    assert domain.shapes[0].sides == ("walls", "hot", "walls", "side 4")
    assert mesh.equals(mesh_domain(domain))
    assert problem == Problem().with_condition(["hot"], "flux", "1")
    with pytest.raises(InputError, match="same condition"):
        renamed(domain, mesh, problem, ["side 4"], "hot")
