"""What part of a scene a widget shows: the viewport in the plane, or the camera in space."""

import math
from dataclasses import replace

from PySide6.QtCore import QPointF, Signal
from PySide6.QtWidgets import QWidget

from crafem_gui.figures.canvas import Box
from crafem_gui.figures.projection import Projection
from crafem_gui.figures.scene import Camera, Scene, Viewport
from crafem_gui.figures.scene_painter import grid_step, view_frame
from crafem_gui.figures.theme import Style
from solver_core.arrays import Point

_DEGREES_PER_PIXEL = 0.4


class Viewfinder(QWidget):
    """The geometry of `MeshView`, which adds drawing and input."""

    viewport_changed = Signal(object)
    """with the `Viewport`"""

    def __init__(self, parent: QWidget | None) -> None:
        super().__init__(parent)
        self._scene = Scene()
        self._style = Style()
        self._viewport: Viewport | None = None
        self._camera: Camera | None = None

    @property
    def viewport(self) -> Viewport:
        return self._viewport or self._scene.home

    @property
    def is_fitted(self) -> bool:
        """Whether the viewport follows the scene."""
        return self._viewport is None

    def set_viewport(self, viewport: Viewport) -> None:
        """Stay there for later scenes too. Views may be linked both ways."""
        before, self._viewport = self.viewport, viewport
        self._changed(before)

    def fit(self) -> None:
        """Show the whole scene, and each later one."""
        before, self._viewport = self.viewport, None
        if self._scene.is_surface:
            self._turn(Camera())
        self._changed(before)

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        """Magnify by `factor`, keeping a position in the widget fixed: by default the middle."""
        camera = self._scene.camera
        if camera is not None and self._scene.is_surface:
            self._turn(replace(camera, zoom=min(30.0, max(0.3, camera.zoom * factor))))
            return
        old, home = self._projection, Projection.fitting(self._scene.home, self._frame)
        x, y = old.anchor if about is None else (about.x(), about.y())
        fixed = old.to_world((x, y))
        # Beyond the upper limit, neighbouring pixels would round to the same coordinates.
        most = min(1e60 * home.scale, 1 / (4 * math.ulp(max(map(abs, fixed))) + 1e-150))
        least = min(old.scale, home.scale / (1e6 if self._scene.show_grid else 50))
        scale = max(least, min(old.scale * factor, most))
        self._look(Projection(fixed, (x, y), scale))

    @property
    def pixel(self) -> float:
        """The length in the plane of one pixel."""
        return 1 / self._projection.scale

    @property
    def grid_step(self) -> float:
        """The distance between the lines of the grid, for snapping."""
        return grid_step(self._projection, self._style)

    def to_world(self, position: QPointF) -> Point:
        return self._projection.to_world((position.x(), position.y()))

    def to_screen(self, point: Point) -> QPointF:
        return QPointF(*self._projection.to_screen(point).tolist())

    @property
    def _page(self) -> Box:
        return Box(0, 0, self.width(), self.height())

    @property
    def _frame(self) -> Box:
        return view_frame(self._scene, self._page, self._style)

    @property
    def _projection(self) -> Projection:
        return Projection.fitting(self.viewport, self._frame)

    def _pan(self, right: float, down: float) -> None:
        camera = self._scene.camera
        if camera is not None and self._scene.is_surface:
            elevation = min(90.0, max(0.0, camera.elevation + _DEGREES_PER_PIXEL * down))
            self._turn(Camera(camera.azimuth - _DEGREES_PER_PIXEL * right, elevation, camera.zoom))
        else:
            old = self._projection
            self._look(replace(old, anchor=(old.anchor[0] + right, old.anchor[1] + down)))

    def _look(self, projection: Projection) -> None:
        frame, scale = self._frame, projection.scale
        centre = projection.to_world(frame.centre)
        self.set_viewport(Viewport(centre, frame.width / scale, frame.height / scale))

    def _turn(self, camera: Camera) -> None:
        self._camera, self._scene = camera, replace(self._scene, camera=camera)
        self.update()

    def _changed(self, viewport_before: Viewport) -> None:
        self.update()
        if self.viewport != viewport_before:
            self.viewport_changed.emit(self.viewport)
