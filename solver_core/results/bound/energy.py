"""A quadratic form that is a sum over triangles, and its gradient, with no global matrix."""

import numpy as np

from solver_core.results.bound.unknowns import LocalMap
from solver_core.runtime.kernel import compiled_kernel
from solver_core.values.arrays import Floats, Ints

_AT_ONCE = 256


def add_energy(
    local: LocalMap,
    parts: Floats,
    weights: Floats,
    first: Floats,
    change: Floats,
    slope: Floats,
    *,
    is_compiled: bool,
) -> float:
    """Σ_T zᵀ (Σ_m weights[m, T] parts[m]) z. Half its gradient by `change` is added to `slope`.

    The numbers z are those that `local` makes of `change`, plus `first` unless that has no rows.
    """
    if is_compiled:
        table = (local.unknowns, local.entries, local.factors)
        return _add_energy(*table, parts, weights, first, change, slope)
    numbers = local.numbers(change) + (first if len(first) else 0)
    products = (parts.reshape(-1, len(numbers)) @ numbers).reshape(*parts.shape[:2], -1)
    forces = np.einsum("mit,mt->it", products, weights)
    local.add_transposed(forces, slope)
    return float(np.einsum("it,it", forces, numbers))


@compiled_kernel
def _add_energy(
    unknowns: Ints,
    entries: Ints,
    factors: Floats,
    parts: Floats,
    weights: Floats,
    first: Floats,
    change: Floats,
    slope: Floats,
) -> float:
    """The innermost loops run over a few triangles, so that they use the vector registers."""
    size, total, u = len(unknowns), 0.0, np.uint64
    own, numbers, forces = np.empty((3, size, _AT_ONCE))
    for start in range(0, unknowns.shape[1], _AT_ONCE):
        count = min(_AT_ONCE, unknowns.shape[1] - start)
        for i in range(size):
            for t in range(count):
                own[i, t] = change[u(unknowns[i, u(start + t)])]
                numbers[i, t], forces[i, t] = first[i, u(start + t)] if len(first) else 0.0, 0.0
        for entry in range(len(entries)):
            i, j, k = entries[entry, 0], entries[entry, 1], entries[entry, 2]
            for t in range(count):
                numbers[i, t] += factors[k, u(start + t)] * own[j, t]
        for m in range(len(parts)):
            for i in range(size):
                for j in range(0, size, 6):
                    a, b, c = parts[m, i, j], parts[m, i, j + 1], parts[m, i, j + 2]
                    d, e, f = parts[m, i, j + 3], parts[m, i, j + 4], parts[m, i, j + 5]
                    for t in range(count):
                        low = a * numbers[j, t] + b * numbers[j + 1, t] + c * numbers[j + 2, t]
                        high = d * numbers[j + 3, t] + e * numbers[j + 4, t] + f * numbers[j + 5, t]
                        forces[i, t] += weights[m, u(start + t)] * (low + high)
        for i in range(size):
            for t in range(count):
                total += forces[i, t] * numbers[i, t]
                own[i, t] = 0.0
        for entry in range(len(entries)):
            i, j, k = entries[entry, 0], entries[entry, 1], entries[entry, 2]
            for t in range(count):
                own[j, t] += factors[k, u(start + t)] * forces[i, t]
        for i in range(size):
            for t in range(count):
                slope[u(unknowns[i, u(start + t)])] += own[i, t]
    return total
