"""Threads for kernels and NumPy calls, which both release the GIL.

Work is always cut into the same tasks, so results do not depend on the number of cores.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from solver_core.cancel import checkpoint

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_MAX_THREADS = 8


def _thread_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return min(_MAX_THREADS, len(affinity(0)) if affinity else os.cpu_count() or 1)


def parallel_map(function: Callable[[_Task], _Result], tasks: Sequence[_Task]) -> list[_Result]:
    """`function` of each task. Tasks start in order, so one may wait for an earlier one."""
    if len(tasks) <= 1:
        return [function(task) for task in tasks]
    pool = ThreadPoolExecutor(_thread_count(), thread_name_prefix="crafem-parallel")
    try:
        results = []
        for result in pool.map(function, tasks):
            checkpoint()
            results.append(result)
        return results
    finally:
        pool.shutdown(cancel_futures=True)


def over_ranges(function: Callable[[int, int], _Result], count: int, size: int) -> list[_Result]:
    """`function(start, stop)` for consecutive ranges of at most `size` that cover `count`."""
    return parallel_map(
        lambda start: function(start, min(start + size, count)), range(0, count, size)
    )
