"""The discrete Poisson problem: ∫ A∇_NC u · ∇_NC v + ∫ h (u − g) v = ∫ f v + ∫ g v.

One solve with the factor suffices for most problems. But in a good conductor the variation of u,
which carries the flux, can lie below the last digit of u. So each solve is checked by a residual
that is formed from the triangles' gradients, in which a constant cancels exactly. If need be, u is
then refined as the sum of two arrays, the second of which holds what the first rounds away.
"""

from dataclasses import replace

import numpy as np

from solver_core.errors import SolverError
from solver_core.linalg.factorisation import Solver, factorise
from solver_core.linalg.unknowns import Unknowns
from solver_core.runtime.cancel import checkpoint
from solver_core.solve.elements import against_normals, element_matrices, gradient_from
from solver_core.solve.stiff_islands import has_stiff_islands, with_island_constants
from solver_core.solve.system import System
from solver_core.values.arrays import Floats, Ints, frozen

_STIFFENING = 2.0**-49
_ENERGY_TOLERANCE = 1e-8
"""The most that the energy of the algebraic error may be, relative to that of u"""
_BALANCE_AIM, _STIFF_BALANCE_AIM, _BALANCE_TOLERANCE = 1e-9, 1e-14, 1e-6
"""Of the flux that the residual loses, relative to all that enters and leaves. What passes
through a good conductor can dwarf the net fluxes, so there the aim is the level of rounding."""
_REDUCTION = 1e-14
"""Each round of the refinement lowers the energy of the error by this factor."""
_MOST_ROUNDS, _MOST_STEPS = 6, 400
"""The steps of conjugate gradients are counted over all rounds."""


def solve_poisson(system: System) -> tuple[Floats, Floats, None]:
    """Solve the system, and return (sites, 1) u, its gradient, and None for the pressure."""
    if (tied_to := system.tied_to) is not None:
        u, gradient, _ = solve_poisson(_with_ties(system, tied_to))
        return u[tied_to], gradient, None
    is_stiff = has_stiff_islands(system)
    solver = system.solver("stiffness", lambda: _factorise(system, _STIFFENING * is_stiff))
    u, start, residual = system.prescribed, None, system.load
    if u.any() or system.convection:
        start = _gradient(system, u)
        residual = _residual(system, start, _excess(system, u))
    change = solver(residual)
    u = change if start is None else u + change
    gradient = _gradient(system, u)
    if is_stiff:
        solver = with_island_constants(system, solver)
    elif not system.convection:
        energy = _energy(system, gradient, gradient)
        # This is the residual at u, applied to the change.
        action = energy if start is None else _energy(system, gradient, gradient - start)
        if abs(_dot(system.load, change) - action) <= _ENERGY_TOLERANCE * energy:
            return u, gradient, None
    aim = _STIFF_BALANCE_AIM if is_stiff else _BALANCE_AIM
    return *_refined(system, solver, u, gradient, aim), None


def _with_ties(system: System, tied_to: Ints) -> System:
    """Give all sites of a conductor the number of one, and set the others aside."""
    count = len(tied_to)
    is_free = (tied_to == np.arange(count)) & (np.bincount(tied_to, ~system.is_free, count) == 0)
    load = np.bincount(tied_to, system.load[:, 0], count).astype(float)[:, None]
    sites = frozen(tied_to[system.sites])
    return replace(system, sites=sites, is_free=is_free, load=load, tied_to=None)


def _dot(a: Floats, b: Floats) -> float:
    return float(np.einsum("ec,ec", a, b))


def _gradient(system: System, u: Floats) -> Floats:
    return gradient_from(system.mesh, system.sites, u)


def _trace(system: System, v: Floats) -> Floats:
    """Return the (n, 3) values of `v` on the triangles that have convection."""
    if system.convection is None:
        return np.empty((0, 3))
    return np.asarray(v[system.sites[system.convection.triangles], 0])


def _excess(system: System, u: Floats) -> Floats:
    """Return the `_trace` of u less the ambient values."""
    return _trace(system, u) - (system.convection.ambient if system.convection else 0.0)


def _action(system: System, gradient: Floats, trace: Floats) -> Floats:
    """Compute (sites, 1) ∫ A `gradient` · ∇v + ∫ h `trace` v for each basis function v."""
    flux = system.coefficients.flux(system.mesh, gradient)
    action = against_normals(system.mesh, system.sites, len(system.is_free), flux)
    if convection := system.convection:
        np.add.at(action[:, 0], system.sites[convection.triangles], convection.times(trace))
    return action


def _residual(system: System, gradient: Floats, excess: Floats) -> Floats:
    residual = _action(system, gradient, excess)
    return np.subtract(system.load, residual, out=residual)


def _energy(system: System, gradient: Floats, other: Floats) -> float:
    """Compute ∫ A `gradient` · `other`."""
    flux = system.coefficients.flux(system.mesh, gradient)
    return float(np.einsum("t,tcd,tcd", system.mesh.areas, other, flux))


def _factorise(system: System, stiffening: float) -> Solver:
    """Factorise the matrix.

    A `stiffening` raises the diagonal by more than rounding can lower it.
    """
    mesh, convection = system.mesh, system.convection

    def matrices_of(triangles: Ints) -> Floats:
        matrices = element_matrices(mesh, system.coefficients.diffusion, 1, triangles)
        matrices = convection.added_to(matrices, triangles) if convection else matrices
        return matrices * (1 + stiffening * np.eye(3)) if stiffening else matrices

    return factorise(matrices_of, Unknowns(mesh, system.sites, system.is_free), system.head_start)


def _refined(
    system: System, solver: Solver, u: Floats, gradient: Floats, aim: float
) -> tuple[Floats, Floats]:
    """Refine u until the fluxes balance at every site. Return it and its gradient."""
    rest, previous, steps_left = np.zeros_like(u), np.inf, _MOST_STEPS
    # This stands in for the fluxes of a constant u, which are rounding errors.
    noise = 1e-20 * system.coefficients.least.min() * np.abs(u).max()
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        excess = _excess(system, u) + _trace(system, rest)
        residual = _residual(system, gradient, excess)
        sizes = np.abs(residual[:, 0])
        lost, throughput = float(sizes @ system.is_free), sizes @ ~system.is_free + noise
        throughput += np.abs(system.load).sum()
        if system.convection:
            throughput += np.abs(system.convection.times(excess)).sum()
        if lost <= aim * throughput:
            return u, gradient
        is_stuck = lost > previous / 2 and lost <= _BALANCE_AIM * throughput
        if rounds_left == 0 or steps_left == 0 or is_stuck:
            break
        correction, steps = _conjugate_gradients(system, solver, residual, steps_left)
        previous, steps_left = lost, steps_left - steps
        u, rest = _sum_and_rounding_error(u, rest + correction)
        gradient = _gradient(system, u) + _gradient(system, rest)

    # Inside a very stiff island the residual is rounding error, which cancels in the sum.
    lost = abs(float(residual[:, 0] @ system.is_free))
    energy = _energy(system, gradient, gradient) + noise * np.abs(u).max()
    error = abs(_dot(residual, solver(residual)))
    if lost <= _BALANCE_TOLERANCE * throughput and error <= _ENERGY_TOLERANCE * energy:
        return u, gradient
    raise SolverError(
        "The linear system cannot be solved to four digits in floating point: the fluxes miss "
        f"their balance by {lost:.3g} in {throughput:.3g}. The contrast of A is "
        f"{system.coefficients.contrast:.3g}; lower it, or the domain's length over its width"
        f"{', or raise h' * bool(system.convection)}."
    )


def _conjugate_gradients(
    system: System, solver: Solver, residual: Floats, most_steps: int
) -> tuple[Floats, int]:
    """Solve for the right side `residual`, preconditioned by `solver`, and count the steps."""
    solution, direction = np.zeros_like(residual), np.zeros_like(residual)
    first = previous = np.inf
    for step in range(most_steps):
        checkpoint()
        change = solver(residual)
        error = _dot(residual, change)
        first = first if step else error
        if not error > _REDUCTION * first:
            return solution, step
        direction = change + error / previous * direction
        gradient, trace = _gradient(system, direction), _trace(system, direction)
        energy = _energy(system, gradient, gradient)
        if system.convection:
            energy += float((trace * system.convection.times(trace)).sum())
        length, previous = error / energy, error
        solution = solution + length * direction
        residual = residual - length * _action(system, gradient, trace)
    return solution, most_steps


def _sum_and_rounding_error(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Return a + b and its rounding error, by Knuth's two-sum."""
    total = a + b
    of_b = total - a
    return total, (a - (total - of_b)) + (b - of_b)
