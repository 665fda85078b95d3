"""A large constant that all prescribed values or all tractions share, such as 300 K or 101,325 Pa.

It is taken out of the formulas before any is evaluated. So it costs no digits, and no threshold
further on depends on it.
"""

from dataclasses import replace

import numpy as np

from solver_core.formula.evaluate import Program
from solver_core.formula.expression import NORMAL_X, NORMAL_Y, ZERO, Node, apply, in_order, number
from solver_core.formula.fields import Vector
from solver_core.mesh.boundary import cross
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.conditions import CONDITIONS, kind_of
from solver_core.problem.formulas import Formulas
from solver_core.problem.statement import Problem
from solver_core.quadrature.data import Law
from solver_core.quadrature.edge_intervals import shortest_share
from solver_core.quadrature.samples import Samples
from solver_core.values.arrays import Floats

_ONE, _NORMAL = number(1), (NORMAL_X, NORMAL_Y)
_HOLDS_VALUES = {
    Law.DIRICHLET: True,
    Law.NEUMANN: False,
    Law.ROBIN: True,
    Law.FLOATING: False,
    Law.SLIP: False,
}
"""Whether the datum of a law changes when a constant is added to u"""


def without_offset(
    problem: Problem, formulas: Formulas, samples: Samples
) -> tuple[Formulas, Floats]:
    """Return the formulas for u less an offset, and that (c,) offset. It is 0 unless it helps."""
    mesh, conditions = samples.mesh, problem.condition_of_part()
    offset, parts_of_values = np.zeros(formulas.components), dict[Vector, list[int]]()
    value_of_part, slip_parts = dict(formulas.value_of_part), []
    for part, name in enumerate(mesh.part_names):
        kind, values = CONDITIONS[problem.pde]["dirichlet"], formulas.dirichlet
        if name in conditions:
            kind, values = kind_of(conditions[name], problem.pde), value_of_part[name]
        if kind.law == Law.SLIP:
            slip_parts.append(part)
        if not _HOLDS_VALUES[kind.law]:
            continue
        if kind.value != "datum" or not (values := values or formulas.exact):
            return formulas, offset
        parts_of_values.setdefault(values, []).append(part)

    if formulas.exact and not parts_of_values and not slip_parts:
        # The constant in u is left open, so that of the exact solution has no meaning.
        return replace(formulas, exact=tuple(_split(it)[1] for it in formulas.exact)), offset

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
    if slip_parts and _crosses(offset, mesh, slip_parts):
        return formulas, 0 * offset

    def shifted(values: Vector | None) -> Vector | None:
        return values and tuple(map(_less, values, offset.tolist()))

    for name, condition in conditions.items():
        if (kind := kind_of(condition, problem.pde)).value == "datum" and _HOLDS_VALUES[kind.law]:
            value_of_part[name] = shifted(value_of_part[name])
    dirichlet, exact = shifted(formulas.dirichlet), shifted(formulas.exact)
    return replace(formulas, dirichlet=dirichlet, exact=exact, value_of_part=value_of_part), offset


def _crosses(velocity: Floats, mesh: Mesh, parts: list[int]) -> bool:
    """Tell whether a uniform flow crosses the `parts`, beyond the rounding of their coordinates."""
    edges = np.flatnonzero(np.isin(mesh.part_of_edge, parts))
    vectors = mesh.edge_vectors(edges)
    blur = shortest_share(mesh, edges) * np.hypot(*vectors.T) * np.hypot(*velocity)
    return bool((np.abs(cross(vectors, velocity[None])) > blur).any())


def without_ambient_pressure(
    problem: Problem, formulas: Formulas, samples: Samples
) -> tuple[Formulas, float]:
    """Return the formulas for p less a constant, and that constant. It is 0 unless it helps.

    Where no side has a traction, the constant in p is left open, so it is dropped and not returned.
    """
    is_exact_zero = formulas.exact and not (formulas.exact_pressure or formulas.f)
    if problem.pde != "stokes" or is_exact_zero:
        return formulas, 0.0
    mesh, conditions, exact = samples.mesh, problem.condition_of_part(), formulas.exact_pressure
    candidates, pressures, typed, has_traction = [], [], {}, False
    for part in np.unique(mesh.part_of_edge[mesh.boundary_edges]):
        name = mesh.part_names[part]
        if name not in conditions or kind_of(conditions[name], "stokes").law != Law.NEUMANN:
            continue
        has_traction, traction = True, formulas.value_of_part[name]
        if traction:
            typed[name] = traction
            variables = samples.on_edges(np.flatnonzero(mesh.part_of_edge == part))
            candidates.append(Program([_constant_pressure_in(traction)])(variables).item(0))
            pressures.append(Program([_pressure_in(traction)])(variables).ravel())
        elif not exact or kind_of(conditions[name], "stokes").value == "none":
            return formulas, 0.0
    if exact:
        candidates.append(_split(exact)[0])
        pressures.append(Program([exact])(samples.scattered).ravel())
    if not pressures or not np.isfinite(p := np.concatenate(pressures)).all():
        return formulas, 0.0
    ambient = float(min(candidates, key=abs))
    if not ambient or not np.abs(p - ambient).max() <= np.abs(p).max() / 2:
        return formulas, 0.0
    value_of_part = formulas.value_of_part | {
        name: tuple(_less(g, -ambient, n) for g, n in zip(traction, _NORMAL, strict=True))
        for name, traction in typed.items()
    }
    exact = exact and _less(exact, ambient)
    shifted = replace(formulas, exact_pressure=exact, value_of_part=value_of_part)
    return shifted, ambient * has_traction


def _pressure_in(traction: Vector) -> Node:
    return -(traction[0] * NORMAL_X + traction[1] * NORMAL_Y)


def _constant_pressure_in(traction: Vector) -> Node:
    """Find the pressure that is typed as a constant vector, or as a multiple of the normal."""
    multiples = (_split(g, normal)[0] for g, normal in zip(traction, _NORMAL, strict=True))
    return _pressure_in(tuple(number(_split(g)[0]) for g in traction)) - max(multiples, key=abs)


def _less(node: Node, offset: float, unit: Node = _ONE) -> Node:
    if offset == 0:
        return node
    constant, rest = _split(node, unit)
    return rest + unit * (constant - offset)


def _split(root: Node, unit: Node = _ONE) -> tuple[float, Node]:
    """Write `root` as a constant multiple of `unit`, which is 1 or a variable, plus the rest."""
    found: dict[Node, tuple[float, Node]] = {}
    for node in in_order([root]):
        operation, operands = node.operation, node.operands
        parts = [found[operand] for operand in operands]
        constant, rest = ZERO, node
        if node is unit:
            constant, rest = _ONE, ZERO
        elif node.value is not None:
            constant, rest = (node, ZERO) if unit is _ONE else (ZERO, node)
        elif operation in ("+", "-", "negative"):
            # A far smaller constant stays in the rest, since the sum would round it away.
            least = 1e-6 * max(abs(part[0]) for part in parts)
            parts = [(0.0, own + unit * c) if abs(c) < least else (c, own) for c, own in parts]
            constant = apply(operation, *(part[0] for part in parts))
            rest = apply(operation, *(part[1] for part in parts))
        elif operation == "*" and operands[0].value is not None:
            constant, rest = operands[0] * parts[1][0], operands[0] * parts[1][1]
        elif operation in ("*", "/") and operands[1].value is not None:
            constant, rest = (apply(operation, item, operands[1]) for item in parts[0])
        elif operation == "*" and unit is not _ONE and ZERO in (parts[0][1], parts[1][1]):
            multiple, factor = (0, 1) if parts[0][1] is ZERO else (1, 0)
            summand, others = _split(operands[factor])
            constant, rest = number(parts[multiple][0] * summand), operands[multiple] * others
        elif operation in ("if", "min", "max"):
            least = min((part[0] for part in parts[-2:]), key=abs)
            branches = (own + unit * (value - least) for value, own in parts[-2:])
            constant, rest = number(least), apply(operation, *operands[:-2], *branches)
        found[node] = constant.value or 0.0, rest
    return found[root]
