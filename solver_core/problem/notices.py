"""What a user should know of a problem that can be run, but perhaps not as it was meant."""

import numpy as np

from solver_core.errors import point_text
from solver_core.formula.derivative import gradient
from solver_core.formula.evaluate import Program
from solver_core.formula.expression import Node, in_order
from solver_core.formula.fields import field_label
from solver_core.formula.vocabulary import POINT_SOURCE_ADVICE
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.quadrature.data import Law
from solver_core.quadrature.edge_intervals import shortest_share
from solver_core.quadrature.integrand import Integrand
from solver_core.quadrature.points import rounded
from solver_core.quadrature.poles import may_be_unbounded
from solver_core.quadrature.samples import Samples

_SLIVER = 60
"""A triangle that is so many times longer than high"""
_FEW_DIGITS = 1e-10


def notices_on(equation: Equation, samples: Samples) -> list[str]:
    """List the warnings about `equation` that need no exact solution."""
    notices = (
        _without_area(equation.loads, samples)
        + _few_digits(equation, samples)
        + _slivers(samples.mesh)
    )
    if len(straight := samples.mesh.unfollowed):
        x, y = rounded(tuple(straight[0].tolist()), 1e-2 * equation.resolution)
        notices.append(
            f"The curve cannot be followed near {point_text((x, y))}, where it touches or nearly "
            f"touches another side. Short pieces of curves stay straight: {len(straight):,} in all."
        )
    if equation.unresolved:
        notices.append(f"{equation.unresolved} The solution may miss what lies there.")
    if places := equation.jumps:
        named = " and ".join(map(point_text, places[:2]))
        more = f" and {len(places) - 2} more places" if len(places) > 2 else ""
        notices.append(
            f"The boundary values jump at {named}{more}, so the energy is infinite. To keep a jump "
            "from taking every mark, the indicators near it are weighed by the distance. The "
            "solution converges everywhere else."
        )
        if any(data.law == Law.SLIP for data in equation.boundary):
            notices[-1] += (
                " A velocity that points through the slip wall beside it is such a jump, even if "
                "only rounded numbers make it so."
            )
    return notices


def _without_area(loads: tuple[Integrand, ...], samples: Samples) -> list[str]:
    """Warn of a load that tests for equality, such as x == 0.3, which holds on no area."""
    for load in loads:
        # In if(r == 0, 1, sin(r)/r), the equality is meant to have no effect.
        if load.field == "exact" or may_be_unbounded(load.nodes):
            continue
        for node in in_order(load.nodes):
            if node.operation == "==" and not _is_flat_somewhere(node, samples):
                return [
                    f"{field_label(load.field)}: An equality holds only on a line or at a point, "
                    f"which has no area, so it has no effect. {POINT_SOURCE_ADVICE}"
                ]
    return []


def _is_flat_somewhere(equality: Node, samples: Samples) -> bool:
    """Tell whether the two sides keep their distance on some area, as in max(x, y) == x."""
    program = Program(gradient(equality.operands[0] - equality.operands[1]))
    return any((program(it) == 0).all(axis=0).any() for it in (samples.scattered, samples.close))


def _few_digits(equation: Equation, samples: Samples) -> list[str]:
    """Warn of values whose variation is close to the rounding error of a constant within them."""
    mesh, values, varying, blur = samples.mesh, [], [], 0.0
    for data, rows in equation.on_boundary(mesh):
        if data.law in (Law.DIRICHLET, Law.ROBIN):
            program, edges = Program(data.value), mesh.boundary_edges[rows]
            g = program(samples.on_edges(edges))
            # Along a level line, such as a circle for log r, only the rounding of x and y shows.
            blur = max(blur, np.abs(program(samples.on_edges(edges, hairs=8)) - g).max())
            if data.uses_normal:
                blur = max(blur, 4 * shortest_share(mesh, edges).max() * np.abs(g).max())
            values.append(g.reshape(len(g), -1))
            varying += [data.field] * (not data.is_constant)
    if not varying:
        return []
    if equation.exact_values:
        values.append(Program(equation.exact_values)(samples.scattered)[:, 0])
    g = np.concatenate(values, axis=1)
    spread, size = np.ptp(g, axis=1).max(), np.abs(g).max()
    if not 1e-15 * size + blur < spread < _FEW_DIGITS * size:
        return []
    return [
        f"{field_label(varying[0])}: The values vary by only {spread / size:.1g} of their size, so "
        "floating point keeps few digits of the variation. Write them as a constant plus the rest."
    ]


def _slivers(mesh: Mesh) -> list[str]:
    """Warn if slivers cover a tenth of the domain. A sharp corner alone does not count."""
    vectors = mesh.points[mesh.edges[:, 1]] - mesh.points[mesh.edges[:, 0]]
    longest_squared = (vectors * vectors).sum(axis=1)[mesh.edges_of_triangle].max(axis=1)
    aspect = longest_squared / (2 * mesh.areas)
    if mesh.areas[aspect > _SLIVER].sum() < 0.1 * mesh.areas.sum():
        return []
    return [
        f"The initial mesh has triangles up to {aspect.max():,.0f} times longer than high. "
        "Bisection keeps such shapes, so the error will fall slowly. "
        "Shorten the domain, or set a mesh size near its width."
    ]
