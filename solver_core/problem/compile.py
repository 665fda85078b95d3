"""From a `Problem` and an initial mesh to the `Equation` that the loop solves."""

from dataclasses import replace
from itertools import chain

import numpy as np

from solver_core.errors import point_text
from solver_core.formula.expression import ZERO, number
from solver_core.formula.fields import field_error, field_label
from solver_core.mesh.labelling import is_matching
from solver_core.mesh.triangulation import Mesh
from solver_core.problem import checks
from solver_core.problem.boundary_data import blur_of, jumps, surveyed, with_sides_included
from solver_core.problem.coefficients import Coefficients
from solver_core.problem.conditions import CONDITIONS, kind_of
from solver_core.problem.conductors import added_totals, conductor_of_part
from solver_core.problem.curl import with_curl
from solver_core.problem.equation import Equation
from solver_core.problem.formulas import Formulas, parse_problem
from solver_core.problem.interpolation_constant import interpolation_constant
from solver_core.problem.loads import loads_of_regions, surveyed_loads
from solver_core.problem.manufactured import Manufactured, exact_fields, manufacture
from solver_core.problem.method_traits import MethodTraits
from solver_core.problem.mismatch import exact_solution_mismatch
from solver_core.problem.notices import notices_on
from solver_core.problem.offset import without_ambient_pressure, without_offset
from solver_core.problem.slip_walls import check_slip
from solver_core.problem.statement import Condition, Pde, Problem
from solver_core.quadrature.data import BoundaryData, Law
from solver_core.quadrature.integrand import Integrand
from solver_core.quadrature.points import rounded
from solver_core.quadrature.poles import order_along_line
from solver_core.quadrature.samples import Samples
from solver_core.quadrature.survey import survey
from solver_core.values.arrays import Point

_CELLS_ACROSS = 48


def equation_of(problem: Problem, mesh: Mesh, method: MethodTraits) -> Equation:
    """Parse the data, derive what follows from an exact solution, and check it all on `mesh`.

    Data that admit no solution raise `InputError`. Doubtful ones are explained in `warnings`.
    """
    formulas = parse_problem(problem)
    _require_implemented(problem, method)
    plain = problem.viscosity * np.eye(2)
    diffusion = np.array(
        [formulas.diffusion_of_region.get(name, plain) for name in mesh.region_names]
    )
    conditions = problem.condition_of_part()
    of_part = [conditions.get(name) for name in mesh.part_names]
    convection = np.array([(item and item.coefficient) or 0.0 for item in of_part])
    is_weighted = problem.indicator == "weighted" or problem.pde == "stokes"
    coefficients = Coefficients(diffusion, is_weighted, convection if convection.any() else None)
    samples = Samples(mesh, coefficients.constants)
    resolution = float(np.sqrt(mesh.areas.sum())) / _CELLS_ACROSS
    formulas, offset = without_offset(problem, formulas, samples)
    formulas, ambient_pressure = without_ambient_pressure(problem, formulas, samples)
    solution, exact = None, None
    if formulas.exact:
        fields = exact_fields(formulas, samples)
        checks.require_no_poles(fields[:4], "exact", "Its gradient", samples)
        checks.require_no_poles(fields[4:], "exact_pressure", "It", samples)
        nodes = (*fields, fields[0] + fields[1]) if len(fields) == 2 else fields
        exact, samples = survey(nodes, "exact", samples, resolution, is_exact=True)
        solution = manufacture(formulas.exact, fields, samples)

    boundary_data = [
        _boundary_data(problem.pde, condition, formulas, solution, mesh, part)
        for part, condition in enumerate(of_part)
    ]
    conductors = conductor_of_part(boundary_data, mesh)
    boundary_data = with_sides_included(boundary_data, mesh)
    checks.require_no_boundary_poles(boundary_data, samples)
    boundary_data, unresolved = surveyed(boundary_data, formulas.exact, samples, resolution)
    index_of_data = {data: index for index, data in enumerate(dict.fromkeys(boundary_data))}
    is_driven = bool(unresolved or offset.any() or ambient_pressure)
    is_driven |= not all(data.is_zero for data in index_of_data)

    is_robust = method.is_pressure_robust
    stated = loads_of_regions(problem, formulas, solution, is_driven, mesh)
    loads, load_of_region, samples = surveyed_loads(
        stated, coefficients, samples, resolution, is_pressure_robust=is_robust
    )

    equation = Equation(
        problem=problem,
        method=method,
        coefficients=coefficients,
        constants=coefficients.constants,
        boundary=tuple(index_of_data),
        boundary_of_part=np.array([index_of_data[data] for data in boundary_data]),
        exact_fields=solution.fields if solution else (),
        resolution=resolution,
        interpolation_constant=interpolation_constant(mesh),
        gamma=0.0,
        loads=loads,
        load_of_region=load_of_region,
        offset=offset,
        ambient_pressure=ambient_pressure,
        conductor_of_part=conductors,
        exact_values=solution.values if solution else (),
        exact_integrand=exact,
    )
    heights = jumps(equation, mesh)
    equation = replace(
        equation,
        gamma=problem.gamma or max(0.5, 2.5 * equation.weighted_constant_squared),
        jumps=tuple(heights),
        jump_heights=tuple(heights.values()),
        unresolved=_unresolved(loads, unresolved, tuple(heights), samples),
    )
    warnings = checks.require_compatible_data(equation, mesh) + notices_on(equation, samples)
    warnings += added_totals(boundary_data, conductors, mesh) + check_slip(equation, mesh)
    equation = with_curl(equation, samples) if is_robust else equation
    if exact and exact.unresolved:
        mismatch: str | None = f"it cannot be resolved near {point_text(exact.unresolved)}."
    else:
        mismatch = exact_solution_mismatch(equation, solution, samples) if solution else None
    if mismatch:
        warnings.append(f"The true error is not shown: {mismatch}")
        equation = replace(equation, exact_fields=())
    outside = _outside_theorem(equation, mesh, 2 * equation.weighted_constant_squared)
    return replace(equation, warnings=tuple(warnings), outside_theorem=tuple(outside))


def _require_implemented(problem: Problem, method: MethodTraits) -> None:
    for condition in problem.conditions:
        if (kind := kind_of(condition, problem.pde)).law not in method.laws:
            message = f"The method {method.title} does not take the condition {kind.title}."
            raise field_error(f"condition:{condition.part}", message)


def _unresolved(
    loads: tuple[Integrand, ...],
    on_boundary: list[tuple[str, Point]],
    jumps: tuple[Point, ...],
    samples: Samples,
) -> str | None:
    """Say in a sentence where data first cannot be resolved, other than at a jump."""
    mesh = samples.mesh
    for load in loads:
        if load.unresolved and (order := order_along_line(load.nodes, load.unresolved, samples)):
            subject = "The f that follows from it" if load.field == "exact" else "It"
            is_square_integrable = order < 0.499
            return (
                f"{field_label(load.field)}: {subject} grows like distance^−{order:.2g} towards a "
                f"line through {point_text(load.unresolved)}, so it "
                + (
                    "cannot be integrated reliably."
                    if is_square_integrable
                    else "is not square-integrable, which the method needs."
                )
            )
    inside = [(load.field, load.unresolved) for load in loads if load.unresolved]
    blur, known = 10 * blur_of(mesh), np.reshape(jumps, (-1, 2))
    apart = (
        (field, rounded(place, 1e-4 * float(np.sqrt(mesh.areas.sum()))))
        for field, place in on_boundary
        if not (np.abs(known - place).max(axis=1) < blur).any()
    )
    for field, place in chain(inside, apart):
        return (
            f"{field_label(field)}: The formula varies too finely near {point_text(place)} to be "
            "integrated reliably."
        )
    return None


def _boundary_data(
    pde: Pde,
    condition: Condition | None,
    formulas: Formulas,
    solution: Manufactured | None,
    mesh: Mesh,
    part: int,
) -> BoundaryData:
    if condition is None:
        kind, value, field = CONDITIONS[pde]["dirichlet"], formulas.dirichlet, "dirichlet"
    else:
        kind, value = kind_of(condition, pde), formulas.value_of_part[condition.part]
        field = f"condition:{condition.part}"
    if kind.profile:
        value = kind.profile(value[0] if value else number(1), mesh, part)
    elif value is None and solution and kind.value != "none":
        value, field = (
            solution.datum(kind.law, condition.coefficient if condition else None),
            "exact",
        )
    elif value and kind.value == "total":
        return BoundaryData(kind.law, (ZERO,), field, total=value[0].value or 0.0)
    return BoundaryData(kind.law, value or (ZERO,) * formulas.components, field)


def _outside_theorem(equation: Equation, mesh: Mesh, least_gamma: float) -> list[str]:
    if not (method := equation.method).is_the_papers:
        return [method.outside_theorem or f"The method is {method.title}, not the paper’s."]
    reasons = []
    laws = {data.law for data in equation.boundary}
    if equation.offset.any() or any(it.is_dirichlet and not it.is_zero for it in equation.boundary):
        reasons.append("The boundary values are not zero.")
    for law in sorted(laws - {Law.DIRICHLET}):
        kind = next(
            it.title.lower() for it in CONDITIONS[equation.problem.pde].values() if it.law == law
        )
        name = "flux or outflow" if law == Law.NEUMANN else kind
        reasons.append(f"Part of the boundary has a {name} condition.")
    if mesh.follows_curves:
        reasons.append("Refinement follows curves, so the meshes are not nested.")
    if not is_matching(mesh):
        reasons.append("The refinement edges of the initial mesh do not match.")
    if equation.gamma <= least_gamma:
        reasons.append(f"γ is not above {least_gamma:.3g}, so the energy may rise.")
    return reasons
