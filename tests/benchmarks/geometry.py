"""How long it takes to label 100,000 triangles, and to open an outline with 10,000 corners."""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay

from solver_core.files.project_file import open_file
from solver_core.mesh.labelling import is_matching, labelled
from solver_core.mesh.triangulation import connect

TRIANGLES = 100_000
CORNERS = 10_000


def open_outline(name, radius, folder):
    angles = np.linspace(0, 2 * np.pi, CORNERS, endpoint=False)
    path = Path(folder) / f"{name}.csv"
    corners = radius(angles)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    np.savetxt(path, corners, delimiter=",")
    start = time.perf_counter()
    mesh = open_file(path).project.mesh
    print(
        f"Opening a {name} outline with {CORNERS:,} corners: {time.perf_counter() - start:.2f} s, "
        f"{mesh.n_triangles:,} triangles"
    )


def main():
    random = np.random.default_rng(0)
    # The first outline also pays for imports and kernels, as it does in the window.
    with tempfile.TemporaryDirectory() as folder:
        open_outline("smooth", lambda angles: 1 + 0.3 * np.sin(7 * angles), folder)
        open_outline("jagged", lambda angles: 1 + 0.002 * random.random(len(angles)), folder)

    points = random.random((TRIANGLES // 2 + 20, 2))
    mesh = connect(points, Delaunay(points).simplices)
    start = time.perf_counter()
    result = labelled(mesh)
    seconds = time.perf_counter() - start
    assert is_matching(result) and not is_matching(mesh)
    print(f"Labelling {mesh.n_triangles:,} triangles of random points: {seconds:.2f} s")
