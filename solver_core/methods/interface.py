"""All in which one method differs from another.

Each solution is a Crouzeix-Raviart function, since a continuous piecewise linear one is that too.
So storage, errors, marking and pictures are the same for all.
"""

from collections.abc import Callable
from dataclasses import dataclass

from solver_core.estimate.indicators import Indicators
from solver_core.linalg.factorisation import HeadStart
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.problem.method_traits import MethodTraits
from solver_core.quadrature.boundary_moments import BoundaryMoments
from solver_core.quadrature.triangle_moments import TriangleMoments
from solver_core.solve.system import Solution
from solver_core.values.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Method(MethodTraits):
    """The traits of a method, and its three functions."""

    solve: Callable[[Equation, Mesh, TriangleMoments, BoundaryMoments, HeadStart], Solution]
    indicators: Callable[[Equation, Mesh, Solution], Indicators]
    reactions: Callable[[Equation, Mesh, Solution], Floats]
    """(B, c) ∫_S (A∇u − pI) n over each boundary edge, from the residual of the equations"""
