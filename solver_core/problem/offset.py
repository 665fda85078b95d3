"""A large constant that all prescribed values share, such as 300 K or 101,325 Pa.

It is taken out of the formulas before any is evaluated. So it costs no digits, and no threshold
further on depends on it.
"""

from dataclasses import replace

import numpy as np

from solver_core.formula.evaluate import Program
from solver_core.formula.expression import ZERO, Node, apply, in_order, number
from solver_core.formula.fields import Vector
from solver_core.problem.conditions import CONDITIONS, kind_of
from solver_core.problem.formulas import Formulas
from solver_core.problem.statement import Problem
from solver_core.quadrature.data import Law
from solver_core.quadrature.samples import Samples
from solver_core.values.arrays import Floats

_HOLDS_VALUES = {
    Law.DIRICHLET: True,
    Law.NEUMANN: False,
    Law.ROBIN: True,
    Law.FLOATING: False,
    Law.SLIP: True,
}
"""Whether the datum of a law changes when a constant is added to u"""


def without_offset(
    problem: Problem, formulas: Formulas, samples: Samples
) -> tuple[Formulas, Floats]:
    """Return the formulas for u less an offset, and that (c,) offset. It is 0 unless it helps."""
    mesh, conditions = samples.mesh, problem.condition_of_part()
    offset, parts_of_values = np.zeros(formulas.components), dict[Vector, list[int]]()
    value_of_part = dict(formulas.value_of_part)
    for part, name in enumerate(mesh.part_names):
        kind, values = CONDITIONS[problem.pde]["dirichlet"], formulas.dirichlet
        if name in conditions:
            kind, values = kind_of(conditions[name], problem.pde), value_of_part[name]
        if not _HOLDS_VALUES[kind.law]:
            continue
        if kind.value != "datum" or not (values := values or formulas.exact):
            return formulas, offset
        parts_of_values.setdefault(values, []).append(part)

    sampled = []
    for values, parts in parts_of_values.items():
        edges = np.flatnonzero(np.isin(mesh.part_of_edge, parts))
        sampled.append(Program(values)(samples.on_edges(edges)).reshape(len(offset), -1))
    if not sampled or not (g := np.concatenate(sampled, axis=1)).size or not np.isfinite(g).all():
        return formulas, offset
    for component, own in enumerate(g):
        least = min((_split(values[component])[0] for values in parts_of_values), key=abs)
        if np.abs(own - least).max() <= np.abs(own).max() / 2:
            offset[component] = least

    def shifted(values: Vector | None) -> Vector | None:
        return values and tuple(map(_less, values, offset.tolist()))

    for name, condition in conditions.items():
        if (kind := kind_of(condition, problem.pde)).value == "datum" and _HOLDS_VALUES[kind.law]:
            value_of_part[name] = shifted(value_of_part[name])
    dirichlet, exact = shifted(formulas.dirichlet), shifted(formulas.exact)
    return replace(formulas, dirichlet=dirichlet, exact=exact, value_of_part=value_of_part), offset


def _less(node: Node, offset: float) -> Node:
    if offset == 0:
        return node
    constant, rest = _split(node)
    return rest + (constant - offset)


def _split(root: Node) -> tuple[float, Node]:
    """Write `root` as the sum of its constant summand and the rest."""
    found: dict[Node, tuple[float, Node]] = {}
    for node in in_order([root]):
        operation, operands = node.operation, node.operands
        parts = [found[operand] for operand in operands]
        constant, rest = ZERO, node
        if node.value is not None:
            constant, rest = node, ZERO
        elif operation in ("+", "-", "negative"):
            constant = apply(operation, *(part[0] for part in parts))
            rest = apply(operation, *(part[1] for part in parts))
        elif operation == "*" and operands[0].value is not None:
            constant, rest = operands[0] * parts[1][0], operands[0] * parts[1][1]
        elif operation in ("*", "/") and operands[1].value is not None:
            constant, rest = (apply(operation, item, operands[1]) for item in parts[0])
        elif operation in ("if", "min", "max"):
            least = min((part[0] for part in parts[-2:]), key=abs)
            branches = (own + (value - least) for value, own in parts[-2:])
            constant, rest = number(least), apply(operation, *operands[:-2], *branches)
        found[node] = constant.value or 0.0, rest
    return found[root]
