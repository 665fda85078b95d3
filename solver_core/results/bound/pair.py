"""A conforming function v and an equilibrated flux σ, both near the discrete solution u_T.

The true solution is the only function that is conforming and has an equilibrated flux. So the
distances from u_T to v and to σ bound its error.
"""

from dataclasses import dataclass, replace

from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.results.bound.conforming import ConformingFunction, conforming_function
from solver_core.results.bound.convection import ConvectionEdges, convection_edges
from solver_core.results.bound.flux import EquilibratedFlux, equilibrated_flux
from solver_core.results.bound.frames import Frames
from solver_core.results.bound.inner_curls import with_inner_curl
from solver_core.solve.system import Solution


@dataclass(frozen=True, eq=False)
class Pair:
    frames: Frames
    convection: ConvectionEdges
    conforming: ConformingFunction
    flux: EquilibratedFlux


def pair_of(equation: Equation, mesh: Mesh, solution: Solution) -> Pair:
    """Build a pair from the discrete `solution`, with no linear system. It may raise `NoBound`."""
    solution = replace(solution, u=solution.deviation)  # The data are held without the offset.
    frames = Frames(mesh, equation.coefficients.diffusion)
    convection = convection_edges(equation, mesh, solution)
    flux = with_inner_curl(equilibrated_flux(frames, convection, solution))
    conforming = conforming_function(equation, frames, convection, solution, flux.residual_squared)
    return Pair(frames, convection, conforming, flux)
