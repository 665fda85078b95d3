"""The curves' share of each quantity, on a ring whose solutions are known in closed form."""

import numpy as np
import pytest
from scipy.integrate import quad

from solver_core import Circle, Condition, Domain, Material, Problem, Shape, mesh_domain, results
from solver_core.results.intervals import interval
from tests.known_problems import last_level

INNER, MIDDLE = 0.4, 0.7


def ring(*more):
    outer = Shape("add", sides=["outer"], circle=Circle((0, 0), 1, 16))
    inner = Shape("cut", sides=["inner"], circle=Circle((0, 0), INNER, 16))
    return mesh_domain(Domain([outer, inner, *more], curves="follow"))


def over_ring(function, start=INNER, stop=1):
    return quad(lambda r: 2 * np.pi * r * function(r), start, stop, points=[MIDDLE], epsrel=1e-12)[
        0
    ]


def radial(conditions, contrast=1):
    """The flux A u′ is 1/r + r, so f = −2. Within the middle circle, A is the `contrast`."""

    def a(r):
        return contrast if r < MIDDLE else 1

    def u(r):
        return 3 + (np.log(r / MIDDLE) + (r * r - MIDDLE**2) / 2) / a(r)

    def flux(r):
        return 1 / r + r

    given = []
    for (part, r, sign), kind in zip(
        (("inner", INNER, -1), ("outer", 1, 1)), conditions, strict=True
    ):
        inflow = sign * flux(r)
        value = {
            "dirichlet": u(r),
            "flux": inflow,
            "floating": 2 * np.pi * r * inflow,
            "convection": u(r) + inflow / 2,
        }
        given.append(
            Condition(part, kind, value[kind], coefficient=2 if kind == "convection" else None)
        )
    core = [Shape("region", name="core", circle=Circle((0, 0), MIDDLE, 16))] * (contrast != 1)
    problem = Problem(f="-2", conditions=given, materials=[Material("core", contrast)] * len(core))
    mean = over_ring(u) / over_ring(np.ones_like) if set(conditions) == {"flux"} else 0.0
    true = {
        "flux outer": -2 * np.pi * flux(1),
        "flux inner": 2 * np.pi * INNER * flux(INNER),
        "gradient_norm_squared": over_ring(lambda r: flux(r) ** 2 / a(r)),
        "mean on outer": u(1) - mean,
        "mean on inner": u(INNER) - mean,
        "u at 0.55 0": u(0.55) - mean,
    }
    if not mean:
        start = MIDDLE if core else INNER
        true["integral"] = over_ring(u)
        true["mean in domain"] = over_ring(u, start) / over_ring(np.ones_like, start)
    return ring(*core), problem, true


def couette():
    """The inner wall turns, and the outer one has the traction of the flow u_θ = 1/r + r."""
    conditions = [Condition("outer", "flux")]
    problem = Problem(
        pde="stokes", exact="(-y/r^2 - y, x/r^2 + x)", exact_pressure="x", conditions=conditions
    )
    true = {
        "gradient_norm_squared": over_ring(lambda r: 2 + 2 / r**4),
        "force_x inner": -np.pi * INNER**2,
        "u_y at 0.7 0": 1 / 0.7 + 0.7,
        "flux outer": 0.0,
    }
    return ring(), problem, true


CASES = {
    "dirichlet": lambda: radial(("dirichlet", "dirichlet")),
    "flux": lambda: radial(("dirichlet", "flux")),
    "convection": lambda: radial(("convection", "convection")),
    "floating": lambda: radial(("floating", "dirichlet")),
    "only flux": lambda: radial(("flux", "flux")),
    "interface": lambda: radial(("dirichlet", "convection"), contrast=5),
    "stokes": couette,
}


@pytest.mark.filterwarnings("ignore:With flux conditions alone")
@pytest.mark.parametrize("name", CASES)
def test_the_share_of_the_curves_takes_most_of_the_polygons_error(name, monkeypatch):
    mesh, problem, true = CASES[name]()
    level, on_polygon, original = last_level(mesh, problem, 6_000), [], interval.Interval.result
    monkeypatch.setattr(
        interval.Interval, "result", lambda it: on_polygon.append(it) or original(it)
    )
    found = results(level, names=list(true))
    for (quantity, result), polygon in zip(found.items(), on_polygon, strict=True):
        error, rounding = abs(result.value - true[quantity]), 1e-12
        assert error <= result.plus_minus + rounding, quantity
        assert error <= 0.1 * abs(polygon.centre - true[quantity]) + polygon.radius + rounding, (
            quantity
        )
        assert result.guaranteed == (polygon.lunes is None)
    assert "polygon" in found["gradient_norm_squared"].note
