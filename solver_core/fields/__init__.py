"""What is derived from a discrete solution to look at it: fields, point values, flux and force."""

from solver_core.fields.boundary_totals import flux_of_part, force_of_part
from solver_core.fields.probe import values_at
from solver_core.fields.scalars import even_levels, gradient_size, local_error, speed
from solver_core.fields.stream_function import StreamFunction, stream_function
from solver_core.fields.warming import warm_up

__all__ = [
    "StreamFunction",
    "even_levels",
    "flux_of_part",
    "force_of_part",
    "gradient_size",
    "local_error",
    "speed",
    "stream_function",
    "values_at",
    "warm_up",
]
