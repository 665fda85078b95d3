import pytest

from solver_core.domain import edit
from solver_core.domain.shapes import Domain, Shape
from solver_core.errors import InputError

SQUARE = edit.add_rectangle(Domain(), "add", (4, 4), (0, 0))


def numbers(domain, index=0):
    return [int(name.removeprefix("side ")) for name in domain.shapes[index].sides]


def test_names_survive_moving_inserting_and_deleting():
    assert SQUARE.shapes[0].corners == ((0, 0), (4, 0), (4, 4), (0, 4))
    moved = edit.move_corner(SQUARE, 0, 2, (5, 5))
    assert (moved.shapes[0].corners[2], numbers(moved)) == ((5, 5), [1, 2, 3, 4])
    split = edit.insert_corner(SQUARE, 0, 1, (4, 2))
    assert (split.shapes[0].corners[2], numbers(split)) == ((4, 2), [1, 2, 5, 3, 4])
    assert edit.delete_corner(split, 0, 2) == SQUARE
    assert numbers(edit.delete_corner(SQUARE, 0, 0)) == [2, 3, 4]
    typed = edit.replace_corners(SQUARE, 0, [(0, 0), (2, -1), (4, 0), (4, 4), (0, 4)])
    assert numbers(typed) == [1, 5, 2, 3, 4]


def test_a_circle_keeps_one_name():
    domain = edit.add_circle(SQUARE, "cut", (2, 2), 1, 8)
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
