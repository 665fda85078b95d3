import math

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from solver_core import InputError
from solver_core.formula.evaluate import Program
from solver_core.formula.parser import entries, parse, parse_definitions, read

x, y = 0.3, -0.7
r, theta = math.hypot(x, y), math.atan2(y, x) + 2 * math.pi


def values(text, definitions=""):
    nodes = entries(parse(text, parse_definitions(definitions)))
    return Program(nodes)({"x": np.array([x]), "y": np.array([y])}).ravel().tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2x", 2 * x),
        ("2xy", 2 * x * y),
        ("x(1-x) y", x * (1 - x) * y),
        ("sin(pi x)cos(πy)", math.sin(math.pi * x) * math.cos(math.pi * y)),
        ("r^(2/3) sin(2θ/3)", r ** (2 / 3) * math.sin(2 * theta / 3)),
        ("theta + phi + φ", 3 * theta),
        ("-x^2", -(x**2)),
        ("2^3^2", 512),
        ("2**-x", 2**-x),
        ("x^2y", x**2 * y),
        ("1/2x", x / 2),
        ("1 - x - y", 1 - x - y),
        ("x² − y⁻¹", x**2 - 1 / y),
        ("2e3x + 2e - x", 2000 * x + 2 * math.e - x),
        ("2exp(x)", 2 * math.exp(x)),
        ("sin^2(x) + cos²(x)", 1),
        ("||y| - 1| + 2|x|", 0.3 + 2 * x),
        ("√2x", math.sqrt(2) * x),
        ("x.^2 .* y", x**2 * y),
        ("np.sin(x) * math.pi", math.sin(x) * math.pi),
        (r"e^{-x} \cdot \sin\left(\pi y\right)", math.exp(-x) * math.sin(math.pi * y)),
        ("min(x, y, 1) + max(x, y)", x + y),
        ("mod(y, 0.5) + ceil(x) + heaviside(y)", 1.3),
        ("erf(x) + 2erfc(y)", math.erf(x) + 2 * math.erfc(y)),
        ("1 + cos(y) if(x < 0, 1, 2)", 1 + 2 * math.cos(y)),
        ("x if (max(x, y) < 0) else y", y),
        ("0 < x <= 1", 1),
        ("0 < y <= 1", 0),
        ("x > 0 and not y > 0", 1),
        ("x < 0 || y ≠ 0", 1),
        ("x if y > 0 else 5", 5),
        ("x < 0 ? 1 : y < 0 ? 2 : 3", 2),
        ("if(x > 0, 1, log(-x))", 1),
        ("a = 2; a x  # twice", 2 * x),
        ("u(x, y) = x y", x * y),
    ],
)
def test_formulas_mean_what_people_mean(text, expected):
    assert values(text) == [pytest.approx(expected)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x[0]*(1-x[0])*x[1]", x * (1 - x) * y),
        ("2x[0] + x[:, 1] + x(:,2) + x[[1]]", 3 * x + 2 * y),
        ("x[1-x]", x * (1 - x)),
        ("conditional(lt(x[0], 0.5), ufl.sin(x[1]), 2)", math.sin(y)),
        ("lambda x: np.power(x[0], 2)", x**2),
        ("square(x) + std::fabs(y)", x**2 - y),
        ("@(x,y) x.^2.*y", x**2 * y),
        ("g = @(t) 1./t; g(y)", 1 / y),
        ("(x<0)||(y<0)", 1),
        ("(x<0)|(y<0)|(x>1)", 1),
        ("x<0||y>0||x>1", 0),
        ("a = x>0; b = y>0; b|a|b", 1),
        ("|x|>1 | |y|<1", 1),
        ("(x<2|y|) + 2||x|-1| + |x||y|", 1 + 1.4 + 0.21),
        ("Sin[Pi x] E^(-y)", math.sin(math.pi * x) * math.exp(-y)),
        ("ArcTan[x, y] + If[x > 0, Sqrt[x], 0]", math.atan2(y, x) + math.sqrt(x)),
        ("1/(pi 0.01^2)", 1e4 / math.pi),
        ("1e−3", 0.001),
        (r"$\frac{x}{1+y}^2 \times \frac{1}{2\pi}$", (x / (1 + y)) ** 2 / (2 * math.pi)),
        (r"\sqrt[3]{y} + \sqrt[4]{x+1}", -(0.7 ** (1 / 3)) + 1.3**0.25),
        (r"\sin^{2}(x)\cdot2 \, (x \le 1)", 2 * math.sin(x) ** 2),
        ("xe^x + e^xsin(y) + 2e^-x", (x + math.sin(y)) * math.exp(x) + 2 * math.exp(-x)),
        ("if(x<0, 1,2)", 2),
        (r"g = 2; t = 3; \alpha1 = gt; \alpha1 + gt(x, y)", 7),
    ],
)
def test_the_spellings_of_other_programs_are_understood(text, expected):
    assert values(text) == [pytest.approx(expected)]


DOUBTFUL = {
    "x[0] and x[1]": ["x[2]", "x(1) + x(2)", "(x-1)[0]", "x[-1]"],
    "takes no argument": ["y[0]", "g = x^2; g(x)", "r(x,y)", "a = (1, 2); a[0]"],
    "polar angle": ["theta(x-1)"],
    "power of ten": ["1e^-3", "2.5 e-3", "1e(-3)", "1e -3"],
    "e^(": ["e(-x)", "e^2x", "e^-xy"],
    "x^(1/2)": ["x^1/2", "r^-1/2"],
    "divide or multiply": ["1/2pi", "1/xy", "1/x(1-x)", "1/(1+x)(1+y)"],
    "decimal": ["0,05", "max(x, 0,5)", "a = 0,5; a x", "1,000"],
    "commas": ["[y -x]", "[x y]"],
    "unknown": ["ex", "yy", "n = 1; u = 2; nu"],
    "outer normal": ["n = 2; sin(nx)"],
    "needs a comparison": ["x and y > 0", "if(x, 1, 2)"],
    "Join": ["x<0 == y<0"],
    "norm": ["||x||^2"],
    "backslash": [r"2\x"],
}


@pytest.mark.parametrize(("advice", "text"), [(k, t) for k, v in DOUBTFUL.items() for t in v])
def test_doubtful_text_is_refused_with_advice_but_has_a_plain_form_for_old_runs(advice, text):
    with pytest.raises(InputError) as refusal:
        parse(text)
    assert advice in str(refusal.value)
    old = read(text, is_wary=False)
    assert parse(old.text) == old.value


@pytest.mark.parametrize("text", ["2 x 10^3", "(x+1)2", "1 000", "[x 0]", "[2 1; 1 3]"])
def test_a_number_that_has_lost_its_sign_is_no_factor(text):
    with pytest.raises(InputError, match="before this number"):
        parse(text)


@pytest.mark.parametrize(
    ("text", "understood"),
    [
        ("1/2x", "(1/2)·x"),
        ("r^2/3 sin(2phi/3)", "(r²/3)·sin(2·θ/3)"),
        ("2^3^2 - e^-x", "2^(3²) − e^(−x)"),
        ("1 + 2 if x[1] >= 0 else |x|", "if(y ≥ 0, 1 + 2, abs(x))"),
        ("0,5x", "(0, 5·x)"),
        ("[2, 1; 1, 3]", "((2, 1), (1, 3))"),
        ("a = 2; acos(x) + a cos(x)", "a = 2; acos(x) + a·cos(x)"),
    ],
)
def test_a_formula_is_given_back_as_it_was_understood(text, understood):
    assert read(text).text == understood


@pytest.mark.parametrize(
    "text", ["[-2y; 2x]", "(-2y, 2x)", "-2y, 2x", "[-y, x] * 2", "2(0, x) - (4y, 0)/2"]
)
def test_vectors(text):
    assert values(text) == pytest.approx([-2 * y, 2 * x])


def test_definitions_build_on_each_other_and_may_span_lines():
    definitions = "a = 2\n\nm(t, s) = a t +\n  s\nψ' = m(y, 1)"
    assert values("m(x, ψ')", definitions) == [pytest.approx(2 * x + 2 * y + 1)]


def test_polar_coordinates_move_with_the_parameters_x_and_y():
    assert values("d(y - 1, x)", "d(x, y) = r + x") == [pytest.approx(math.hypot(y - 1, x) + y - 1)]


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [
        ("x +", 3, "ends too early"),
        ("(x + 1", 6, "Expected ')'"),
        ("x + 1)", 5, "not expected"),
        ("2 * sinus(x)", 4, "unknown; try 'sin"),
        ("x + sin y", 4, "needs brackets"),
        ("sin^-1(x)", 3, "after the bracket"),
        ("atan2(x)", 0, "2 arguments"),
        ("x $ y", 2, "cannot stand"),
        ("x + (1,5)", 2, "decimal"),
        ("x = 1", 0, "cannot be defined"),
        ("g(t, t) = t; 1", 5, "cannot be defined"),
        ("x + 1/0", 5, "not defined"),
        ("9^9^9", 1, "too large"),
        ("x^1e9", 1, "at most 1,000"),
        ("__import__('os').system('true')", 11, "cannot stand"),
        ("x.__class__", 1, "cannot stand"),
        ("exec(x)", 0, "unknown"),
        ("(" * 500 + "x" + ")" * 500, 40, "nests"),
        ("-" * 5000 + "x", 40, "nests"),
        ("x^" * 3000 + "x", 80, "nests"),
        ("x+" * 4000 + "x", 0, "operations"),
        ("1" * 20_000, 10_000, "longer"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_is_named_with_its_position(text, position, words):
    with pytest.raises(InputError) as refusal:
        parse(text)
    assert words in str(refusal.value)
    assert refusal.value.position == position


def test_definitions_cannot_grow_exponentially():
    lines = ["g0(t) = sin(t)", *(f"g{k + 1}(t) = g{k}(g{k}(t))" for k in range(60))]
    with pytest.raises(InputError, match="too long"):
        parse_definitions("\n".join(lines))
    with pytest.raises(InputError, match="2 × 2"):
        parse_definitions("a = (1, 1)\n" + "a = (a, a)\n" * 60)


PIECES = [*"xy2.()[]{}|,;=+-*/^<?:²√\n\\ ", "sin", "if", "else", "not", "min", "g", "1e308"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_values_or_a_position(text):
    try:
        assert 1 <= len(values(text)) <= 4
    except InputError as refusal:
        assert 0 <= refusal.position <= len(text)


def grown(inner):
    signs = st.sampled_from(["+", "-", "*", "/", "^", " ", "", "<", " and ", " or ", "==", "^-"])
    wraps = st.sampled_from(["({})", "[{}]", "|{}|", "-{}", "sin({})", "{}²", "√{}", "not {}"])
    return st.tuples(inner, signs, inner).map("".join) | st.builds(str.format, wraps, inner)


@settings(max_examples=600)
@given(st.recursive(st.sampled_from(["x", "y", "2", "e", "pi", "0.5"]), grown), st.booleans())
def test_the_text_that_is_given_back_means_the_same(text, is_wary):
    try:
        first = read(text, is_wary=is_wary)
    except InputError:
        reject()  # Hypothesis fails the test if nearly every text is refused.
    expected = Program([first.value])({"x": np.array([x]), "y": np.array([y])}).ravel()
    assert values(first.text) == pytest.approx(expected, nan_ok=True)
