"""An offset of u, or other units of length, of A and of the data, change only what they must."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pytest

from solver_core import (
    Condition,
    Domain,
    InputError,
    Material,
    Problem,
    Shape,
    Stop,
    adaptive_loop,
    boundary_totals,
    evaluate,
    mesh_domain,
    results,
)
from solver_core.methods.table import compile_problem
from solver_core.results.exact import exact_offsets, exact_values
from tests.curved_domains import box, disc, followed
from tests.meshes import rectangle
from tests.random_domains import random_domain

SIDES = ("bottom", "right", "top", "left")


def finish(mesh, problem, **stop):
    """The last level, why the loop ended, and the warnings."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", UserWarning)
        loop = adaptive_loop(mesh, problem, stop=Stop(**stop))
    while True:
        try:
            level = next(loop)
        except StopIteration as end:
            return level, end.value, [str(warning.message) for warning in said]


def fluxes(level):
    return np.array([own.flux for own in boundary_totals(level).values()])


def bar(count):
    """Unit squares in a row, which are the regions "0", "1" and so on."""
    box = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    shapes = [Shape("region", np.add(box, (k, 0)), name=str(k)) for k in range(count)]
    return mesh_domain(Domain((Shape("add", box * (count, 1), sides=SIDES), *shapes)))


def made_of(*diffusions):
    return tuple(Material(str(k), str(value)) for k, value in enumerate(diffusions))


def random_poisson(seed, parts, offset=0, length=1, diffusion=1, height=1):
    rng = np.random.default_rng([seed, 7])
    contrast, step = 10 ** rng.uniform(-14, 14), rng.choice([0, 0, 1e-4, 1])
    kinds = rng.choice(["dirichlet", "convection", "flux", "insulated"], len(parts))
    conditions = []
    for index, (part, kind) in enumerate(zip(parts, ["dirichlet", *kinds[1:]], strict=True)):
        value = f"{offset} + {height} (sin(2s + t) + {step * index})"
        if kind == "flux":
            value = f"{diffusion * height / length} cos(s t)"
        h = 10 ** rng.uniform(-3, 3) * diffusion / length if kind == "convection" else None
        conditions.append(Condition(part, kind, value, h))
    return Problem(
        definitions=f"s = x / {length}; t = y / {length}",
        f=f"{diffusion * height / length**2} (2 + 1e4 exp(-((s - 0.3)^2 + (t - 0.1)^2) / 1e-5))",
        conditions=conditions,
        materials=[Material("domain", str(diffusion)), Material("b", str(diffusion * contrast))],
        method=("crouzeix-raviart", "p1")[seed % 4 == 2],
    )


def random_stokes(seed, parts, offset=0, length=1, diffusion=1, height=1):
    rng = np.random.default_rng([seed, 7])
    stress = diffusion * height / length
    open_parts = [part for part in parts[1:] if rng.random() < 0.3]
    # The atmosphere's pressure is an offset too.
    traction = f"{stress} (t, 1) - {min(abs(offset) / height, 1e5) * stress} (nx, ny)"
    return Problem(
        pde="stokes",
        viscosity=diffusion,
        definitions=f"s = x / {length}; t = y / {length}",
        f=f"{stress / length} (1, s^2)",
        dirichlet=f"({offset}, {-offset}) + {height} (sin(2t), exp(s))",
        method=("crouzeix-raviart", "pressure-robust")[seed % 8 == 7],
    ).with_condition(open_parts, "flux", traction)


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 120))]
)
def test_offsets_and_units_change_nothing_else(seed):
    rng, domain = np.random.default_rng([seed, 8]), random_domain(seed)
    region = Shape("region", ((0.1, -2), (4, -2), (4, 2), (0.1, 2)), name="b")
    mesh = mesh_domain(replace(domain, shapes=(*domain.shapes, region)))
    length, diffusion, height = (10.0 ** rng.uniform(-8, 8, 3)).tolist()
    offset, is_stokes = float(rng.choice([300, -101_325, 1e9])), seed % 4 == 3
    offset *= height if is_stokes else min(height, 1)
    stated = random_stokes if is_stokes else random_poisson
    parts = list(boundary_totals(next(adaptive_loop(mesh, Problem()))))
    other = stated(seed, parts, offset, length, diffusion, height)
    scaled = replace(mesh, points=length * mesh.points)
    try:
        plain, ending, said = finish(mesh, stated(seed, parts), max_dofs=700)
    except InputError:  # A piece of the domain has flux conditions alone.
        with pytest.raises(InputError, match="flux conditions alone"):
            finish(scaled, other, max_dofs=700)
        return
    level, other_ending, also_said = finish(scaled, other, max_dofs=700)

    assert other_ending.split(".")[0] == ending.split(".")[0]
    assert [text[:25] for text in also_said] == [text[:25] for text in said]
    assert np.array_equal(level.mesh.triangles, plain.mesh.triangles)
    norm = height * np.sqrt(diffusion)
    assert level.estimate.estimator / norm == pytest.approx(plain.estimate.estimator, rel=1e-5)
    if plain.guaranteed_bound is None:
        assert level.guaranteed_bound is None
    else:
        assert level.guaranteed_bound / norm == pytest.approx(plain.guaranteed_bound, rel=1e-3)
    if not is_stokes and "balance" not in ending + other_ending:
        size = np.abs(fluxes(plain)).sum()
        assert fluxes(level) / (height * diffusion) == pytest.approx(fluxes(plain), abs=4e-6 * size)
        source = plain.mesh.areas @ plain.solution.moments.load[:, :3].sum(axis=1)
        assert fluxes(plain).sum() == pytest.approx(source, abs=2e-6 * size)


@pytest.mark.parametrize("method", ["crouzeix-raviart", "p1"])
@pytest.mark.parametrize(
    "diffusions", [(6e7, 1e-12), (1e-12, 6e7), (1e25, 1e-10, 1e20), (1, 1e18, 1e-3, 1e9)]
)
def test_the_flux_through_conductors_in_series(diffusions, method):
    problem = Problem(f="0", materials=made_of(*diffusions), method=method)
    problem = problem.with_condition(["top", "bottom"], "insulated")
    problem = problem.with_condition(["left"], "dirichlet", "230")
    level, ending, _ = finish(bar(len(diffusions)), problem, max_dofs=500)
    current = 230 / sum(1 / value for value in diffusions)
    totals = boundary_totals(level)
    found = -totals["left"].flux, totals["right"].flux
    assert found == pytest.approx((current, current), rel=1e-8, abs=0)
    assert ending == "The discrete solution is exact."


@pytest.mark.parametrize("right", ["300", "0", "300 + 0.1"])
def test_a_stiff_end_at_300_kelvin_takes_its_share_of_the_heat(right):
    problem = Problem(f="1", materials=made_of(1e12), dirichlet="300")
    problem = problem.with_condition(["top", "bottom"], "insulated")
    level, _, _ = finish(
        bar(2), problem.with_condition(["right"], "dirichlet", right), max_dofs=900
    )
    drop = {"300": 0, "0": 300, "300 + 0.1": -0.1}[right]
    assert boundary_totals(level)["left"].flux == pytest.approx(1.5 - drop, abs=1e-3)


@pytest.mark.parametrize("values", ["300", "273.15 + 20", "300 sign(x + 1)"])
def test_a_small_plate_at_300_kelvin_is_not_taken_for_exact(values):
    problem = Problem(f="1", dirichlet=values)
    stop = {"tolerance": 0.05, "measure": "relative-bound", "max_dofs": 5_000}
    level, ending, _ = finish(rectangle(1e-5, 1e-5), problem, **stop)
    assert "exact" not in ending
    assert level.estimate.gradient_norm_squared == pytest.approx(3.51443e-22, rel=5e-3, abs=0)


def test_fluxes_balance_or_a_warning_says_by_how_much_they_do_not():
    def ended(contrast):
        problem = Problem(f="1", dirichlet="sin(2x + y)", materials=made_of(contrast))
        parts = np.where(mesh.part_of_edge == mesh.part_names.index("right"), 1, 0)
        two = replace(
            mesh,
            part_names=("rest", "right"),
            part_of_edge=np.where(mesh.part_of_edge < 0, -1, parts).astype(np.int32),
        )
        return finish(two, problem, max_dofs=500)

    mesh = bar(2)
    level, ending, _ = ended(1e6)
    assert fluxes(level).sum() == pytest.approx(2, rel=1e-7)
    assert ending == "Reached 500 DOFs."
    level, ending, _ = ended(1e15)
    with pytest.warns(UserWarning, match="miss their balance") as said:
        missed = abs(fluxes(level).sum() - 2)
    assert f"by {missed:.2g}," in str(said[0].message)
    assert ending.endswith(str(said[0].message))


def test_a_variation_that_floating_point_cannot_hold_is_said_to_be_that():
    problem = Problem(dirichlet="exp(5 + 1e-13 x^2)")
    _, ending, said = finish(rectangle(), problem, max_dofs=500)
    assert "floating point" in ending
    assert "few digits" in said[0]


@pytest.mark.parametrize("far_side", ["101325", "0"])
def test_a_small_jump_on_a_large_value_is_found(far_side):
    problem = Problem(dirichlet="101325").with_condition(["top"], "dirichlet", "101325.05")
    problem = problem.with_condition(["bottom"], "dirichlet", far_side)
    assert {(0, 1), (1, 1)} <= set(compile_problem(problem, rectangle()).jumps)


def test_a_small_inflow_into_a_closed_cavity_is_refused():
    problem = Problem(pde="stokes").with_condition(["left"], "inflow", "1e-9")
    problem = problem.with_condition(["top"], "dirichlet", "(16 x^2 (1 - x)^2, 0)")
    with pytest.raises(InputError, match=r"inflow is 6\.66667e-10 but the outflow is 0"):
        compile_problem(problem, rectangle())


@pytest.mark.parametrize(
    "heater",
    [
        "exp(-((x - 1.3)^2 + (y - 0.4)^2) / 1e-6) / (pi 1e-6)",
        "if((x - 1.3)^2 + (y - 0.4)^2 < 1e-8, 1 / (pi 1e-8), 0)",
    ],
)
def test_a_small_heater_counts_beside_a_large_source_in_a_good_conductor(heater):
    problem = Problem(f=f"if(x < 1, 1e7, 0) + {heater}", materials=made_of(1e14))
    level, _, said = finish(bar(2), problem, max_dofs=6_000)
    # Green's function of the unit square, since the good conductor holds its side at 0.
    k = np.pi * np.arange(1, 400)
    across = np.exp(-0.1 * k) * np.expm1(-0.8 * k) * np.expm1(-k) / -np.expm1(-2 * k)
    assert evaluate(level, (1.3, 0.5)) == pytest.approx(
        np.sin(0.3 * k) ** 2 @ (across / k), rel=0.02
    )
    assert said == []


def test_a_small_heater_counts_in_a_good_conductor_that_floats():
    f = "if(x < 1, 1e7, 0) + exp(-((x - 2.3)^2 + (y - 0.4)^2) / 1e-6) / (pi 1e-6)"
    problem = Problem(f=f, materials=made_of(1e14, 1, 1e14))
    level, _, _ = finish(bar(3), problem.with_condition(SIDES[:3], "insulated"), max_dofs=300)
    assert evaluate(level, (2.5, 0.5)) == pytest.approx(1, rel=1e-3)


def test_a_narrow_flux_counts_beside_a_large_one_into_a_good_conductor():
    flux = "if(x < 1, 1e10, 0) + exp(-(x - 1.3)^2 / 1e-10) / (sqrt(pi) 1e-5)"
    problem = Problem(materials=made_of(1e22)).with_condition(["top"], "flux", flux)
    level, _, _ = finish(bar(2), problem.with_condition(["bottom"], "insulated"), max_dofs=2_000)
    assert boundary_totals(level)["right"].flux == pytest.approx(0.3, rel=0.01)


def test_the_bound_allows_for_a_source_too_slight_to_be_resolved():
    hidden = "1e-7 exp(-((x - 0.3)^2 + (y - 0.4)^2) / 1e-6) / (pi 1e-6)"
    smooth, rough = (compile_problem(Problem(f=f), rectangle()) for f in ("1", f"1 + {hidden}"))
    assert smooth.overlooked_load == 0
    assert rough.only_load.delicate or 1e-7 < rough.overlooked_load < 1e-5


@pytest.mark.parametrize("line", [0.3, 0.5])
def test_a_steep_exact_solution_is_not_said_to_have_a_kink(line):
    steep, kinked = (
        compile_problem(Problem(exact=f"if(x > {line}, (x - {line})^{power}, 0)"), mesh).warnings[
            -1
        ]
        for mesh, power in ((replace(bar(2), points=bar(2).points / 2), 1.1), (rectangle(), 1))
    )
    assert "not square-integrable" in steep
    assert "kink" in kinked


def test_a_power_of_a_maximum_has_derivatives_where_it_is_constant():
    assert compile_problem(Problem(exact="max(x - 0.3, 0)^1.9"), rectangle()).exact_fields


def test_a_point_source_gets_the_advice_how_to_write_one():
    (warning,) = compile_problem(Problem(f="x == 0.3 and y == 0.2"), rectangle()).warnings
    assert "as a Gaussian" in warning
    assert compile_problem(Problem(f="floor(3x) == 1"), rectangle()).warnings == ()
    for f in ("dirac(x - 0.3, y)", "DiracDelta(x)", "delta(x - 0.3) delta(y)"):
        with pytest.raises(InputError, match="as a Gaussian"):
            compile_problem(Problem(f=f), rectangle())


def test_a_mesh_of_slivers_is_noticed():
    strip, wedge = ((0, 0), (1e5, 0), (1e5, 1), (0, 1)), ((0, 0), (1, 0), (1, 0.02))
    said = [
        compile_problem(Problem(), mesh_domain(Domain((Shape("add", it),)))).warnings
        for it in (strip, wedge)
    ]
    assert "longer than high" in said[0][0]
    assert said[1] == ()


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [
        ("exact", "max(x - 0.5, 0)^1.4", r"−0\.6 towards a line through \(0\.5, .*not square-int"),
        ("exact", "x^1.1", r"−0\.9 towards a line through \(0, .*not square-int"),
        ("exact", "abs(x + y - 0.77)^1.5 + x^2", r"−0\.5 towards .*not square-int"),
        ("f", "y^-0.45", r"−0\.45 towards .*cannot be integrated"),
        ("f", "sin(1e7 x) / (1 + y)", "varies too finely"),
    ],
)
def test_a_load_that_is_unbounded_along_a_line_is_said_to_be(field, text, words):
    assert re.search(words, compile_problem(Problem(**{field: text}), rectangle()).warnings[0])


@pytest.mark.parametrize(
    "problem",
    [
        Problem(f="max(x, y) == x"),
        Problem(f="if(r == 0, 1, sin(r) / r)"),
        Problem(exact="tanh(50 (0.25 - hypot(x - 0.5, y - 0.5)))"),
        Problem(f="1", dirichlet="exp(2 + 20 x y (1 - x) (1 - y))"),
    ],
)
def test_sound_data_get_no_advice(problem):
    assert compile_problem(problem, rectangle()).warnings == ()


@pytest.mark.parametrize("method", ["crouzeix-raviart", "pressure-robust"])
@pytest.mark.parametrize("inlet", ["-({} + 2^-24) (nx, ny)", "({} + 2^-24, 0)"])
def test_a_draught_is_the_same_under_the_atmosphere(method, inlet):
    def ended(ambient):
        problem = Problem(pde="stokes", viscosity=1.8e-5, method=method)
        problem = problem.with_condition(["left"], "flux", inlet.format(ambient))
        problem = problem.with_condition(["right"], "flux", f"(-{ambient}, 0)")
        return finish(rectangle(), problem, max_dofs=2_000)[0]

    level, in_vacuum = ended(101325), ended(0)
    totals = boundary_totals(level)
    assert totals["right"].flux == pytest.approx(2**-24 / 12 / 1.8e-5, rel=0.02)
    assert level.estimate.estimator == pytest.approx(in_vacuum.estimate.estimator, rel=1e-9)
    assert level.estimate.energy == pytest.approx(in_vacuum.estimate.energy, rel=1e-6, abs=1e-13)
    assert level.solution.pressure == pytest.approx(101325 + in_vacuum.solution.pressure, rel=1e-15)
    assert (totals["right"].force[0], totals["top"].force[1]) == pytest.approx((101325, 101325))


def test_the_intervals_of_a_poiseuille_flow_hold_the_atmosphere():
    problem = Problem(pde="stokes").with_condition(["left"], "inflow", "0.25")
    problem = problem.with_condition(["right"], "flux", "(-101325, 0)")
    found = results(finish(rectangle(), problem, max_dofs=500)[0], probes=[(0.25, 0.5)])
    true = {"force_y top": 101326, "force_x right": 101325, "force_x left": -101327}
    true |= {"mean_p on left": 101327, "p at 0.25 0.5": 101326.5, "flux right": 1 / 6}
    for name, value in true.items():
        assert abs(found[name].value - value) <= found[name].plus_minus < 0.01, name


def test_the_atmosphere_in_a_round_bubble_moves_nothing():
    mesh = mesh_domain(followed(box(-2, -2, 2, 3), disc("cut", name="bubble")))
    problem = Problem(pde="stokes").with_condition(["bubble"], "flux", "-101325 (nx, ny)")
    level, ending, _ = finish(mesh, problem, max_dofs=2_000)
    assert ending == "The discrete solution is exact."
    assert not level.solution.u.any() and (level.solution.pressure == 101325).all()


def test_an_exact_pressure_under_the_atmosphere():
    problem = Problem(pde="stokes", exact="(y (1 - y), 0)", exact_pressure="101325 - 2x")
    level, _, _ = finish(rectangle(), problem.with_condition(["right"], "flux"), max_dofs=2_000)
    assert level.estimate.pressure_error < 0.05
    at = exact_values(level, np.array([[0.5, 0.5]]), np.array([0]), exact_offsets(level))
    assert at[0] == pytest.approx((0.25, 0, 101324), rel=1e-12)
    # The work of the pressure 101,323 against the outflow 1/6, less half of ‖∇u‖² = 1/3.
    assert level.estimate.energy == pytest.approx(-101324 / 6, abs=0.01)
    sheared = problem.with_condition(["right"], "flux", "(-101323, 0.01)")
    assert "does not fit" in compile_problem(sheared, rectangle()).warnings[0]


def test_an_offset_hides_no_misfit_where_the_constant_is_left_open():
    problem = Problem(exact="300 + 1e-4 x y").with_condition(["top", "bottom"], "flux")
    problem = problem.with_condition(["left", "right"], "floating")
    assert "does not fit" in compile_problem(problem, rectangle()).warnings[-1]


@pytest.mark.parametrize(("velocity", "is_exact"), [("(3, 0)", True), ("(3, 1)", False)])
def test_a_uniform_flow_passes_only_along_slip_walls(velocity, is_exact):
    problem = Problem(pde="stokes", dirichlet=velocity).with_condition(["top", "bottom"], "slip")
    level, ending, _ = finish(rectangle(), problem, max_dofs=200)
    assert (ending == "The discrete solution is exact.") == is_exact
    assert fluxes(level) == pytest.approx([0, 3, 0, -3], abs=1e-12)


@pytest.mark.parametrize("inflow", ["(cos(0.5), sin(0.5))", "-(nx, ny)"])
def test_a_plug_flow_between_slanted_slip_walls_far_from_the_origin(inflow):
    corners = 1e3 * (1 + 1j) + 1e-3 * np.exp(0.5j) * np.array([0, 2, 2 + 1j, 1j])
    channel = Shape("add", np.column_stack([corners.real, corners.imag]), sides=SIDES)
    problem = Problem(pde="stokes", dirichlet=inflow).with_condition(["right"], "outflow")
    problem = problem.with_condition(["top", "bottom"], "slip")
    level, _, said = finish(mesh_domain(Domain((channel,), 4e-4)), problem, max_levels=2)
    assert said == [] and level.guaranteed_bound < 1e-3
    assert np.abs(level.solution.u - (np.cos(0.5), np.sin(0.5))).max() < 1e-5


def test_a_slight_hot_spot_in_the_ambient_value_counts():
    ambient = "300 exp((abs(x - 0.4) < 5e-5) / 30000)"
    problem = Problem(dirichlet="300", conditions=[Condition("bottom", "convection", ambient, 1)])
    level, _, _ = finish(rectangle(), problem.with_condition(SIDES[1::2], "insulated"), max_dofs=50)
    assert boundary_totals(level)["top"].flux == pytest.approx(0.01 * 1e-4 / 2, rel=1e-3)


def test_the_fluxes_of_a_constant_are_not_said_to_miss_their_balance():
    apart = Shape("add", ((2, 0), (3, 0), (3, 1), (2, 1)), sides=("a", "b", "a", "c"))
    mesh = mesh_domain(Domain((Shape("add", ((0, 0), (1, 0), (0, 1))), apart)))
    conditions = [Condition("a", "insulated"), Condition("b", "dirichlet", "1")]
    problem = Problem(conditions=[*conditions, Condition("c", "floating")])
    assert "balance" not in finish(mesh, problem, max_dofs=50)[1]
