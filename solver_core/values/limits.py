"""The largest input that is accepted. Anything past these is refused before work starts."""

import math

from solver_core.errors import InputError
from solver_core.values.arrays import Line, Point

MAX_FILE_BYTES = 1_000_000_000
MAX_OUTLINE_BYTES = 30_000_000
MAX_CORNERS = 200_000
MAX_TRIANGLES = 5_000_000
"""Of a mesh that is given."""
MAX_GENERATED_TRIANGLES = 1_000_000
"""Of the mesh that is made for an outline."""

# Fourth powers of lengths, such as |T|², must stay within floating point.
MAX_COORDINATE = 1e30
MIN_EXTENT = 1e-30


def check_count(count: int, limit: int, what: str) -> None:
    """Refuse more than `limit` of `what`, a plural noun."""
    if count > limit:
        raise InputError(f"There are {count:,} {what}; the limit is {limit:,}.")


def require_point(point: Point) -> None:
    if not all(abs(value) <= MAX_COORDINATE for value in point):
        raise InputError(f"A coordinate must be a number of at most {MAX_COORDINATE:g} in size.")


def require_line(line: Line) -> None:
    for point in line:
        require_point(point)
    if not math.dist(*line) > 1e-150:
        raise InputError("The two ends of the line must differ.")
