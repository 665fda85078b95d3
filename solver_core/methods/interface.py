"""All in which one method differs from another.

Each solution is a Crouzeix-Raviart function, since a continuous piecewise linear one is that too.
So storage, errors, marking and pictures are the same for all.
"""

from collections.abc import Callable
from dataclasses import dataclass

from solver_core.linalg.factorisation import HeadStart
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.quadrature.boundary_moments import BoundaryMoments
from solver_core.quadrature.triangle_moments import TriangleMoments
from solver_core.solve.system import Solution
from solver_core.values.arrays import Floats


@dataclass(frozen=True, eq=False)
class Indicators:
    squared: Floats
    """(E,) η²(S)"""
    volume_squared: Floats
    """(T,) the term of the load that each triangle gives to each of its edges"""
    oscillation_squared: float
    weights: Floats
    """(E,) η²(S) over these has the units of u²"""
    least_size: float = 0.0
    """The rounding error of u is at least that of a function of this size."""


@dataclass(frozen=True)
class Method:
    solve: Callable[[Equation, Mesh, TriangleMoments, BoundaryMoments, HeadStart], Solution]
    indicators: Callable[[Equation, Mesh, Solution], Indicators]
    reactions: Callable[[Equation, Mesh, Solution], Floats]
    """(B, c) ∫_S (A∇u − pI) n over each boundary edge, from the residual of the equations"""
    energy_sign: float = 1.0
    """That of ∫ f·u − ½ ‖A^½∇u‖² in an energy that falls under refinement"""
