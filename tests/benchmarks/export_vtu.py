"""A marked level of a million DOFs, with all its fields, as VTU."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from solver_core import Stop, Strategy, adaptive_loop, load_example
from solver_core.files.write.meshes import write_mesh


def main() -> None:
    example = load_example("l-shape-unit-load")
    stop = Stop(max_dofs=1_000_000)
    for level in adaptive_loop(example.mesh, example.problem, Strategy(mu=0.1), stop):
        last = level
    with TemporaryDirectory() as folder:
        path = Path(folder, "mesh.vtu")
        start = time.perf_counter()
        write_mesh(last, path)
        seconds, megabytes = time.perf_counter() - start, path.stat().st_size / 1e6
    print(f"VTU of {last.dofs:,} DOFs: {seconds:.2f} s, {megabytes:.0f} MB")
