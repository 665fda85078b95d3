"""The flux through each boundary part, and the force on it.

Stresses are taken from the residual of the discrete equations. That balances the load exactly and
converges like the square of the error, where the stress of the adjacent triangles does not.
"""

import warnings
from typing import NamedTuple

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.methods.table import method_of
from solver_core.problem.pieces import outer_normals
from solver_core.quadrature.data import Law, by_law
from solver_core.results.solved_level import SolvedLevel, require_level
from solver_core.solve.system import boundary_rise
from solver_core.values.arrays import Floats


class Totals(NamedTuple):
    flux: float
    force: tuple[float, float] | None


def boundary_totals(level: SolvedLevel) -> dict[str, Totals]:
    """Return the flux out through each boundary part and, for Stokes, its force, by name."""
    require_level(level)
    if text := flux_imbalance(level):
        warnings.warn(text, stacklevel=2)
    mesh, totals = level.mesh, totals_of_part(level).tolist()
    return {
        mesh.part_names[part]: Totals(totals[part][0], tuple(totals[part][1:]) or None)
        for part in np.unique(mesh.part_of_edge[mesh.boundary_edges])
    }


def totals_of_part(level: SolvedLevel) -> Floats:
    """Compute the (parts, 1) flux, or for Stokes the (parts, 3) flux and force."""
    force = force_of_part(level)
    return np.column_stack([flux_of_part(level), *(() if force is None else (force,))])


def flux_of_part(level: SolvedLevel) -> Floats:
    """Compute the (parts,) flux −∫ A∇u·n, or ∫ u·n for Stokes, with the outer normal n."""
    mesh = level.mesh
    if level.equation.is_stokes:
        fluxes: Floats = level.solution.u[mesh.boundary_edges] * outer_normals(mesh)
    else:
        fluxes = -_reactions(level)
    return _by_part(mesh, fluxes.sum(axis=1))


def flux_imbalance(level: SolvedLevel) -> str | None:
    """Say by how much the fluxes of a Poisson problem miss ∫f, if that shows in six digits.

    That takes a part through which far more enters and leaves than its net flux.
    """
    mesh, solution = level.mesh, level.solution
    if level.equation.is_stokes or (solution.pieces and solution.pieces.is_unanchored.any()):
        return None
    of_edge = -_reactions(level)[:, 0]
    net, gross = _by_part(mesh, of_edge), _by_part(mesh, np.abs(of_edge))
    sources = mesh.areas * (solution.moments.load[:, :3] @ np.ones(3))
    size = np.abs(net).sum() + np.abs(sources).sum()
    # Where all net fluxes are zero but for rounding, the least that passes a part sets the scale.
    size += gross.min(where=gross > 0, initial=gross.max())
    # The fluxes of a constant u are nothing but rounding errors.
    noise = 1e-24 * level.equation.coefficients.least.min() * np.abs(solution.deviation).max()
    if (missed := abs(net.sum() - sources.sum())) <= 1e-6 * size + noise:
        return None
    return (
        f"The fluxes miss their balance by {missed:.2g}, which is the rounding error of the "
        f"{gross.max() / 2:.2g} that enter and leave through “{mesh.part_names[gross.argmax()]}”."
    )


def force_of_part(level: SolvedLevel) -> Floats | None:
    """Compute the (parts, 2) force −∫ (ν∇u + ν∇uᵀ − pI) n of the fluid; None for Poisson."""
    if not level.equation.is_stokes:
        return None
    mesh, solution = level.mesh, level.solution
    rise, tangents = boundary_rise(mesh, solution), mesh.edge_vectors(mesh.boundary_edges)
    along = tangents * ((rise * tangents).sum(axis=1) / (tangents * tangents).sum(axis=1))[:, None]
    rises = {Law.DIRICHLET: solution.boundary.slope, Law.NEUMANN: rise, Law.SLIP: along}
    rise = by_law(solution.boundary.laws, rises)
    # Without divergence, ∇uᵀn is the derivative of u along the boundary, turned by a right angle.
    tractions = _reactions(level) + level.equation.problem.viscosity * rise[:, ::-1] * (-1.0, 1.0)
    return np.column_stack([_by_part(mesh, -column) for column in tractions.T])


def _by_part(mesh: Mesh, values: Floats) -> Floats:
    parts = mesh.part_of_edge[mesh.boundary_edges]
    return np.asarray(np.bincount(parts, values, len(mesh.part_names)), dtype=np.float64)


def _reactions(level: SolvedLevel) -> Floats:
    """Compute (B, c) ∫_S (A∇u − pI) n over each boundary edge S."""
    return method_of(level.equation).reactions(level.equation, level.mesh, level.solution)
