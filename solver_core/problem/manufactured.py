"""The data that follow from a typed exact solution."""

from dataclasses import dataclass

import numpy as np

from solver_core.errors import point_text
from solver_core.formula.derivative import gradient
from solver_core.formula.evaluate import Program
from solver_core.formula.expression import NORMAL_X, NORMAL_Y, ZERO, Node, number, variable
from solver_core.formula.fields import Vector, field_error
from solver_core.problem.formulas import Formulas
from solver_core.quadrature.data import Law
from solver_core.quadrature.points import evaluate
from solver_core.quadrature.samples import Samples


@dataclass(frozen=True)
class Manufactured:
    """An exact solution and its data. A pressure that was not typed counts as zero."""

    values: Vector
    fields: Vector
    """∇u row by row, then p if it is known"""
    stress: Vector
    """A∇u − pI, row by row"""
    flux: Vector
    """(A∇u − pI)n"""
    load: Vector
    """−div(A∇u − pI)"""
    load_terms: Vector
    """All derivatives of the stress and of p, which set the scale of the load's rounding error."""

    def datum(self, law: Law, h: float | None = None) -> Vector:
        """Return the boundary datum with which this solution obeys `law`, of coefficient `h`."""
        if law == Law.ROBIN and h:
            return (self.values[0] + self.flux[0] / h,)
        return {Law.DIRICHLET: self.values, Law.NEUMANN: self.flux, Law.FLOATING: self.flux}[law]


def exact_fields(formulas: Formulas, samples: Samples) -> Vector:
    """Return the exact ∇u row by row, and then p if it is known."""
    evaluate(formulas.exact or (), samples.inside, "exact")
    fields = tuple(entry for component in formulas.exact or () for entry in gradient(component))
    pressure = formulas.exact_pressure or (None if formulas.f else ZERO)
    if formulas.components == 1 or not pressure:
        return fields
    evaluate((pressure,), samples.inside, "exact_pressure")
    return (*fields, pressure)


def manufacture(values: Vector, fields: Vector, samples: Samples) -> Manufactured:
    """Derive the load and the fluxes from the exact `values` of u and their `exact_fields`."""
    gradients = [fields[2 * component : 2 * component + 2] for component in range(len(values))]
    pressure = fields[4] if len(fields) == 5 else ZERO
    if len(values) == 2:
        _require_divergence_free(fields[:4], samples)

    a00, a01, a11 = _diffusion(samples)
    stresses, flux, load, terms = [], [], [], []
    for component, (ux, uy) in enumerate(gradients):
        stress = [a00 * ux + a01 * uy, a01 * ux + a11 * uy]
        (xx, xy), (yx, yy) = map(gradient, stress)
        push = gradient(pressure)[component]
        load.append(push - (xx + yy))
        terms += [xx, xy, yx, yy, push]
        stress[component] -= pressure
        stresses += stress
        flux.append(stress[0] * NORMAL_X + stress[1] * NORMAL_Y)
    if cancels(tuple(load), tuple(terms), samples):
        load = [ZERO] * len(load)
    return Manufactured(values, fields, tuple(stresses), tuple(flux), tuple(load), tuple(terms))


def _diffusion(samples: Samples) -> list[Node]:
    """Return the entries of A, as numbers where all regions agree on them and else as variables."""
    return [
        number(values[0]) if np.ptp(values) == 0 else variable(name)
        for name, values in samples.constants.items()
    ]


def cancels(load: Vector, terms: Vector, samples: Samples, field: str = "exact") -> bool:
    """Tell whether f is rounding error everywhere, as it is for the classic singular solutions."""
    size = np.abs(evaluate(terms, samples.inside, field)).sum(axis=0)
    remainder = np.abs(evaluate(load, samples.inside, field))
    floor = 1e-14 * np.median(size)
    return bool(
        size.any()
        and (remainder <= 1e-10 * size + floor).all()
        and (samples.close_sizes(load) <= 1e-8 * samples.close_sizes(terms) + floor).all()
    )


def _require_divergence_free(velocity_gradient: Vector, samples: Samples) -> None:
    evaluate(velocity_gradient, samples.inside, "exact")
    divergence = (velocity_gradient[0] + velocity_gradient[3],)
    if place := samples.where_not_zero(divergence, velocity_gradient, 1e-8):
        value = Program(divergence)({"x": np.array(place[0]), "y": np.array(place[1])})[0]
        message = (
            f"The velocity is not divergence-free: div u = {value:.4g} at {point_text(place)}."
        )
        raise field_error("exact", message, place)
