"""Renders scenes on a thread of its own. Of the requests that wait, only the latest is served."""

import threading
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage

from crafem_gui.figures.canvas import Box
from crafem_gui.figures.output import painted_image
from crafem_gui.figures.projection import Projection
from crafem_gui.figures.scene import Scene
from crafem_gui.figures.scene_painter import paint_content
from crafem_gui.theme import Style
from solver_core.cancel import Cancelled, cancellable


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


class Renderer(QObject):
    """Its thread exists only while there is work, and touches no widget."""

    finished = Signal()
    """`picture` is new"""

    def __init__(self) -> None:
        super().__init__()
        self.picture: Picture | None = None
        self._lock = threading.Lock()
        self._waiting: Request | None = None
        self._thread: threading.Thread | None = None
        self._is_working = False
        self._is_shut_down = False

    def submit(self, request: Request) -> None:
        with self._lock:
            self._waiting = request
            if self._is_working or self._is_shut_down:
                return
            self._is_working = True
        if self._thread is not None:
            self._thread.join()
        self._thread = threading.Thread(target=self._serve, name="crafem-render")
        self._thread.start()

    def shutdown(self) -> None:
        self._is_shut_down = True
        if self._thread is not None:
            self._thread.join()

    def _serve(self) -> None:
        while True:
            with self._lock:
                request, self._waiting = self._waiting, None
                if request is None or self._is_shut_down:
                    self._is_working = False
                    return
            try:
                with cancellable(lambda: self._is_shut_down):
                    self.picture = Picture(request, _render(request))
            except Cancelled:
                continue
            except Exception as error:  # Such as a lack of memory: the view says so, and lives on.
                cause = str(error) or type(error).__name__
                self.picture = Picture(request, QImage(), f"This cannot be drawn: {cause}")
            self.finished.emit()


def _render(request: Request) -> QImage:
    with painted_image(request.page, request.style, request.resolution) as (image, canvas):
        paint_content(canvas, request.scene, request.projection, request.frame, request.page)
    return image
