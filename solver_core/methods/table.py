"""The methods by their names, and the equation that one of them solves."""

from solver_core.errors import InputError
from solver_core.mesh.triangulation import Mesh
from solver_core.methods import crouzeix_raviart, p1, pressure_robust
from solver_core.methods.interface import Method
from solver_core.problem.compile import equation_of
from solver_core.problem.equation import Equation
from solver_core.problem.statement import MethodName, Pde, Problem

METHODS: dict[MethodName, Method] = {
    "crouzeix-raviart": crouzeix_raviart.METHOD,
    "p1": p1.METHOD,
    "pressure-robust": pressure_robust.METHOD,
}


def methods_for(pde: Pde) -> dict[MethodName, Method]:
    """Return the methods that solve the equation `pde`, by their names."""
    return {name: method for name, method in METHODS.items() if pde in method.pdes}


def method_of(equation: Equation) -> Method:
    """Return the method that `equation` was compiled for."""
    return METHODS[equation.problem.method]


def compile_problem(problem: Problem, mesh: Mesh) -> Equation:
    """Bind `problem` to an initial mesh and to its method. Bad data raise `InputError`."""
    if problem.method not in (methods := methods_for(problem.pde)):
        message = f"The method for {problem.pde.title()} is {' or '.join(methods)}"
        raise InputError(f"{message}, not {problem.method}.", field="method")
    return equation_of(problem, mesh, methods[problem.method])
