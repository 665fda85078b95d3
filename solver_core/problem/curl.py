"""What the pressure-robust method must know of f: its curl, and where it jumps."""

from dataclasses import replace

from solver_core.formula.derivative import gradient
from solver_core.formula.expression import ZERO
from solver_core.formula.fields import Vector
from solver_core.problem.equation import Equation
from solver_core.problem.manufactured import cancels
from solver_core.quadrature.breaks import breaks_of, rest_of
from solver_core.quadrature.integrand import Integrand
from solver_core.quadrature.poles import pole_inside
from solver_core.quadrature.samples import Samples
from solver_core.quadrature.survey import survey


def survey_rest(
    f: Vector, field: str, samples: Samples, resolution: float
) -> tuple[Integrand, Samples]:
    """Survey f so that a large hydrostatic load does not make a narrow one negligible."""
    integrand, samples = survey(rest_of(f), field, samples, resolution)
    return replace(integrand, nodes=f), samples


def with_curl(equation: Equation, samples: Samples) -> Equation:
    """Return `equation` with its `curl`, unless that is zero, and with its `breaks`."""
    f, field, resolution = equation.only_load.nodes, equation.only_load.field, equation.resolution
    breaks = breaks_of(f, samples.mesh.bounds)
    (whole,), (of_rest,) = (_curl(item, samples, field) for item in (f, rest_of(f)))
    if whole is ZERO and of_rest is ZERO:
        return replace(equation, breaks=breaks)
    # No subdivision settles a square that has no integral. The plain rule gives it the right order.
    is_integrable = pole_inside((of_rest,), samples) is None
    integrand, _ = survey((of_rest if is_integrable else ZERO,), field, samples, resolution)
    curl = (gradient(f[1])[0] - gradient(f[0])[1],)
    integrand = replace(integrand, nodes=curl)
    scalar = replace(equation, loads=(integrand,), exact_fields=())
    return replace(equation, curl=scalar, breaks=breaks)


def _curl(f: Vector, samples: Samples, field: str) -> Vector:
    terms = gradient(f[1])[0], gradient(f[0])[1]
    curl = (terms[0] - terms[1],)
    return (ZERO,) if cancels(curl, terms, samples, field) else curl
