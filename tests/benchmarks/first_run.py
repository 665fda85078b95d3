"""`crafem run --example l-shape` with an empty cache of compiled kernels, and with a full one."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

TURNS = 3
COMMAND = [Path(sys.executable).with_name("crafem"), "run", "--example", "l-shape"]


def seconds_of(command, cache):
    start = time.perf_counter()
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def first_and_later():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        first = seconds_of(COMMAND, cache)
        # The compiler that the first run started may outlast it. This ends no sooner.
        seconds_of([sys.executable, "-m", "solver_core.runs.warming"], cache)
        seconds_of(COMMAND, cache)
        return first, seconds_of(COMMAND, cache)


def main():
    first, later = map(median, zip(*(first_and_later() for _ in range(TURNS)), strict=True))
    print(f"first run {first:.1f} s, a later one {later:.1f} s; ratio {first / later:.1f}")
