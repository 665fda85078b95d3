"""The bound is above the error on every level of problems with manufactured solutions."""

import warnings
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from solver_core import (
    Condition,
    Material,
    Phase,
    Problem,
    Shape,
    Stop,
    Strategy,
    adaptive_loop,
    mesh_domain,
)
from solver_core.methods.table import compile_problem
from tests.random_domains import random_domain, straight_side

QUICK, ALL = 20, 300


def wave(rng):
    """A plane wave, and its derivatives by x and y."""
    a, b = rng.normal(size=2) * 10 ** rng.uniform(-0.3, 0.9)
    phase = f"(({a}) x + ({b}) y + {rng.uniform(0, 6)})"
    return f"sin{phase}", f"({a}) cos{phase}", f"({b}) cos{phase}"


def bump(rng, mesh):
    """A peak down to 0.001 wide, inside or on the boundary, and its derivatives."""
    edges = mesh.boundary_edges if rng.random() < 0.5 else np.arange(mesh.n_edges)
    x, y = rng.dirichlet((1, 1)) @ mesh.points[mesh.edges[rng.choice(edges)]]
    width = 10 ** rng.uniform(-3, -0.7)
    peak = f"exp(-((x - ({x}))^2 + (y - ({y}))^2) / {width**2})"
    return peak, *(f"-2 ({d}) / {width} * {peak}" for d in (f"x - ({x})", f"y - ({y})"))


def corner_power(rng, mesh):
    """A harmonic r^α at the leftmost corner, whose boundary values are as rough."""
    x, y = mesh.points[mesh.points[:, 0].argmin()]
    alpha, dx, dy = rng.uniform(0.25, 0.9), f"(x - ({x}))", f"(y - ({y}))"
    return f"hypot({dx}, {dy})^{alpha} cos({alpha} atan2({dy}, {dx}) + {rng.uniform(0, 6)})"


def matrix(rng):
    angle, size = rng.uniform(0, np.pi), 10 ** rng.uniform(-3, 3)
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    a = size * turn @ np.diag([1, 10 ** rng.uniform(0, 2)]) @ turn.T
    return a[0, 0], f"(({a[0, 0]}, {a[0, 1]}), ({a[0, 1]}, {a[1, 1]}))"


def flux_conditions(rng, mesh):
    """On no part, on some, or on all."""
    share = rng.choice([0, 0.3, 0.6, 1], p=[0.3, 0.3, 0.3, 0.1])
    return [Condition(part, "flux") for part in mesh.part_names if rng.random() < share]


def poisson(rng, domain):
    kind = rng.choice(["plain", "corner", "materials"], p=[0.35, 0.2, 0.45])
    if kind == "materials":
        cut = rng.uniform(0.3, 0.4)
        layer = Shape("region", ((cut, -5), (9, -5), (9, 5), (cut, 5)), name="right")
        domain = replace(domain, shapes=(*domain.shapes, layer))
    mesh = mesh_domain(domain)
    u = wave(rng)[0] + (f" + {bump(rng, mesh)[0]}" if rng.random() < 0.5 else "")
    if kind == "corner":
        return mesh, Problem(exact=f"{corner_power(rng, mesh)} + {rng.choice([0, 0.1])} ({u})")
    entries, texts = zip(*(matrix(rng) for _ in mesh.region_names), strict=True)
    if kind == "materials":  # u is 0 on the interface, and its flux is the same on both sides.
        right = mesh.region_names.index("right")
        u = f"({u}) (x - {cut}) / if(x > {cut}, {entries[right]}, {entries[1 - right]})"
    materials = [Material(*pair) for pair in zip(mesh.region_names, texts, strict=True)]
    return mesh, Problem(exact=u, materials=materials, conditions=flux_conditions(rng, mesh))


def stokes(rng, domain):
    mesh = mesh_domain(domain)
    streams = [wave(rng), *([bump(rng, mesh)] if rng.random() < 0.5 else [])]
    u_x, u_y = (" + ".join(f"({stream[k]})" for stream in streams) for k in (2, 1))
    if domain.shapes[-1].role == "cut":  # The hole is a source.
        u_x, u_y = f"{u_x} + x / r^2", f"{u_y} - y / r^2"
    viscosity = 10 ** rng.uniform(-3, 3)
    return mesh, Problem(
        pde="stokes",
        viscosity=viscosity,
        exact=f"({u_x}, -({u_y}))",
        exact_pressure=f"{viscosity * 10 ** rng.uniform(-1, 2)} {wave(rng)[0]}",
        conditions=flux_conditions(rng, mesh),
    )


def convection(rng, domain):
    """The problems of `poisson`, with Biot numbers from 0.001 to a million on some sides."""
    mesh, problem = poisson(rng, domain)
    while not problem.materials:  # The flux of a rough corner has no square integral.
        mesh, problem = poisson(rng, domain)
    size = compile_problem(replace(problem, conditions=()), mesh).coefficients.least.min()
    conditions = problem.condition_of_part()
    for part in rng.choice(mesh.part_names, rng.integers(1, 2 * len(mesh.part_names))).tolist():
        conditions[part] = Condition(
            part, "convection", coefficient=size * 10 ** rng.uniform(-3, 6)
        )
    return mesh, replace(problem, conditions=tuple(conditions.values()))


def side_with_coordinates(rng, mesh):
    """Return a straight part, those that touch it, and formulas for `along` and `across` it."""
    part, touching, origin, (c, s) = straight_side(rng, mesh)
    dx, dy = f"(x - ({origin[0]}))", f"(y - ({origin[1]}))"
    definitions = f"c = {c}; s = {s}; along = c {dx} + s {dy}; across = c {dy} - s {dx}"
    return part, touching, definitions


def floating(rng, domain):
    mesh = mesh_domain(domain)
    part, touching, definitions = side_with_coordinates(rng, mesh)
    conditions = {item.part: item for item in flux_conditions(rng, mesh)}
    for other in touching:
        h = 10 ** rng.uniform(-2, 4)
        choices = Condition(other, "flux"), Condition(other, "convection", coefficient=h)
        conditions[other] = choices[rng.integers(2)]
    conditions[part] = Condition(part, "floating")
    u = wave(rng)[0] + (f" + {bump(rng, mesh)[0]}" if rng.random() < 0.5 else "")
    return mesh, Problem(
        exact=f"{rng.normal()} + across ({u} + along)",
        definitions=definitions,
        materials=[Material(name, matrix(rng)[1]) for name in mesh.region_names],
        conditions=tuple(conditions.values()),
    )


def sources(rng, domain):
    """The second derivative of u jumps between the regions, and each has its f typed."""
    cut, k, jump = rng.uniform(0.3, 0.4), 10 ** rng.uniform(0, 1), 10 * rng.normal()
    layer = Shape("region", ((cut, -5), (9, -5), (9, 5), (cut, 5)), name="right")
    mesh = mesh_domain(replace(domain, shapes=(*domain.shapes, layer)))
    return mesh, Problem(
        exact=f"sin({k} y) + ({jump}) max(x - {cut}, 0)^2",
        f=f"{k * k} sin({k} y)",
        materials=[Material("right", "1", source=f"{k * k} sin({k} y) - 2 ({jump})")],
        conditions=flux_conditions(rng, mesh),
    )


def slip(rng, domain):
    """A stream function that is odd across a line gives a flow that slips along it."""
    mesh = mesh_domain(domain)
    part, touching, definitions = side_with_coordinates(rng, mesh)
    a, b, phase = *10 ** rng.uniform(-0.3, 0.9, 2), rng.uniform(0, 6)
    definitions += f"; forward = {b} cos({b} across) sin({a} along + {phase}) + ({rng.normal()})"
    definitions += f"; sideways = -{a} sin({b} across) cos({a} along + {phase})"
    conditions = {item.part: item for item in flux_conditions(rng, mesh)}
    conditions[part] = Condition(part, "slip")
    if touching and len(conditions) > len(mesh.part_names) / 2:  # Something must hold the fluid.
        conditions.pop(touching[0], None)
    viscosity = 10 ** rng.uniform(-3, 3)
    return mesh, Problem(
        pde="stokes",
        viscosity=viscosity,
        exact="(c forward - s sideways, s forward + c sideways)",
        exact_pressure=f"{viscosity * 10 ** rng.uniform(-1, 2)} {wave(rng)[0]}",
        definitions=definitions,
        conditions=tuple(conditions.values()),
    )


MAKERS = [poisson, stokes, convection, floating, sources, slip]


def ratios(make, seed, dofs):
    """Bound over error on each level."""
    rng = np.random.default_rng([seed, MAKERS.index(make)])
    mesh, problem = make(rng, random_domain(seed))
    strategy = Strategy(rng.choice(["modified-maximum", "doerfler", "uniform"]), mu=0.2)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "With flux (and floating )?conditions alone")
        loop = adaptive_loop(mesh, problem, strategy, Stop(max_dofs=dofs))
    levels = (level for level in loop if level.phase == Phase.ESTIMATE)
    return [level.guaranteed_bound / level.estimate.error for level in levels]


def cases():
    for make, seed in product(MAKERS, range(ALL)):
        is_quick = seed < (QUICK if make in (poisson, stokes, convection) else QUICK // 2)
        marks = [] if is_quick else [pytest.mark.slow]
        yield pytest.param(make, seed, 600 if is_quick else 3_000, marks=marks)


@pytest.mark.parametrize(("make", "seed", "dofs"), list(cases()))
def test_the_bound_is_never_below_the_error(make, seed, dofs):
    assert min(ratios(make, seed, dofs)) >= 1
