"""Rates of convergence, and whether a run is long enough for its rate to be trusted."""

from collections.abc import Sequence

import numpy as np

from solver_core.errors import InputError

_FEWEST_DOFS, _FEWEST_DOFS_TO_COMPARE = 1_000, 10_000
_MOST_DRIFT = 0.03


def fitted_rate(sizes: Sequence[float], values: Sequence[float | None]) -> float | None:
    """Fit the least-squares slope of log(value) against log(size), over the last decade of sizes.

    Only positive, finite numbers count. It takes at least the last three points, and is None if
    there are fewer.
    """
    if len(sizes) != len(values):
        raise InputError(f"There are {len(sizes)} sizes but {len(values)} values.")
    points = np.array([sizes, values], dtype=float)
    points = points[:, ((points > 0) & np.isfinite(points)).all(axis=0)]
    if points.shape[1] < 3:
        return None
    count = max(3, int(np.count_nonzero(points[0] >= points[0, -1] / 10)))
    x, y = np.log(points[:, -count:])
    x = x - x.mean()
    return float(x @ y / (x @ x)) if np.ptp(x) > 0 else None


def is_too_short(
    dofs: Sequence[float], values: Sequence[float | None], *, is_compared: bool = False
) -> bool:
    """Tell whether there is a rate, but one that may well change as the run goes on.

    That is so if the run ends at few DOFs, spans less than a decade, or had a clearly different
    rate at a third of its DOFs. Strategies differ by little, so comparing them takes more DOFs.
    This is a rule of thumb: a run that passes it may still be pre-asymptotic.
    """
    if (rate := fitted_rate(dofs, values)) is None:
        return False
    if dofs[-1] < max(_FEWEST_DOFS_TO_COMPARE if is_compared else _FEWEST_DOFS, 10 * dofs[0]):
        return True
    count = sum(3 * size <= dofs[-1] for size in dofs)
    earlier = fitted_rate(dofs[:count], values[:count])
    return earlier is None or abs(rate - earlier) > _MOST_DRIFT
