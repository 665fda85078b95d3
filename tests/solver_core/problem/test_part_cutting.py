import pytest

from solver_core import Condition, Domain, InputError, Problem, Shape
from solver_core.problem.part_cutting import cut_part

CORNERS = ((0, 0), (1, 0), (2, 0), (2, 1), (1, 1), (0, 1))


@pytest.mark.parametrize(
    ("role", "before", "near", "after"),
    [
        ("add", "aaaaaa", (1, 1), "*aaa**"),
        ("add", "aabaaa", (0, 0.9), "**baa*"),
        ("add", "aabaaa", (2, 0), "a*baaa"),
        ("slit", "aaaaa", (0, 0), "a****"),
    ],
)
def test_the_new_part_runs_from_the_cut_to_the_next_end(role, before, near, after):
    domain = Domain((Shape(role, CORNERS, tuple(before)),))
    problem = Problem(conditions=(Condition("a", "flux", "x"),))
    domain, problem = cut_part(domain, problem, "a", near)
    assert "".join(domain.shapes[0].sides).replace("side 1", "*") == after
    assert problem.conditions[-1] == Condition("side 1", "flux", "x")


def test_a_single_side_has_no_corner_to_cut_at():
    with pytest.raises(InputError, match="single side"):
        cut_part(Domain((Shape("add", CORNERS, tuple("aabaaa")),)), Problem(), "b", (2, 0))
