"""Conforming P1 against scikit-fem on the same mesh, and against the known values."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
from scipy.sparse import bmat
from skfem.helpers import dot, grad

from solver_core import (
    Condition,
    Domain,
    Material,
    Problem,
    Shape,
    Stop,
    Strategy,
    adaptive_loop,
    boundary_totals,
    evaluate,
    fitted_rate,
    load_example,
    mesh_domain,
    record,
    stopping,
)
from solver_core.files.examples import EXAMPLE_NAMES
from solver_core.linalg.factorisation import TINY_MESH
from solver_core.mark.strategies import STRATEGIES
from solver_core.mesh.refine import refine_uniformly
from solver_core.solve.elements import vertex_values
from tests.meshes import randomly_refined, rectangle
from tests.twins import SHAPES, level_of

POISSON = [name for name in EXAMPLE_NAMES if load_example(name).problem.pde == "poisson"]
MIXED = Problem(
    method="p1",
    f="1 + x y",
    dirichlet="x^3 - y",
    conditions=(
        Condition("right", "flux", "y^2 - 1"),
        Condition("hole", "flux", "x nx + 2ny"),
        Condition("top", "insulated"),
    ),
    materials=(Material("east", "((20, -3), (-3, 1))"), Material("domain", "0.5")),
)
FLUXES = {
    "right": lambda w: w.x[1] ** 2 - 1,
    "hole": lambda w: w.x[0] * w.n[0] + 2 * w.n[1],
    "top": lambda w: 0 * w.x[0],
}


@pytest.fixture(scope="module", params=[2, 7], ids=["small", "large"])
def mesh(request):
    mesh = randomly_refined(mesh_domain(Domain(SHAPES)), np.random.default_rng(4), request.param)
    assert (mesh.n_triangles > 10 * TINY_MESH) == (request.param == 7)
    return mesh


class Twin:
    def __init__(self, mesh):
        self.mesh, self.element = mesh, skfem.ElementTriP1()
        self.twin = skfem.MeshTri(mesh.points.T.copy(), mesh.triangles.T.copy())
        number = {tuple(pair): facet for facet, pair in enumerate(self.twin.facets.T.tolist())}
        self.facet_of_edge = np.array([number[tuple(sorted(e))] for e in mesh.edges.tolist()])
        self.basis = skfem.Basis(self.twin, self.element, intorder=4)
        is_east = np.array(mesh.region_names)[mesh.region_of_triangle] == "east"
        self.diffusion = np.where(is_east[:, None, None], [[20, -3], [-3, 1]], np.eye(2) / 2)

    def edges(self, *parts):
        numbers = [self.mesh.part_names.index(part) for part in parts]
        return np.flatnonzero(np.isin(self.mesh.part_of_edge, numbers))

    def on(self, edges, kind=skfem.FacetBasis, **more):
        return kind(self.twin, self.element, facets=self.facet_of_edge[edges], intorder=6, **more)

    def load(self, f, part=None):
        basis = self.on(self.edges(part)) if part else self.basis
        return skfem.LinearForm(lambda v, w: f(w) * v).assemble(basis)

    def laplacian(self):
        return skfem.BilinearForm(lambda u, v, _: dot(grad(u), grad(v))).assemble(self.basis)

    def mixed(self):
        """The solution of `MIXED`, and its number of unknowns."""
        matrix = skfem.BilinearForm(
            lambda u, v, _: np.einsum("tij,itq,jtq->tq", self.diffusion, grad(u), grad(v))
        ).assemble(self.basis)
        load = self.load(lambda w: 1 + w.x[0] * w.x[1])
        load += sum(self.load(g, part) for part, g in FLUXES.items())
        fixed = np.unique(self.mesh.edges[self.edges("left", "bottom")])
        x, y = self.mesh.points.T
        return skfem.solve(*skfem.condense(matrix, load, x=x**3 - y, D=fixed)), len(x) - len(fixed)


def distance(level, u):
    """From the values at the vertices, as each triangle sees them."""
    return np.abs(
        vertex_values(level.mesh, level.solution.u)[..., 0] - u[level.mesh.triangles]
    ).max()


def run_of(name, dofs, strategy=None, **more):
    example = load_example(name)
    problem = replace(example.problem, method="p1")
    loop = adaptive_loop(example.mesh, problem, strategy, Stop(max_dofs=dofs))
    return record(loop, **more)


def test_dirichlet_and_flux_data_materials_and_a_hole(mesh):
    level, (u, dofs) = level_of(MIXED, mesh), Twin(mesh).mixed()
    assert distance(level, u) < 1e-8 and level.dofs == dofs


def test_without_dirichlet_data_the_mean_is_zero(mesh):
    fluxes = [Condition(part, "flux", "x nx + y^2 ny") for part in mesh.part_names]
    level, twin = level_of(Problem(method="p1", f="-1 - 2y", conditions=fluxes), mesh), Twin(mesh)
    load = twin.load(lambda w: -1 - 2 * w.x[1])
    for part in mesh.part_names:
        load += twin.load(lambda w: w.x[0] * w.n[0] + w.x[1] ** 2 * w.n[1], part)
    mass = twin.load(lambda w: 1)[:, None]
    u = skfem.solve(bmat([[twin.laplacian(), mass], [mass.T, None]], "csr"), np.append(load, 0))
    assert distance(level, u) < 1e-8 and level.dofs == mesh.n_points


def test_each_lip_of_a_slit_has_its_own_values():
    mesh = randomly_refined(load_example("slit").mesh, np.random.default_rng(1), 6)
    level, twin = level_of(Problem(method="p1", f="1", dirichlet="r theta"), mesh), Twin(mesh)
    x, y = mesh.points.T
    height_of_triangles = np.bincount(
        mesh.triangles.ravel(), np.repeat(y[mesh.triangles].sum(1), 3)
    )
    is_lower_lip = (y == 0) & (x > 0) & (height_of_triangles < 0)
    g = np.hypot(x, y) * np.where(is_lower_lip, 2 * np.pi, np.arctan2(y, x) % (2 * np.pi))
    fixed = np.unique(mesh.edges[mesh.boundary_edges])
    u = skfem.solve(*skfem.condense(twin.laplacian(), twin.load(lambda w: 1), x=g, D=fixed))
    assert is_lower_lip.sum() > 1 and distance(level, u) < 1e-8


def test_a_fine_initial_mesh_with_no_bisections_to_order_the_factor_by():
    mesh = mesh_domain(Domain(SHAPES, mesh_size=0.04))
    assert mesh.n_triangles > TINY_MESH
    assert distance(level_of(MIXED, mesh), Twin(mesh).mixed()[0]) < 1e-8


@pytest.mark.parametrize("rounds", [1, 4], ids=["small", "large"])
def test_a_very_stiff_island_loses_no_digits(rounds):
    island = Shape("region", ((0.3, 0.3), (0.8, 0.3), (0.6, 0.7)), name="island")
    mesh = refine_uniformly(mesh_domain(Domain((SHAPES[0], island))), rounds)
    stiff, stiffer = (
        level_of(Problem(method="p1", materials=[Material("island", a)]), mesh).solution.u
        for a in ("1e9", "1e14")
    )
    assert np.abs(stiff - stiffer).max() < 1e-8


def test_a_floating_piece_beside_a_held_one():
    held = Shape("add", ((0, 0), (1, 0), (1, 1), (0, 1)), ("held",) * 4)
    loose = Shape("add", ((1, 1), (2, 1), (2, 2), (1, 2)), ("loose",) * 4)
    mesh = refine_uniformly(mesh_domain(Domain((held, loose))), 2)
    problem = Problem(method="p1", exact="x + 2y", conditions=[Condition("loose", "flux")])
    level = level_of(problem, mesh)
    assert evaluate(level, [(0.3, 0.4), (1.3, 1.4)]) == pytest.approx([1.1, 4.1 - 4.5])
    assert level.estimate.is_rounding


def test_the_indicator_is_that_of_the_normal_jumps(mesh):
    twin = Twin(mesh)
    u, _ = twin.mixed()
    a = np.linalg.eigvalsh(twin.diffusion)[:, 0]
    volume = skfem.Functional(lambda w: (1 + w.x[0] * w.x[1]) ** 2).elemental(twin.basis)
    expected = np.bincount(mesh.edges_of_triangle.ravel(), np.repeat(mesh.areas * volume / a, 3))

    def normal_flux(basis, n):
        return np.einsum(
            "fij,jfq,ifq->fq", twin.diffusion[basis.tind], basis.interpolate(u).grad, n
        )

    def add(edges, basis, values, weight):
        expected[edges] += weight * basis.dx.sum(axis=1) * (basis.dx * values**2).sum(axis=1)

    inner = np.flatnonzero(mesh.part_of_edge < 0)
    one, other = (twin.on(inner, skfem.InteriorFacetBasis, side=side) for side in (0, 1))
    jump = normal_flux(one, one.normals) - normal_flux(other, one.normals)
    add(inner, one, jump, 1 / np.maximum(a[one.tind], a[other.tind]))
    for part, g in FLUXES.items():
        basis = twin.on(twin.edges(part))
        given = g(skfem.assembly.form.form.FormExtraParams(basis.default_parameters()))
        add(twin.edges(part), basis, given - normal_flux(basis, basis.normals), 1 / a[basis.tind])
    basis = twin.on(fixed := twin.edges("left", "bottom"))
    (x, _), (nx, ny), (ux, uy) = (
        basis.global_coordinates(),
        basis.normals,
        basis.interpolate(u).grad,
    )
    add(fixed, basis, (3 * x**2 - ux) * ny - (-1 - uy) * nx, a[basis.tind])
    assert level_of(MIXED, mesh).estimate.indicator_squared == pytest.approx(expected, rel=1e-7)


def test_the_fluxes_balance_the_load_and_converge_like_the_squared_error():
    problem = Problem(method="p1", exact="exp(x) y^2", conditions=[Condition("top", "flux")])
    exact = {"bottom": 0, "right": -np.e / 3, "top": 2 - 2 * np.e, "left": 1 / 3}
    misses = []
    for rounds in (3, 5):
        totals = boundary_totals(level_of(problem, refine_uniformly(rectangle(), rounds)))
        assert sum(item.flux for item in totals.values()) == pytest.approx(sum(exact.values()))
        misses.append(max(abs(totals[part].flux - flux) for part, flux in exact.items()))
    assert misses[1] < misses[0] / 12


@pytest.mark.parametrize(
    ("name", "dofs"),
    [(name, 5_000) for name in POISSON if name not in ("kellogg", "thermal-bridge")]
    + [pytest.param(name, 100_000, marks=pytest.mark.slow) for name in POISSON],
)
def test_the_slope_on_the_examples(name, dofs):
    columns = run_of(name, dofs).columns()
    for norm in ("estimator", "error") if load_example(name).problem.exact else ("estimator",):
        assert fitted_rate(columns["dofs"], columns[norm]) == pytest.approx(-0.5, abs=0.05)


@pytest.mark.parametrize("name", STRATEGIES)
def test_with_every_strategy_the_norm_rises_to_its_value_and_the_energy_falls(name):
    columns = run_of("l-shape-unit-load", 3_000, Strategy(name)).columns()
    gaps = 0.2140758 - columns["gradient_norm_squared"]
    assert (gaps > 0).all() and (np.diff(gaps) < 1e-14).all()
    assert (np.diff(columns["energy"]) < 0).all()
    rate = fitted_rate(columns["dofs"], np.sqrt(gaps))
    assert -0.42 < rate < -1 / 3 if name == "uniform" else rate == pytest.approx(-0.5, abs=0.04)


def test_the_errors_and_probes_are_those_of_scikit_fem():
    problem = Problem(method="p1", exact="x^2 y + y^3")
    loop = adaptive_loop(rectangle(), problem, stop=Stop(max_dofs=200))
    run = record(loop, probes=[(0.3, 0.4)], l2_error=True)
    twin, last = Twin(mesh := run.level_at(-1).mesh), run.quantities[-1]
    x, y = mesh.points.T
    load, fixed = twin.load(lambda w: -8 * w.x[1]), twin.twin.boundary_nodes()
    u = skfem.solve(*skfem.condense(twin.laplacian(), load, x=x**2 * y + y**3, D=fixed))
    basis = skfem.Basis(twin.twin, twin.element, intorder=6)
    (x, y), found = basis.global_coordinates(), basis.interpolate(u)
    miss = found.grad - np.array([2 * x * y, x**2 + 3 * y**2])
    assert run.rows[-1].error == pytest.approx(np.sqrt((basis.dx * miss**2).sum()), rel=1e-8)
    l2_error = np.sqrt((basis.dx * (np.asarray(found) - x**2 * y - y**3) ** 2).sum())
    assert last.l2_error == pytest.approx(l2_error, rel=1e-3)
    assert last.at_probe[0.3, 0.4] == pytest.approx(basis.probes(np.array([[0.3], [0.4]])) @ u)


def test_a_jump_of_the_boundary_values_does_not_take_every_mark():
    problem = Problem(method="p1", conditions=[Condition("top", "dirichlet", "1")])
    with pytest.warns(UserWarning, match="jump"):
        *_, level = adaptive_loop(rectangle(), problem, stop=Stop(max_dofs=3_000))
    assert level.index < 30 and evaluate(level, (0.5, 0.5)) == pytest.approx(0.25, abs=1e-3)


def test_the_limit_allows_as_many_triangles_as_for_the_paper_s_method(monkeypatch):
    monkeypatch.setattr(stopping, "dof_limit", lambda: 180_000)
    last = run_of("square", None, Strategy("uniform")).rows[-1]
    assert (last.dofs, last.triangles) == (127**2, 2 * 128**2)
