"""The methods by their names. `problem/statement.py` has their titles and their equations."""

from solver_core.methods import crouzeix_raviart, p1, pressure_robust
from solver_core.methods.interface import Method
from solver_core.problem.equation import Equation
from solver_core.problem.statement import MethodName

_METHODS: dict[MethodName, Method] = {
    "crouzeix-raviart": crouzeix_raviart.METHOD,
    "p1": p1.METHOD,
    "pressure-robust": pressure_robust.METHOD,
}


def method_of(equation: Equation) -> Method:
    return _METHODS[equation.problem.method]
