"""A probe that the loop's mesh resolves poorly gets a mesh of its own."""

import numpy as np
import pytest

from solver_core import Stop, adaptive_loop, load_example, results
from solver_core.results.intervals import points


@pytest.mark.parametrize("point", [(0.02, 0.4), (0.95, 0.9)])
def test_a_probe_near_the_boundary_gains_digits_and_keeps_the_true_value(point, monkeypatch):
    def probed():
        square = load_example("square")
        *_, level = adaptive_loop(square.mesh, square.problem, stop=Stop(max_dofs=3_000))
        return results(level, names=[name])[name]

    (x, y), k = point, np.pi * np.arange(1, 2_000, 2)
    decay = (np.exp(-k * y) + np.exp(-k * (1 - y))) / (1 + np.exp(-k))
    true = x * (1 - x) / 2 - 4 * np.sin(k * x) @ (decay / k**3)
    name = f"u at {x} {y}"
    plain = probed()
    monkeypatch.setattr(points, "_OWN_MESH_FOR", range(1_000, 10_000))
    finer = probed()
    assert finer.guaranteed
    assert abs(finer.value - true) <= finer.plus_minus < plain.plus_minus / 5
