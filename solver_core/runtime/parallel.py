"""Threads for kernels and NumPy calls, which both release the GIL.

Work is always cut into the same tasks, so results do not depend on the number of cores. The caller
takes tasks too, so it never waits for a helper that is busy elsewhere. Helpers linger for a moment,
because starting and joining threads for each call would double the time of a small level.
"""

import operator
import os
import queue
import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

from solver_core.runtime.cancel import checkpoint

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_Other = TypeVar("_Other")

_MAX_THREADS = 8
_LINGER_SECONDS = 0.05


class _Batch:
    """The tasks of one `parallel_map`, which the caller and the helper threads take in turn."""

    def __init__(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> None:
        self._function, self._tasks = function, tasks
        self._changed = threading.Condition()
        self._started = self._running = 0
        self._failures: dict[int, BaseException] = {}
        self._results: list[Any] = [None] * len(tasks)

    def take(self) -> int | None:
        """Return the index of the next task, unless none is left or one has failed."""
        with self._changed:
            if self._failures or self._started == len(self._tasks):
                return None
            self._started += 1
            self._running += 1
            return self._started - 1

    def work(self, index: int | None) -> None:
        """Do a task that has been taken, and then take others."""
        while index is not None:
            try:
                self._results[index] = self._function(self._tasks[index])
                checkpoint()
            except BaseException as failure:
                self._failures[index] = failure
            with self._changed:
                self._running -= 1
                self._changed.notify()
            index = self.take()

    def results(self) -> list[Any]:
        with self._changed:
            self._changed.wait_for(lambda: self._running == 0)
        if self._failures:
            raise self._failures[min(self._failures)]
        return self._results


_batches: queue.SimpleQueue[_Batch] = queue.SimpleQueue()
_affinity = getattr(os, "sched_getaffinity", None)
_HELPERS = min(_MAX_THREADS, len(_affinity(0)) if _affinity else os.cpu_count() or 1) - 1
_vacancies = threading.Semaphore(_HELPERS)


def _help() -> None:
    try:
        while True:
            batch = _batches.get(timeout=_LINGER_SECONDS)
            batch.work(batch.take())
            del batch  # Its arrays need not outlive it.
    except queue.Empty:
        _vacancies.release()


def parallel_map(function: Callable[[_Task], _Result], tasks: Sequence[_Task]) -> list[_Result]:
    """Return `function` of each task. They start in order, the first on the calling thread."""
    if len(tasks) <= 1:
        return [function(task) for task in tasks]
    batch = _Batch(function, tasks)
    first = batch.take()
    for _ in range(min(_HELPERS, len(tasks) - 1)):
        _batches.put(batch)
        if _vacancies.acquire(blocking=False):
            threading.Thread(target=_help, name="crafem-parallel").start()
    batch.work(first)
    return batch.results()


def single_threaded_blas() -> AbstractContextManager[object]:
    """Keep BLAS to one thread, while tasks that multiply matrices fill the cores themselves."""
    limits: AbstractContextManager[object] = _thread_pools().limit(limits=1, user_api="blas")
    return limits


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def side_by_side(
    first: Callable[[], _Result], second: Callable[[], _Other]
) -> tuple[_Result, _Other]:
    """Return both results. Another core computes the second, and then helps with the first."""
    results: list[Any] = parallel_map(operator.call, [first, second])
    return results[0], results[1]


def over_ranges(function: Callable[[int, int], _Result], count: int, size: int) -> list[_Result]:
    """Cut `count` into even ranges of at most `size`, and map `function(start, stop)` on them."""
    parts = -(-count // size)
    return parallel_map(
        lambda part: function(count * part // parts, count * (part + 1) // parts), range(parts)
    )
