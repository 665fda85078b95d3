"""The results of a level: each quantity with the digits that are right."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from solver_core.errors import SolverError
from solver_core.results.bound.reasons import NoBound
from solver_core.results.intervals import extremes, integrals, points, totals
from solver_core.results.intervals.interval import Interval
from solver_core.results.intervals.problems import Problems
from solver_core.results.names import Kind, Quantity, quantities_of, quantity_named
from solver_core.results.quantities import Quantities
from solver_core.results.result import Result
from solver_core.results.solved_level import SolvedLevel, require_level
from solver_core.runtime.cancel import checkpoint
from solver_core.runtime.parallel import single_threaded_blas
from solver_core.values.arrays import Point
from solver_core.values.limits import require_point
from solver_core.values.records import conformed

MOST_UNASKED = 24
"""With more sides, or more regions, the rows of single ones wait until they are asked for."""
UNASKED = "There are many rows of this kind, so its ± is computed only when it is asked for."
NO_MEMORY = "The memory does not suffice for a ± on this level. Take an earlier one."

_INTERVAL_OF_KIND: dict[Kind, Callable[[Problems, Quantity], Interval]] = {
    "total": totals.total,
    "integral": integrals.integral,
    "mean in": integrals.mean_in_region,
    "mean on": integrals.mean_on_part,
    "energy": integrals.energy,
    "point": points.point_value,
    "min": extremes.extreme_value,
    "max": extremes.extreme_value,
    "max gradient": extremes.largest_gradient,
}


class Results:
    """The results of one level by name, each computed when it is first asked for.

    They share their factors, which take much memory and live as long as this object. The finished
    results stay with the level. Use it from one thread at a time; a cancelled call loses nothing.
    """

    def __init__(self, level: SolvedLevel) -> None:
        self.level = level
        self._discrete = Quantities()
        self._listed = quantities_of(level.equation, level.mesh)

    def __getitem__(self, name: str) -> Result:
        known = self.level.known_results
        if name not in known:
            quantity = self._quantity(name)
            checkpoint()
            try:
                with np.errstate(all="ignore"), single_threaded_blas():
                    known[name] = _INTERVAL_OF_KIND[quantity.kind](
                        self._problems, quantity
                    ).result()
            except (NoBound, SolverError) as obstacle:
                known[name] = self.discrete(name, str(obstacle))
            except MemoryError:
                return self.discrete(name, NO_MEMORY)
        return known[name]

    def rows(self, probes: Sequence[Point] = ()) -> dict[str, bool]:
        """List the names of all rows, and whether each is computed without being asked for."""
        quantities = quantities_of(self.level.equation, self.level.mesh, probes)
        sides, regions = (
            len({it.members for it in quantities.values() if it.kind == kind})
            for kind in ("mean on", "mean in")
        )
        counts = {"total": sides, "mean on": sides, "mean in": regions}
        return {
            name: counts.get(it.kind, 0) <= MOST_UNASKED or name in self.level.known_results
            for name, it in quantities.items()
        }

    def discrete(self, name: str, note: str = UNASKED) -> Result:
        """Return the value of the discrete solution, with no ±. This is quick."""
        quantity = self._quantity(name)
        self._discrete.measure(self.level, [quantity.point] if quantity.point else [])
        value = self._discrete.value(name, quantity)
        return Result(value, None, False, points.OUTSIDE if math.isnan(value) else note)

    def _quantity(self, name: str) -> Quantity:
        return self._listed.get(name) or quantity_named(name, self.level.equation, self.level.mesh)

    @cached_property
    def _problems(self) -> Problems:
        self.level.make_room()
        return Problems(self.level.equation, self.level.mesh, self.level.solution.moments)


def results(
    level: SolvedLevel, probes: Sequence[Point] = (), *, names: Sequence[str] | None = None
) -> dict[str, Result]:
    """Compute each quantity with its ±, or only those with the given `names`.

    >>> from solver_core import Stop, adaptive_loop, load_example
    >>> square = load_example("square")
    >>> *_, level = adaptive_loop(square.mesh, square.problem, stop=Stop(max_dofs=300))
    >>> centre = results(level, probes=[(0.5, 0.5)])["u at 0.5 0.5"]
    >>> centre.guaranteed, abs(centre.value - 0.0736713533) <= centre.plus_minus < 0.001
    (True, True)
    """
    require_level(level)
    probes = conformed(tuple[Point, ...], probes, "probes")
    for point in probes:
        require_point(point)
    table = Results(level)
    _ = level.solution
    if names is not None:
        return {name: table[name] for name in conformed(tuple[str, ...], names, "names")}
    rows = table.rows(probes)
    return {name: table[name] if is_due else table.discrete(name) for name, is_due in rows.items()}
