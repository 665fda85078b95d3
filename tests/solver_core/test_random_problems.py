"""Random domains, materials, conditions and scales: a run converges or says why not."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

from solver_core import (
    Domain,
    Phase,
    Problem,
    Rectangle,
    Shape,
    Stop,
    adaptive_loop,
    boundary_totals,
    evaluate,
    mesh_domain,
)
from solver_core.methods.table import compile_problem
from solver_core.problem.naming import renamed
from tests.random_domains import random_domain


class Case:
    """In the coordinates (s, t) of the unit domain, u is a wave plus a narrow Gaussian.

    For Stokes that is the stream function. With two materials, u is multiplied by (s − cut)/a, so
    that its flux is continuous.
    """

    def __init__(self, seed):
        rng = np.random.default_rng([seed, 1])
        self.kind = ("matrix", "stokes", "contrast")[seed % 3]
        self.length, self.height, self.unit = (10.0 ** rng.uniform(-6, 6, 3)).tolist()
        self.origin = self.length * rng.choice([0, 1, 1e4]) * rng.uniform(-1, 1, 2)
        self.wave, self.width = rng.uniform(0.5, 2, 2).tolist(), 10 ** rng.uniform(-4.5, -1.5)
        angle = rng.uniform(0, 2 * np.pi)
        self.centre = (0.33 * np.cos(angle).item(), 0.33 * np.sin(angle).item())
        self.cut, self.contrast = rng.uniform(-0.2, 0.2), 10 ** rng.uniform(-12, 12)
        domain = random_domain(seed)
        shapes = domain.shapes
        if self.kind == "contrast":
            box = ((self.cut, -2), (4, -2), (4, 2), (self.cut, 2))
            shapes += (Shape("region", box, name="right"),)
        moved = [
            replace(s, corners=self.origin + self.length * np.array(s.corners)) for s in shapes
        ]
        self.mesh = mesh_domain(Domain(moved, mesh_size=self.length * domain.mesh_size))
        parts = [part for part in self.mesh.part_names if rng.random() < 0.3]
        self.problem = self._problem().with_condition(parts, "flux")
        for part in self.mesh.part_names if self.kind != "stokes" else ():
            if rng.random() < 0.3:
                # With a far larger h than the poorest material has A, the error on that side would
                # dwarf the norm that the error is compared with.
                poorest = self.unit * (min(1, self.contrast) if self.kind == "contrast" else 1)
                h = poorest / self.length * 10 ** rng.uniform(-3, 3)
                self.problem = self.problem.with_condition([part], "convection", coefficient=h)

    def _problem(self):
        (x0, y0), (a, b), (s0, t0) = self.origin.tolist(), self.wave, self.centre
        definitions = (
            f"s = (x - ({x0}))/{self.length}\nt = (y - ({y0}))/{self.length}\nh = {self.height}\n"
            f"p = (s - ({s0}))/{self.width}\nq = (t - ({t0}))/{self.width}\ng = exp(-p^2 - q^2)\n"
            f"w = {a} s + {b} t"
        )
        if self.kind == "stokes":
            return Problem(
                pde="stokes",
                definitions=definitions,
                viscosity=self.unit,
                exact=f"h ({b} cos(w) - 2 q g, 2 p g - {a} cos(w))",
                exact_pressure=f"{self.unit / self.length} h s t",
            )
        problem = Problem(definitions=definitions, exact="h (sin(w) + g)")
        if self.kind == "matrix":
            return problem.with_diffusion(["domain"], f"{self.unit} ((2, 1), (1, 3))")
        exact = f"{problem.exact} (s - ({self.cut})) * if(s < {self.cut}, 1, 1/{self.contrast})"
        problem = replace(problem, exact=exact).with_diffusion(["domain"], str(self.unit))
        return problem.with_diffusion(["right"], str(self.unit * self.contrast))

    def values(self, points):
        s, t = ((points - self.origin) / self.length).T
        p, q = (s - self.centre[0]) / self.width, (t - self.centre[1]) / self.width
        (a, b), g = self.wave, np.exp(-p * p - q * q)
        w = a * s + b * t
        if self.kind == "stokes":
            u = np.column_stack([b * np.cos(w) - 2 * q * g, 2 * p * g - a * np.cos(w)])
            return self.height * u
        u = self.height * (np.sin(w) + g)
        if self.kind == "contrast":
            u *= (s - self.cut) / np.where(s < self.cut, 1, self.contrast)
        return u[:, None]


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 150))]
)
def test_a_random_problem_converges_or_says_why_not(seed):
    case = Case(seed)
    dofs = 16_000 if case.kind == "stokes" else 6_000  # About as many triangles.
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", UserWarning)
        loop = adaptive_loop(case.mesh, case.problem, stop=Stop(max_dofs=dofs))
    if any("too finely" in str(warning.message) for warning in said):
        # Within rounding of the interface, the flux is off by the whole contrast.
        offset = np.abs(case.origin).max() / case.length
        assert case.kind == "contrast"
        # On a side that crosses it, a wider stretch is in doubt than inside the domain.
        least = 1e10 if case.problem.conditions else 1e12
        assert offset * max(case.contrast, 1 / case.contrast) > least
        assert next(loop).guaranteed_bound is None
        return
    assert all("up to a constant" in str(warning.message) for warning in said)
    levels = [level for level in loop if level.phase == Phase.MARK]
    last, estimate = levels[-1], levels[-1].estimate
    assert last.dofs >= dofs
    assert estimate.error < 0.12 * np.sqrt(estimate.gradient_norm_squared)
    assert 1.5 < estimate.estimator / estimate.error < 12
    earlier = next(level for level in levels if level.dofs > last.dofs / 8)
    assert estimate.error < earlier.estimate.error * (earlier.dofs / last.dofs) ** 0.3

    # The values, against a solution that no code of the product has evaluated.
    exact = case.values(last.mesh.points[last.mesh.edges].mean(axis=1))
    difference = last.solution.u - exact
    if said:
        pieces = last.solution.pieces.of_triangle[last.mesh.triangles_of_edge[:, 0]]
        for piece in np.unique(pieces):
            difference[pieces == piece] -= difference[pieces == piece].mean(axis=0)
    assert np.sqrt(np.mean(difference**2)) < 0.03 * np.abs(exact).max()


def seeds(quick, all_of_them):
    slow = (pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, all_of_them))
    return pytest.mark.parametrize("seed", [*range(quick), *slow])


def last_level(mesh, problem, dofs):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(looks like a curve|so flat a corner)")
        *_, level = adaptive_loop(mesh, problem, stop=Stop(max_dofs=dofs))
    return level


@seeds(3, 60)
def test_heat_balances_with_conductors_convection_and_sources(seed):
    rng, domain = np.random.default_rng([seed, 2]), random_domain(seed)
    heater = Shape(
        "region", rectangle=Rectangle((rng.uniform(-0.2, 0.2), -2), (4, 4)), name="heater"
    )
    island = Shape("add", rectangle=Rectangle((5, 0), (1, 1)), sides=("a", "b", "a", "conductor"))
    mesh = mesh_domain(replace(domain, shapes=(*domain.shapes, heater, island)))
    f, source, total = rng.uniform(0.5, 2, 3).tolist()
    problem = Problem(f=f).with_source(["heater"], str(source))
    problem = problem.with_diffusion(["heater"], str(10 ** rng.uniform(-2, 2)))
    # The island is cooled, and a wire joins it to some sides of the rest.
    rest = [name for name in mesh.part_names if name not in ("a", "b", "conductor")]
    names = [rest[0], *(name for name in rest[1:] if rng.random() < 0.3)]
    _, mesh, problem = renamed(None, mesh, problem, names, "conductor")
    problem = problem.with_condition(["conductor"], "floating", str(total))
    for part in sorted({*mesh.part_names} - {"conductor"}):
        if part in ("b", rest[-1]) or rng.random() < 0.5:  # Each piece can give off its heat.
            h, ambient = 10 ** rng.uniform(-2, 3), str(rng.uniform(-1, 1))
            problem = problem.with_condition([part], "convection", ambient, h)
        else:
            problem = problem.with_condition([part], "insulated")

    is_heated = np.array(mesh.region_names)[mesh.region_of_triangle] == "heater"
    power = mesh.areas @ np.where(is_heated, source, f)
    potentials = []
    for method, dofs in (("crouzeix-raviart", 15_000), ("p1", 7_000)):
        level = last_level(mesh, replace(problem, method=method), dofs)
        fluxes = {name: own.flux for name, own in boundary_totals(level).items()}
        assert sum(fluxes.values()) == pytest.approx(power, rel=1e-7)
        assert fluxes["conductor"] == pytest.approx(-total, rel=1e-7)
        on_conductor = level.mesh.part_of_edge == mesh.part_names.index("conductor")
        assert np.ptp(level.solution.u[on_conductor]) < 1e-12 * np.abs(level.solution.u).max()
        potentials.append(evaluate(level, (5, 0.4)))
    assert potentials[0] == pytest.approx(potentials[1], abs=0.01 * np.ptp(level.solution.u))


@seeds(2, 40)
def test_a_flow_with_slip_turns_with_its_domain(seed):
    rng, mesh = np.random.default_rng([seed, 3]), mesh_domain(random_domain(seed))
    slip = [name for name in mesh.part_names if rng.random() < 0.6] or mesh.part_names[:1]
    method = ("crouzeix-raviart", "pressure-robust")[seed % 2]
    problem = Problem(pde="stokes", f="(-y, x)", method=method, viscosity=10 ** rng.uniform(-3, 3))
    problem = problem.with_condition(slip, "slip")
    cos, sin = np.cos(angle := rng.uniform(0, 2 * np.pi)), np.sin(angle)
    turn, velocities = np.array([[cos, sin], [-sin, cos]]), []
    for own in (mesh, replace(mesh, points=mesh.points @ turn)):
        level = last_level(own, problem, 1)
        u, edges = level.solution.u, own.boundary_edges
        across = u[edges] * own.edge_vectors(edges)[:, ::-1] * (1, -1)
        assert np.abs(across.sum(axis=1)).max() <= 1e-9 * np.abs(u).max()
        velocities.append(u)
    assert np.abs(velocities[0] @ turn - velocities[1]).max() <= 1e-7 * np.abs(u).max()
    first, last = (last_level(mesh, problem, dofs) for dofs in (2_000, 12_000))
    rate = np.log(last.estimate.estimator / first.estimate.estimator) / np.log(
        last.dofs / first.dofs
    )
    # The singular exponent of a corner with slip is about its bend over π.
    assert rate < (-0.2 if compile_problem(problem, mesh).warnings else -0.35)
