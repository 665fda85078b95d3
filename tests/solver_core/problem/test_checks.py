"""What is refused and what is explained before a run."""

from dataclasses import replace

import pytest

from solver_core import Condition, InputError, Material, Problem, load_example
from solver_core.mesh.refine import refine_uniformly
from solver_core.methods.table import compile_problem
from solver_core.problem.statement import default_load
from tests.meshes import l_shape, rectangle

SQUARE = rectangle()


def stokes(**data):
    return Problem(pde="stokes", **data)


def everywhere(kind, value=""):
    return tuple(Condition(part, kind, value) for part in SQUARE.part_names)


def refusal(problem, mesh=SQUARE):
    with pytest.raises(InputError) as caught:
        compile_problem(problem, mesh)
    return caught.value


@pytest.mark.parametrize("mesh", [SQUARE, refine_uniformly(SQUARE, 6)], ids=["coarse", "fine"])
@pytest.mark.parametrize(
    ("problem", "field", "x", "y"),
    [
        (Problem(f="1/x"), "f", 0, None),
        (Problem(f="1/r"), "f", 0, 0),
        (Problem(f="1/(x - 0.3)"), "f", 0.3, None),
        (Problem(f="tan(3x)"), "f", 0.523599, None),
        (Problem(f="r^-0.9 + 1/hypot(x - 0.7, y - 0.41)"), "f", 0.7, 0.41),
        (Problem(exact="log(hypot(x - 0.3, y - 0.41))"), "exact", 0.3, 0.41),
        (Problem(exact="θ"), "exact", 0, 0),
        (Problem(exact="sqrt(x)"), "exact", 0, None),
        (stokes(exact="(1, 0)", exact_pressure="1/r"), "exact_pressure", 0, 0),
        (Problem(dirichlet="1/x"), "dirichlet", 0, None),
        (Problem(dirichlet="log(r)"), "dirichlet", 0, 0),
        (Problem(dirichlet="1/(x - 0.3)"), "dirichlet", 0.3, None),
        (Problem(conditions=(Condition("left", "flux", "1/y"),)), "condition:left", 0, 0),
    ],
)
def test_a_pole_is_refused_with_its_place(problem, field, x, y, mesh):
    error = refusal(problem, mesh)
    assert error.field == field
    assert "not finite at" in str(error)
    assert error.place[0] == x
    assert y is None or error.place[1] == y


@pytest.mark.parametrize("f", ["log(0.5 - x)", "sqrt(0.5 - x)", "exp(1000x)"])
def test_undefined_and_huge_values_are_refused_where_they_are(f):
    error = refusal(Problem(f=f))
    assert error.field == "f"
    assert error.place[0] > 0.3


@pytest.mark.parametrize(
    "problem",
    [
        Problem(f="r^-0.9"),
        Problem(f="log(r)"),
        Problem(f="1/(x + 0.001)"),
        Problem(f="if(x < 0, 1/x, 1)"),
        Problem(f="(1 - cos(x - 0.3))/(x - 0.3)^2"),
        Problem(f="exp(-r/1e-5)/(1 + x)"),
        Problem(exact="r^0.1 sin(0.1θ) + x^2"),
        Problem(exact="|x - 0.3|^3"),
        Problem(dirichlet="1 - r^0.1"),
        Problem(dirichlet="1/(r + 1e-4)"),
        Problem(dirichlet="tanh(1000(x - 0.3))"),
        Problem(conditions=(Condition("left", "flux", "y^-0.3"),)),
        stokes(exact="(y(1 - y), 0)", f="0"),
        stokes(conditions=(Condition("left", "inflow"), Condition("right", "inflow", "-1"))),
        stokes(conditions=(Condition("top", "moving-wall", "min(1, 1000x, 1000(1 - x))"),)),
    ],
)
def test_sound_data_pass_without_a_word(problem):
    assert compile_problem(problem, SQUARE).warnings == ()


@pytest.mark.parametrize(
    ("problem", "field", "words"),
    [
        (stokes(exact="(x, y)"), "exact", "not divergence-free: div u = 2"),
        (stokes(dirichlet="(x, 0)"), "conditions", "inflow is 0 but the outflow is 1"),
        (stokes(conditions=(Condition("left", "inflow"),)), "conditions", "inflow is 0.666667"),
        (stokes(dirichlet="(1 + 0.001x, 0)"), "conditions", "outflow is 1.001"),
        (Problem(f="1", conditions=everywhere("flux", "1")), "conditions", "∫f = 1 and ∫g = 4"),
        (stokes(f="1"), "f", "vector"),
        (Problem(f="1,5"), "f", "decimal"),
        (Problem(f="nx"), "f", "boundary only"),
        (Problem(definitions="a"), "definitions", "definition"),
        (Problem(exact_pressure="x"), "exact_pressure", "Stokes"),
        (Problem(gamma=-1), "gamma", "positive"),
        (Problem(conditions=(Condition("top", "wall"),)), "condition:top", "dirichlet, flux"),
        (Problem(materials=(Material("a", "-1"),)), "material:a", "positive definite"),
        (Problem(materials=(Material("a", "((1, 2), (2, 1))"),)), "material:a", "eigenvalue -1"),
        (Problem(materials=(Material("a", "((2, 1), (0, 2))"),)), "material:a", "symmetric"),
        (Problem(materials=(Material("a", "1 + x"),)), "material:a", "constant"),
    ],
)
def test_unusable_data_are_refused_with_their_field(problem, field, words):
    error = refusal(problem)
    assert error.field == field
    assert words in str(error)


def test_an_inflow_needs_two_ends():
    error = refusal(stokes(conditions=(Condition("boundary", "inflow"),)), l_shape())
    assert "two ends" in str(error)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (stokes(conditions=(Condition("top", "moving-wall"),)), "jump at (0, 1) and (1, 1)"),
        (Problem(dirichlet="x < 0.3"), "jump at (0.3, 0) and (0.3, 1)"),
        (Problem(f="1", conditions=everywhere("flux", "-1/4")), "up to a constant"),
    ],
)
def test_doubtful_data_are_explained(problem, words):
    (warning,) = compile_problem(problem, SQUARE).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (Problem(exact="x", f="1"), "does not fit f"),
        (Problem(exact="x", dirichlet="0"), "boundary data"),
        (Problem(exact="x", conditions=(Condition("right", "flux", "2"),)), "boundary data"),
        (Problem(exact="|x - 0.3|"), "kink at (0.3, "),
        (Problem(exact="max(x, y)"), "flux jumps"),
        (Problem(exact="hypot(x - 0.5, y - 0.5) < 0.2"), "it jumps"),
        (stokes(exact="(y^3, 0)", f="0"), "does not fit f"),
        (stokes(exact="(y(1 - y), 0)", exact_pressure="2x", f="0"), "does not fit f"),
        (stokes(exact="(y, 0)", exact_pressure="x < 0.3"), "pressure jumps"),
    ],
)
def test_no_error_is_shown_against_what_is_not_the_solution(problem, words):
    equation = compile_problem(problem, SQUARE)
    assert words in equation.warnings[-1]
    assert equation.exact_fields == ()


def test_an_exact_solution_must_balance_its_flux_between_materials():
    kellogg = load_example("kellogg")
    problem = replace(kellogg.problem, materials=(Material("high", "160"),))
    assert "flux jumps" in compile_problem(problem, kellogg.mesh).warnings[0]


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (Problem(), None),
        (stokes(conditions=everywhere("wall")), None),
        (Problem(exact="sin(πx) sin(πy)"), None),
        (Problem(materials=(Material("domain", "((2, 1), (1, 3))"),)), None),
        (Problem(conditions=(Condition("gone", "flux"),)), None),
        (Problem(dirichlet="1e-20 x"), "not zero"),
        (Problem(conditions=(Condition("top", "flux"),)), "flux"),
        (Problem(gamma=0.01), "γ"),
    ],
)
def test_the_theorem_covers_zero_boundary_values_and_any_materials(problem, reason):
    reasons = compile_problem(problem, SQUARE).outside_theorem
    assert [reason in text for text in reasons] == ([True] if reason else [])


@pytest.mark.parametrize(
    ("bounds", "load"),
    [
        ((-1, -1, 1, 1), "(-y, x)"),
        ((-0.489, -0.497, 0.5, 0.497), "(-y, x)"),
        ((0, -3, 1, -1), "(-y - 2, x - 0.5)"),
        ((5e6, 4e5, 5e6 + 30, 4e5 + 10), "(-y + 400005, x - 5000015)"),
        ((0, 0, 2e-7, 2e-7), "(-y + 1e-07, x - 1e-07)"),
    ],
)
def test_the_default_swirl_turns_about_the_middle_of_the_domain(bounds, load):
    assert default_load("stokes", bounds) == load
