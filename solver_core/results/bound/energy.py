"""A quadratic form that is a sum over triangles, and its gradient, with no global matrix."""

import numpy as np

from solver_core.results.bound.unknowns import LocalMap
from solver_core.runtime.kernel import compiled_kernel
from solver_core.values.arrays import Floats, Ints

_TRIANGLES_AT_ONCE = 256


def add_energy(
    local: LocalMap,
    parts: Floats,
    weights: Floats,
    offset: Floats,
    values: Floats,
    gradient: Floats,
    *,
    is_compiled: bool,
) -> float:
    """Return Σ_T zᵀ (Σ_m weights[m, T] parts[m]) z, and add half its gradient to `gradient`.

    The coefficients z are those that `local` makes of the unknowns' `values`, plus `offset` unless
    that has no rows.
    """
    if is_compiled:
        table = (local.unknowns, local.entries, local.factors)
        return _add_energy(*table, parts, weights, offset, values, gradient)
    z = local.coefficients(values) + (offset if len(offset) else 0)
    products = (parts.reshape(-1, len(z)) @ z).reshape(*parts.shape[:2], -1)
    matrix_times_z = np.einsum("mit,mt->it", products, weights)
    local.add_transposed(matrix_times_z, gradient)
    return float(np.einsum("it,it", matrix_times_z, z))


@compiled_kernel
def _add_energy(
    unknowns: Ints,
    entries: Ints,
    factors: Floats,
    parts: Floats,
    weights: Floats,
    offset: Floats,
    values: Floats,
    gradient: Floats,
) -> float:
    """Compute `add_energy` in a compiled kernel.

    The innermost loops run over a few triangles, so that they use the vector registers.
    """
    # An unsigned index spares numba the check for a negative one.
    size, total, unsigned = len(unknowns), 0.0, np.uint64
    own, z, matrix_times_z = np.empty((3, size, _TRIANGLES_AT_ONCE))
    for start in range(0, unknowns.shape[1], _TRIANGLES_AT_ONCE):
        count = min(_TRIANGLES_AT_ONCE, unknowns.shape[1] - start)
        for i in range(size):
            for t in range(count):
                own[i, t] = values[unsigned(unknowns[i, unsigned(start + t)])]
                z[i, t] = offset[i, unsigned(start + t)] if len(offset) else 0.0
                matrix_times_z[i, t] = 0.0
        for entry in range(len(entries)):
            i, j, k = entries[entry, 0], entries[entry, 1], entries[entry, 2]
            for t in range(count):
                z[i, t] += factors[k, unsigned(start + t)] * own[j, t]
        for m in range(len(parts)):
            for i in range(size):
                for j in range(0, size, 6):
                    a, b, c = parts[m, i, j], parts[m, i, j + 1], parts[m, i, j + 2]
                    d, e, f = parts[m, i, j + 3], parts[m, i, j + 4], parts[m, i, j + 5]
                    for t in range(count):
                        low = a * z[j, t] + b * z[j + 1, t] + c * z[j + 2, t]
                        high = d * z[j + 3, t] + e * z[j + 4, t] + f * z[j + 5, t]
                        matrix_times_z[i, t] += weights[m, unsigned(start + t)] * (low + high)
        for i in range(size):
            for t in range(count):
                total += matrix_times_z[i, t] * z[i, t]
                own[i, t] = 0.0
        for entry in range(len(entries)):
            i, j, k = entries[entry, 0], entries[entry, 1], entries[entry, 2]
            for t in range(count):
                own[j, t] += factors[k, unsigned(start + t)] * matrix_times_z[i, t]
        for i in range(size):
            for t in range(count):
                gradient[unsigned(unknowns[i, unsigned(start + t)])] += own[i, t]
    return total
