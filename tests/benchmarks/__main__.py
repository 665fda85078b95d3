"""python -m tests.benchmarks [NAME …] runs the benchmarks, by default all of them.

Each has a process of its own, so that none inherits the memory or the threads of another.
"""

import os
import platform
import subprocess
import sys

NAMES = (
    "solvers",
    "everyday_run",
    "first_run",
    "methods",
    "curves",
    "bound",
    "intervals",
    "window",
    "mesh_view",
    "marking",
    "reading",
    "geometry",
    "export_vtu",
    "best_meshes",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {unknown.pop()}. There are: {', '.join(NAMES)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or NAMES:
        print(f"\n== {name}", flush=True)
        program = f"from tests.benchmarks.{name} import main; main()"
        subprocess.run([sys.executable, "-c", program], check=True)
