"""Cooperative cancellation of long computations."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_requested: ContextVar[Callable[[], bool] | None] = ContextVar("is_requested", default=None)


class Cancelled(Exception):
    """The computation was abandoned on request. Its inputs are untouched."""


@contextmanager
def cancellable(is_requested: Callable[[], bool]) -> Iterator[None]:
    """Within this block, `checkpoint` raises `Cancelled` once `is_requested()` is true."""
    token = _is_requested.set(is_requested)
    try:
        yield
    finally:
        _is_requested.reset(token)


def checkpoint() -> None:
    """Give way to a request to cancel. Long computations call this a few times a second."""
    is_requested = _is_requested.get()
    if is_requested is not None and is_requested():
        raise Cancelled
