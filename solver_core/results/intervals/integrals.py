"""The integral of u, its means over a region or a side, and its energy."""

from dataclasses import replace

import numpy as np

from solver_core.errors import point_text
from solver_core.quadrature.data import Law
from solver_core.results.bound.field import Field
from solver_core.results.bound.reasons import NoBound
from solver_core.results.intervals.best_pair import BestPair
from solver_core.results.intervals.interval import (
    Error,
    Interval,
    action,
    error_of,
    first_order_terms,
    product_of_errors,
)
from solver_core.results.intervals.loading import is_loaded
from solver_core.results.intervals.pressure import mean_pressure
from solver_core.results.intervals.problems import Problems
from solver_core.results.names import PRESSURE, Quantity
from solver_core.values.arrays import Bools, Floats


def integral(problems: Problems, quantity: Quantity) -> Interval:
    offset = float(problems.equation.offset[quantity.component])
    area = float(problems.mesh.areas[problems.is_anchored].sum())
    lunes = problems.curves.of_region(problems.is_anchored) if problems.curves else None
    of_offset = Interval(area, problems.geometry.rounding * area, lunes=lunes)
    return _integral_of_deviation(problems, quantity) + offset * of_offset


def mean_in_region(problems: Problems, quantity: Quantity) -> Interval:
    is_chosen = np.isin(problems.mesh.region_of_triangle, quantity.members)
    growth = problems.curves.of_region(is_chosen) if problems.curves else None
    areas = problems.mesh.areas[is_chosen]
    mean = _mean(problems, _integral_of_deviation(problems, quantity), areas, growth)
    return mean + _offset(problems, quantity, areas, problems.is_anchored[is_chosen])


def _integral_of_deviation(problems: Problems, quantity: Quantity) -> Interval:
    key = quantity.component, quantity.members
    if key not in problems.integrals:
        loading = problems.blank()
        is_chosen = np.isin(problems.mesh.region_of_triangle, quantity.members)
        loading.load[is_chosen, quantity.component : -1 : problems.equation.components] = 1 / 3
        problems.integrals[key] = problems.interval(problems.solver(loading))
    return problems.integrals[key]


def mean_on_part(problems: Problems, quantity: Quantity) -> Interval:
    geometry, curves, component = problems.geometry, problems.curves, quantity.component
    is_chosen = np.isin(geometry.parts, quantity.members)
    if component == PRESSURE:
        return mean_pressure(problems, is_chosen)
    lengths, laws = geometry.lengths[is_chosen], geometry.laws[is_chosen]
    offset = _offset(problems, quantity, lengths, problems.is_anchored[geometry.beside[is_chosen]])
    data = problems.loading.boundary[0, :, component]
    is_constant = not problems.loading.boundary_doubt[is_chosen].any()
    if laws[0] == Law.DIRICHLET and is_constant:
        return Interval(float(data[is_chosen][0])) + offset
    if laws[0] == Law.SLIP:
        primal, shares = problems.primal, lengths / lengths.sum()
        errors = (primal.defects / geometry.root_least + primal.blur)[geometry.beside[is_chosen]]
        mean = float(shares @ primal.traces[0, is_chosen, component])
        doubt = "The mean over a slip side has only an estimate."
        return Interval(mean, float(shares @ errors), doubt) + offset

    along = Interval(0.0)
    if not is_loaded(laws)[0]:
        along = problems.data_integral(1.0 * is_chosen, component)
        if curves:
            along += problems.data_on_curves(curves.along(is_chosen * data))
    if laws[0] != Law.DIRICHLET:
        # With convection, u is the ambient value plus the outflow over h.
        h = problems.equation.coefficients.convection_on(problems.mesh)[is_chosen]
        loading = problems.blank()
        loading.boundary[0, is_chosen, component] = 1 / h if laws[0] == Law.ROBIN else 1.0
        along += problems.interval(problems.solver(loading))
    growth = curves.along(1.0 * is_chosen) if curves else None
    return _mean(problems, along, lengths, growth) + offset


def _mean(problems: Problems, total: Interval, measures: Floats, growth: Floats | None) -> Interval:
    """Divide by the sum of the `measures`, to which the curves add their `growth`."""
    measure = float(measures.sum())
    mean = (1 / measure) * total
    if mean.lunes is not None and growth is not None:
        mean = replace(mean, lunes=mean.lunes - mean.centre * growth / measure)
    return mean + Interval(0.0, problems.geometry.rounding * abs(mean.centre))


def _offset(
    problems: Problems, quantity: Quantity, measures: Floats, is_anchored: Bools
) -> Interval:
    offset = float(problems.equation.offset[quantity.component])
    if is_anchored.all():
        return Interval(offset)
    share = float(measures @ is_anchored / measures.sum())
    return offset * Interval(share, problems.geometry.rounding * share)


def energy(problems: Problems, _: Quantity) -> Interval:
    """Enclose ‖A^½ ∇u‖². With u = v + z + e, it is

        ‖A^½ ∇(v + z)‖² + 2 Q(e) − ‖De‖² − ∫ h e²,   where Q(e) = ℓ(e) + ∫ h (u∞ − v) e.

    So the adjoint has the problem's own loads, the Dirichlet values 0, and u∞ − v as ambient value.
    """
    if jumps := problems.equation.jumps:
        raise NoBound(f"The boundary values jump at {point_text(jumps[0])}, so this is infinite.")
    primal, laws = problems.primal, problems.geometry.laws
    boundary = primal.loading.boundary * is_loaded(laws)[:, None]
    root_weights = np.sqrt(primal.convection.weights)
    boundary[:, laws == Law.ROBIN, 0] = -primal.gradient.on_edges / root_weights
    loading = replace(
        primal.loading,
        boundary=boundary,
        boundary_doubt=primal.loading.boundary_doubt * (laws != Law.DIRICHLET),
        vertex_values=np.zeros_like(primal.loading.vertex_values),
    )
    adjoint = problems.solver(loading)
    adjoint = replace(adjoint, allowance=adjoint.allowance + problems.equation.overlooked_load)
    inside = Field(problems.mesh, primal.gradient.inside, 0 * primal.gradient.on_edges)
    field = adjoint.gradient - (primal.gradient - inside)  # This is Dw.

    centre = inside.dot(inside) + 2 * (action(primal, adjoint) - primal.gradient.dot(field))
    radius = 2 * first_order_terms(primal, adjoint)
    # This covers (Dz, Dv), and the rounding of ‖A^½ ∇v‖².
    radius += 2 * first_order_terms(primal, replace(primal, loading=problems.blank()))
    radius += 2 * float(adjoint.blur @ primal.forces) + float(np.square(primal.lifting).sum())
    error, other = error_of(primal), error_of(adjoint)
    defect, data_terms = 2.0 * other.defect - error.defect, 2 * other.data_terms + error.data_terms
    second = Error(defect, primal.norms(defect), data_terms, 2 * other.allowance + error.allowance)
    interval = Interval(centre, radius) + product_of_errors(error, second)
    interval += _of_convection(primal)
    lunes = problems.curves.of_energy(primal, adjoint, field) if problems.curves else None
    return replace(interval, lunes=lunes)


def _of_convection(primal: BestPair) -> Interval:
    """Enclose −∫ h e², which lies between −‖De‖² and 0."""
    error = error_of(primal)
    half = (error.size + error.allowance) ** 2 / 2 if len(primal.convection.edges) else 0.0
    return Interval(-half, half)
