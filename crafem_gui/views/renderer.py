"""Flattens scenes on a thread of its own. Of the requests that wait, only the latest is served."""

import atexit
import threading
import time
from dataclasses import dataclass
from functools import partial
from weakref import WeakSet

from PySide6.QtCore import QObject, Signal

from crafem_gui.figures.flattening import flatten
from crafem_gui.figures.primitives import Primitive, Sight
from crafem_gui.figures.scene import Scene
from solver_core.runtime.cancel import Cancelled, cancellable

_SETTLED = 0.04
"""A request that has been the latest for this many seconds goes before the one being drawn."""
_TURN = 0.001
"""The thread offers the GIL this often: by itself, Python would let the window wait 5 ms a time."""
_LONGEST_WAIT = 0.3
"""for the thread to end. Only a compiler keeps it longer, and that cannot be interrupted."""


@dataclass(frozen=True)
class Request:
    scene: Scene
    sight: Sight


@dataclass(frozen=True)
class Picture:
    request: Request
    primitives: list[Primitive]
    failure: str = ""


class Renderer(QObject):
    """Its thread exists only while there is work, and touches no widget."""

    finished = Signal()
    """`picture` is new"""

    def __init__(self) -> None:
        super().__init__()
        self.picture: Picture | None = None
        self._lock = threading.Lock()
        self._waiting: Request | None = None
        self._submitted_at = 0.0
        self._yielded_at = 0.0
        self._thread: threading.Thread | None = None
        self._is_working = False
        self._is_shut_down = False
        _renderers.add(self)

    def submit(self, request: Request) -> None:
        with self._lock:
            self._waiting, self._submitted_at = request, time.perf_counter()
            if self._is_working or self._is_shut_down:
                return
            self._is_working = True
        if self._thread is not None:
            self._thread.join()
        self._thread = threading.Thread(target=self._serve, name="crafem-render", daemon=True)
        self._thread.start()

    def shutdown(self) -> None:
        if not self._is_shut_down:
            self._is_shut_down = True
            if self._thread is not None:
                self._thread.join(_LONGEST_WAIT)

    def _serve(self) -> None:
        # Two in a row are never dropped, or a steady stream of scenes would show none.
        may_drop = True
        while True:
            with self._lock:
                request, self._waiting = self._waiting, None
                if request is None or self._is_shut_down:
                    self._is_working = False
                    return
            try:
                with cancellable(partial(self._gives_way, may_drop)):
                    self.picture = Picture(request, flatten(request.scene, request.sight))
            except Cancelled:
                may_drop = False
                continue
            except Exception as error:  # Such as a lack of memory: the view says so, and lives on.
                cause = str(error) or type(error).__name__
                self.picture = Picture(request, [], f"This cannot be drawn: {cause}")
            may_drop = True
            if not self._is_shut_down:
                self.finished.emit()

    def _gives_way(self, may_drop: bool) -> bool:
        now = time.perf_counter()
        if now - self._yielded_at > _TURN:
            time.sleep(0)
            self._yielded_at = time.perf_counter()
        is_outdated = self._waiting is not None and now - self._submitted_at > _SETTLED
        return self._is_shut_down or (may_drop and is_outdated)


_renderers: WeakSet[Renderer] = WeakSet()


@atexit.register
def _shut_all_down() -> None:
    for renderer in list(_renderers):
        renderer.shutdown()
