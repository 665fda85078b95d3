import pytest

from solver_core import Condition, Material, Problem, adaptive_loop
from solver_core.problem.texts import has_same_data, unused_definitions
from tests.meshes import l_shape


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (Problem(pde="stokes", definitions="nu = 0.01"), "ν has a setting of its own"),
        (Problem(f="x", definitions="a = 1; b = 2a"), "definitions of a, b,"),
        (Problem(f="a", definitions="a = 1; a = 2"), "A later definition"),
        (Problem(f="a = 3; a", definitions="a = 1"), "definition of a,"),
        (Problem(f="g(x)", definitions="t = 1; g(t) = t"), "definition of t,"),
    ],
)
def test_a_definition_without_effect_is_named(problem, words):
    with pytest.warns(UserWarning, match=words):
        adaptive_loop(l_shape(), problem)


def test_a_definition_may_be_used_through_another_and_in_any_field():
    problem = Problem(
        f="bx",
        definitions="a = 1; b = a; c = 2; c = 2c; k = 3",
        conditions=[Condition("top", "flux", "c")],
        materials=[Material("domain", "k")],
    )
    assert unused_definitions(problem) == []


def test_only_definitions_that_are_used_make_other_data():
    problem = Problem(f="a", definitions="a = 1")
    assert has_same_data(problem, Problem(f="a", definitions="nu = 2\na=1"))
    assert not has_same_data(problem, Problem(f="a", definitions="a = 2"))
