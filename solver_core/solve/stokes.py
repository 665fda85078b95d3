"""The CR-P0 Stokes problem: ν ∫ ∇_NC u : ∇_NC v − ∫ p div_NC v = ∫ f·v + ∫ g·v, div_NC u = 0.

The residuals of these equations are corrected until nothing changes. Except on tiny meshes, the
corrections come from the positive definite system with a penalty on the divergence. It is as well
conditioned on a graded mesh as on a uniform one, and it needs no knowledge of holes or outflows.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver_core.errors import SolverError
from solver_core.linalg.factorisation import factorise, uses_cholesky
from solver_core.linalg.unknowns import Unknowns
from solver_core.problem.coefficients import Coefficients
from solver_core.runtime.kernel import kernel
from solver_core.solve.elements import broken_gradient, element_matrices, subtract_stress
from solver_core.solve.system import System
from solver_core.values.arrays import Floats, Ints

# A correction shrinks the error by 1/(penalty · β²), β being the inf-sup constant, until the
# rounding error of the factor, which grows with the penalty, takes over.
_PENALTY = 1e6
_TOLERANCE = 1e-9
_SLOWEST_CONTRACTION = 0.5
_ROUNDING = 1e-13
_COARSE_MESH = 1_500
"""`_ROUNDING` is the relative error of a solve on up to this many triangles."""

Corrector = Callable[[Floats, Floats], tuple[Floats, Floats, Floats]]
"""From ∇u and p to corrections of u, ∇u and p."""


def solve_stokes(system: System) -> tuple[Floats, Floats, Floats]:
    """Solve the system, and return (E, 2) u, its gradient, and (T,) p.

    The solver works with the viscosity 1, for which f/ν gives u and p/ν.
    """
    viscosity = system.coefficients.diffusion[0, 0, 0]
    unit = Coefficients(system.coefficients.diffusion / viscosity)
    load = system.load / viscosity
    load = system.slip.projected(load) if system.slip else load
    u, pressure = _solve(replace(system, coefficients=unit, load=load))
    if system.mesh.n_triangles <= _COARSE_MESH:
        u, pressure = _without_noise(system, u, pressure)
    return u, broken_gradient(system.mesh, u), viscosity * pressure


def _solve(system: System) -> tuple[Floats, Floats]:
    if uses_cholesky(system.mesh, 2):
        try:
            return _correct_until_solved(system, _penalty_corrector(system))
        except SolverError:
            pass  # A very long and thin domain has too small a β for the penalty.
    return _correct_until_solved(system, _saddle_point_corrector(system))


def _without_noise(system: System, u: Floats, pressure: Floats) -> tuple[Floats, Floats]:
    """Set u or p to zero if it is the other's rounding error, which a picture would magnify."""
    speed, stress = np.abs(u).max(), np.sqrt(system.mesh.areas @ pressure**2)
    if speed < _ROUNDING * stress:
        return system.prescribed.copy(), pressure
    if stress < _ROUNDING * speed:
        return u, np.zeros_like(pressure)
    return u, pressure


def _divergence(gradient: Floats) -> Floats:
    return gradient[:, 0, 0] + gradient[:, 1, 1]


def _residual(system: System, gradient: Floats, pressure: Floats, penalty: float = 0.0) -> Floats:
    """Compute the (E, 2) residual of the momentum equation, with p − `penalty` · div u for p."""
    residual = system.load.copy()
    subtract_stress(system.mesh, gradient, pressure, penalty, residual)
    return system.slip.projected(residual) if system.slip else residual


@kernel
def _norms(areas: Floats, gradient: Floats, pressure: Floats) -> tuple[float, float]:
    """Compute ‖∇u‖ and (‖∇u‖² + ‖p‖²)^½."""
    of_gradient = of_pressure = 0.0
    for t in range(len(areas)):
        first = gradient[t, 0, 0] ** 2 + gradient[t, 0, 1] ** 2
        second = gradient[t, 1, 0] ** 2 + gradient[t, 1, 1] ** 2
        of_gradient += areas[t] * (first + second)
        of_pressure += areas[t] * pressure[t] ** 2
    return float(np.sqrt(of_gradient)), float(np.sqrt(of_gradient + of_pressure))


def _correct_until_solved(system: System, correct: Corrector) -> tuple[Floats, Floats]:
    """Apply corrections until they no longer change u and p, and return these."""
    mesh, pieces = system.mesh, system.pieces
    assert pieces is not None
    u, pressure = system.prescribed.copy(), np.zeros(mesh.n_triangles)
    gradient = broken_gradient(mesh, u)
    previous_change = np.inf
    while True:
        du, gradient_change, dp = correct(gradient, pressure)
        dp -= pieces.means(dp, pieces.is_enclosed)
        u += du
        gradient += gradient_change
        pressure += dp
        change_of_u, change = _norms(mesh.areas, gradient_change, dp)
        size_of_u, size = _norms(mesh.areas, gradient, pressure)
        # The last term stands in for the others in a uniform flow, where they vanish.
        least = 1e-2 * max(u.max(), -u.min())
        is_settled = change <= _TOLERANCE * (size + least)
        is_stuck = not change < _SLOWEST_CONTRACTION * previous_change
        if is_settled and not is_stuck:
            # Under a large pressure, such as the atmosphere's, the velocity must settle by itself.
            is_settled = change_of_u <= max(1e3 * _TOLERANCE * (size_of_u + least), 1e-15 * size)
        if is_settled:
            return u, pressure
        if is_stuck:
            raise SolverError("The Stokes system is too ill-conditioned for floating point.")
        previous_change = change


def _penalty_corrector(system: System) -> Corrector:
    """Make corrections by the augmented Lagrangian method, whose matrix is positive definite."""
    mesh = system.mesh

    def matrices_of(triangles: Ints) -> Floats:
        matrices = element_matrices(mesh, system.coefficients.diffusion, 2, triangles, _PENALTY)
        return system.slip.constrained(matrices, triangles) if system.slip else matrices

    velocities = Unknowns(mesh, system.sites, system.is_free, 2)
    solve = system.solver("penalty", lambda: factorise(matrices_of, velocities, system.head_start))

    def correct(gradient: Floats, pressure: Floats) -> tuple[Floats, Floats, Floats]:
        du = solve(_residual(system, gradient, pressure, _PENALTY))
        du = system.slip.projected(du) if system.slip else du
        gradient_change = broken_gradient(mesh, du)
        return (
            du,
            gradient_change,
            -_PENALTY * (_divergence(gradient) + _divergence(gradient_change)),
        )

    return correct


def _saddle_point_corrector(system: System) -> Corrector:
    """Make corrections by an LU factorisation of the whole saddle point system."""
    mesh, pieces = system.mesh, system.pieces
    assert pieces is not None
    n_velocities = 2 * mesh.n_edges
    # With |T|^½ p as the unknown, all entries are of order 1 however the mesh is graded.
    size = np.sqrt(mesh.areas)
    corners = mesh.points[mesh.triangles]
    normals = (corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]])[:, :, ::-1] * (1.0, -1.0)
    matrices = np.zeros((mesh.n_triangles, 7, 7))
    matrices[:, :6, :6] = element_matrices(mesh, system.coefficients.diffusion, 2)
    matrices[:, 6, :6] = matrices[:, :6, 6] = -normals.reshape(-1, 6) / size[:, None]
    if system.slip:
        system.slip.constrained(matrices, np.arange(mesh.n_triangles))
    pressures = n_velocities + np.arange(mesh.n_triangles)
    velocities = Unknowns(mesh, system.sites, system.is_free, 2)
    sites = np.column_stack([velocities.of_triangle(), pressures])

    is_free = np.append(np.repeat(system.is_free, 2), np.ones(mesh.n_triangles, dtype=bool))
    by_size = np.argsort(-mesh.areas, kind="stable")
    largest = by_size[np.unique(pieces.of_triangle[by_size], return_index=True)[1]]
    is_free[pressures[largest[pieces.is_enclosed]]] = False
    unknowns = Unknowns(mesh, sites, is_free)
    solve = system.solver(
        "saddle point", lambda: factorise(matrices.__getitem__, unknowns, is_definite=False)
    )

    def correct(gradient: Floats, pressure: Floats) -> tuple[Floats, Floats, Floats]:
        residual = _residual(system, gradient, pressure)
        solution = solve(np.append(residual, size * _divergence(gradient))[:, None])[:, 0]
        du = solution[:n_velocities].reshape(-1, 2)
        du = system.slip.projected(du) if system.slip else du
        return du, broken_gradient(mesh, du), solution[n_velocities:] / size

    return correct
