"""`crafem run --example l-shape` as a user gets it: the installed command, in a fresh process.

It is compared with the least that a program on our libraries can cost: a process that imports numba
and SciPy's solvers, and loads one cached function. Both take turns, with full caches.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

TURNS = 9
CRAFEM = Path(sys.executable).with_name("crafem")
BASELINE = """
import numba, scipy.sparse.linalg

@numba.njit(cache=True)
def double(x):
    return 2 * x

double(1.0)
"""


def run(command, folder):
    """Return the seconds and the output. As after pip's installation, bytecode is cached."""
    environment = os.environ | {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
    start = time.perf_counter()
    output = subprocess.check_output(command, env=environment, text=True)
    return time.perf_counter() - start, output


def levels_in(output):
    """Return the DOFs and the seconds of each level that `crafem run` printed."""
    head, *rows = (line.split() for line in output.splitlines())
    return [(int(row[head.index("dofs")]), float(row[-1])) for row in rows if row[0].isdigit()]


def fill_cache():
    subprocess.run([sys.executable, "-m", "crafem_gui.model.warming"], check=True)


def main():
    fill_cache()
    with tempfile.TemporaryDirectory() as folder:
        (baseline := Path(folder, "baseline.py")).write_text(BASELINE)
        commands = [CRAFEM, "run", "--example", "l-shape"], [sys.executable, baseline]
        turns = [[run(command, folder) for command in commands] for _ in range(1 + TURNS)][1:]
    ours, least = (median(turn[k][0] for turn in turns) for k in range(2))
    print(f"the command {ours:.2f} s, the baseline {least:.2f} s; ratio {ours / least:.2f}")
    for title, is_small in (("up to", True), ("above", False)):
        sums = [
            sum(seconds for dofs, seconds in levels_in(output) if (dofs <= 3_300) == is_small)
            for (_, output), _ in turns
        ]
        print(f"the levels {title} 3,300 DOFs take {median(sums):.2f} s together")
