"""Renders scenes on a thread of its own. Of the requests that wait, only the latest is served."""

import atexit
import threading
import time
from dataclasses import dataclass
from functools import partial
from weakref import WeakSet

from PySide6.QtCore import QObject, QPointF, QRectF, Signal
from PySide6.QtGui import QImage, QPainter

from crafem_gui.figures.canvas import Box
from crafem_gui.figures.projection import Projection
from crafem_gui.figures.scene import Scene
from crafem_gui.figures.scene_painter import paint_content
from crafem_gui.figures.theme import Style
from crafem_gui.printing.output import painted_image
from solver_core.cancel import Cancelled, cancellable

_SETTLED = 0.04
"""A request that has been the latest for this many seconds goes before the one being drawn."""
_TURN = 0.001
"""The thread offers the GIL this often: by itself, Python would let the window wait 5 ms a time."""
_LONGEST_WAIT = 0.3
"""for the thread to end. Only a compiler keeps it longer, and that cannot be interrupted."""
_MOST_STRETCH = 200


@dataclass(frozen=True)
class Request:
    scene: Scene
    style: Style
    projection: Projection
    frame: Box
    page: Box
    resolution: float


@dataclass(frozen=True)
class Picture:
    request: Request
    image: QImage
    failure: str = ""

    def place(self, painter: QPainter, wanted: Request) -> None:
        """Draw it where its content belongs now, until the sharp one arrives."""
        old, new = self.request.projection, wanted.projection
        if old == new or self.request.scene.is_surface:
            painter.drawImage(QPointF(0, 0), self.image)
            return
        zoom, size = new.scale / old.scale, self.image.deviceIndependentSize()
        x, y = new.to_screen(old.centre) - (zoom * old.anchor[0], zoom * old.anchor[1])
        target = QRectF(x, y, zoom * size.width(), zoom * size.height())
        page = QRectF(0, 0, wanted.page.width, wanted.page.height)
        if zoom < _MOST_STRETCH and target.intersects(page):
            painter.drawImage(target, self.image)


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
                    self.picture = Picture(request, _render(request))
            except Cancelled:
                may_drop = False
                continue
            except Exception as error:  # Such as a lack of memory: the view says so, and lives on.
                cause = str(error) or type(error).__name__
                self.picture = Picture(request, QImage(), f"This cannot be drawn: {cause}")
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


def _render(request: Request) -> QImage:
    with painted_image(request.page, request.style, request.resolution) as (image, canvas):
        paint_content(canvas, request.scene, request.projection, request.frame, request.page)
    return image
