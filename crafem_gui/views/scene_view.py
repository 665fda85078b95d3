"""The widget that shows a scene. A worker finds what is in sight, and pyqtgraph draws it."""

import math
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, QSizeF, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QResizeEvent, QShowEvent

from crafem_gui.figures.chart import Axis
from crafem_gui.figures.flattening import flatten_layers
from crafem_gui.figures.legends import scene_entries
from crafem_gui.figures.primitives import box_of
from crafem_gui.figures.scene import Camera, ColourRange, Layer, Look, Scene, Viewport
from crafem_gui.figures.theme import Style
from crafem_gui.views import colour_bar
from crafem_gui.views.colour_bar import ColourBar
from crafem_gui.views.figure_view import FigureView
from crafem_gui.views.items import Items
from crafem_gui.views.legend import ROW
from crafem_gui.views.renderer import Picture, Renderer, Request

_DEGREES_PER_PIXEL = 0.4
_MOST_STRETCH = 50
"""of the last picture, until the sharp one arrives"""


class SceneView(FigureView):
    """Until it is zoomed or panned, it fits each scene. A drag turns a surface in space."""

    viewport_changed = Signal(object)
    """with the `Viewport`"""
    range_requested = Signal()
    """The colour bar was clicked."""
    picture_changed = Signal()
    """`pictured` may be another scene now."""

    def __init__(self) -> None:
        super().__init__()
        self.look = Look()
        self.scene = self._adjusted = Scene()
        """As it was given, and as the look adjusts it"""
        self._overlay: tuple[Layer, ...] = ()
        self._submitted: Request | None = None
        self._picture: Picture | None = None
        self._legend_height = 0.0
        self._partner: SceneView | None = None
        self._room = QSizeF()
        """What colour bar and legend leave for the mesh"""
        self._bars: dict[bool, ColourBar] = {}
        self.items, self._overlay_items = Items(self.box, 0), Items(self.box, 10_000)
        self.box.setAspectLocked(True)
        self.box.sigRangeChanged.connect(self._refresh_soon)
        self._renderer = Renderer()
        self._renderer.finished.connect(self._take_picture, Qt.ConnectionType.QueuedConnection)
        # All changes within one turn of the event loop lead to one picture.
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._refresh)

    def set_scene(self, scene: Scene) -> None:
        """Show `scene` with the present `look`. Another mesh clears the overlay."""
        if scene.mesh is not self.scene.mesh:
            self._overlay = ()
            self._show(scene, self.look.held())
        elif _framing(scene) != _framing(self.scene):
            self._show(scene, self.look)
        else:  # Arranging would only have the old picture painted once more.
            self.scene, self._adjusted = scene, self.look.applied(scene)
            self._refresh_soon()

    def shown_scene(self) -> Scene:
        """Return the scene with the present look and overlay, for export."""
        layers = (*self._adjusted.layers, *self._overlay)
        return replace(self._adjusted, layers=layers, viewport=self.viewport)

    def set_overlay(self, layers: Sequence[Layer]) -> None:
        """Show a few layers over the scene's, at once."""
        if layers or self._overlay:
            before, self._overlay = self._overlay, tuple(layers)
            if scene_entries(Scene(), before) != scene_entries(Scene(), self._overlay):
                self._arrange()
            self._draw_overlay()

    def share_scale_with(self, other: "SceneView | None") -> None:
        """Give both meshes the same room, whatever their colour bars and legends need."""
        if other is not self._partner:
            if self._partner:
                self._partner._partner = None
            self._partner = other
            if other:
                other._partner = self
                other._arrange()
            self._arrange()

    @property
    def pictured(self) -> Scene | None:
        """The scene, as it was given, once the picture on screen is of it."""
        is_on_screen = self._picture and self._picture.request.scene is self._adjusted
        return self.scene if is_on_screen else None

    def set_style(self, style: Style) -> None:
        self._style, self._legend_height = style, 0.0
        self._show(self.scene, self.look)

    def set_look(self, look: Look) -> None:
        self._show(self.scene, look)

    def set_colour_range(
        self, label: str, limits: tuple[float, float] | None, *, is_held: bool = False
    ) -> None:
        """Set the colour range of the fields with this label.

        With None, it follows the values again.
        """
        ranges = tuple(item for item in self.look.ranges if item.label != label)
        chosen = (ColourRange(label, limits, is_held),) if limits else ()
        self.set_look(replace(self.look, ranges=ranges + chosen))

    @property
    def viewport(self) -> Viewport:
        return self.look.viewport or self.scene.home

    @property
    def is_fitted(self) -> bool:
        """Whether the viewport follows the scene."""
        return self.look.viewport is None

    def set_viewport(self, viewport: Viewport) -> None:
        """Show `viewport`, and stay there for later scenes too. Views may be linked both ways."""
        self.set_look(replace(self.look, viewport=viewport))

    def fit(self) -> None:
        """Show the whole scene, and each later one."""
        camera = None if self._adjusted.is_surface else self.look.camera
        self.set_look(replace(self.look, viewport=None, camera=camera))

    @property
    def pixel(self) -> float:
        """The length in the plane of one pixel."""
        return self._sight.pixel

    @property
    def grid_step(self) -> float:
        """The distance between the lines of the grid, for snapping."""
        least = 1.4 * self._style.em * self.pixel
        steps = (float(f"{factor}e{math.floor(math.log10(least))}") for factor in (1, 2, 5, 10))
        return next(step for step in steps if step >= least * (1 - 1e-12))

    @property
    def is_up_to_date(self) -> bool:
        """Whether the picture is the sharp one of the present scene, viewport and size."""
        return self._picture is not None and self._picture.request == self._request

    def allowed_scale(self, scale: float, centre: QPointF) -> float:
        if (camera := self._adjusted.camera) and self._adjusted.is_surface:
            zoom = min(30.0, max(0.3, camera.zoom / scale))
            self.set_look(replace(self.look, camera=replace(camera, zoom=zoom)))
            return 1.0
        home = self.scene.home
        whole = max(home.width / self.box.width(), home.height / self.box.height())
        # Below the lower limit, neighbouring pixels would round to the same coordinates.
        least = max(1e-60 * whole, 4 * math.ulp(max(abs(centre.x()), abs(centre.y()))))
        most = whole * (1e6 if self._adjusted.show_grid else 50)
        return min(max(scale, min(1.0, least / self.pixel)), max(1.0, most / self.pixel))

    def take_drag(self, shift: QPointF) -> bool:
        if (camera := self._adjusted.camera) is None or not self._adjusted.is_surface:
            return False
        elevation = min(90.0, max(0.0, camera.elevation + _DEGREES_PER_PIXEL * shift.y()))
        azimuth = camera.azimuth - _DEGREES_PER_PIXEL * shift.x()
        self.set_look(replace(self.look, camera=Camera(azimuth, elevation, camera.zoom)))
        return True

    def pan(self, right: float, down: float) -> None:
        if not self.take_drag(QPointF(right, down)):
            super().pan(right, down)

    def sizeHint(self) -> QSize:
        return QSize(640, 520)

    def closeEvent(self, event: QCloseEvent) -> None:
        """End the rendering thread for good."""
        self._renderer.shutdown()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh_soon()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._legend_height = 0.0
        self._show(self.scene, self.look)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self._refresh_soon()
        return super().event(event)

    @property
    def _request(self) -> Request:
        return Request(self._adjusted, self._sight)

    def _on_moved(self) -> None:
        if not self._adjusted.is_surface:
            box = self._shown_box
            self.look = replace(self.look, viewport=Viewport(box.centre, box.width, box.height))
            if self._adjusted.has_axes:
                self._arrange()
            self.viewport_changed.emit(self.viewport)

    def _show(self, scene: Scene, look: Look) -> None:
        before = self.viewport
        self.scene, self.look, self._adjusted = scene, look, look.applied(scene)
        box = box_of(self.viewport, self.viewport.width, self.viewport.height)
        self.box.setRange(xRange=box[::2], yRange=box[1::2], padding=0)
        self._arrange(afresh=self.is_fitted)
        self._refresh_soon()
        if self.viewport != before:
            self.viewport_changed.emit(self.viewport)

    def _arrange(self, *, afresh: bool = False) -> None:
        """Lay out the plot, the colour bar and the legend.

        The last two have their room also while absent, so that the mesh stays put.
        """
        # They explain the picture that is there, which may lag behind the scene.
        shown, scene = self._picture.request.scene if self._picture else Scene(), self._adjusted
        style, em, page, home = self._style, self._style.em, QRectF(self.rect()), self.scene.home
        aspect = 1.0 if scene.is_surface else home.width / home.height
        is_upright = scene.show_grid or aspect * page.height() < 1.1 * page.width()
        area = page.adjusted(0, 0.2 * em, 0, 0 if is_upright else -colour_bar.HEIGHT * em)
        if is_upright:
            area.setWidth(page.width() - em * (0.6 if scene.show_grid else colour_bar.WIDTH))
        if self._picture:
            bar = self._bar(is_upright)  # It is made early: at the end of a run that would stutter.
            if shown.field is not None:
                area = bar.show_field(shown.field, style, page, area)
        for key, item in self._bars.items():
            item.setVisible(shown.field is not None and key == is_upright)
        room = QRectF(3, 0, page.width() - 6, page.height() / 4)
        room.moveBottom(page.bottom() if is_upright or not shown.field else area.bottom())
        self.legend.show_entries(scene_entries(shown, self._overlay), style, room)
        # Once it has needed more rows it keeps them, or the mesh would move with the cursor.
        self._legend_height = max(self._legend_height, self.legend.height(), ROW * em * is_upright)
        area.setBottom(min(area.bottom(), room.bottom() - self._legend_height - 2))
        has_new_room, self._room = area.size() != self._room, area.size()
        if self._partner and self._partner._room.isValid():
            area.setSize(self._room.boundedTo(self._partner._room))
        step = self.grid_step
        for axis in self.axes:
            axis.describe(Axis(), style)
            axis.setGrid(70 if scene.show_grid else False)
            major = (10 if f"{step:e}"[0] == "5" else 5) * step
            axis.setTickSpacing(*(major, step) if scene.show_grid else (None, None))
        # The numbers' room only grows, or the view would shift as the user moves it. And since the
        # room sets the scale, and the scale the numbers, two layouts could take turns for ever.
        least = 0 if afresh else self.axes[1].width()
        title = shown.title or " " * bool(scene.title)
        self._place_plot(area, title, has_axes=scene.has_axes, least=least)
        self._say(self._picture.failure if self._picture else "", "danger")
        if self._partner and has_new_room:
            self._partner._arrange()

    def _bar(self, is_upright: bool) -> ColourBar:
        if is_upright not in self._bars:
            bar = self._bars[is_upright] = ColourBar(is_upright=is_upright)
            bar.dragged.connect(self._on_bar_dragged)
            bar.clicked.connect(self.range_requested)
            self.graphics.addItem(bar)
        return self._bars[is_upright]

    def _on_bar_dragged(self, low: float, high: float) -> None:
        if field := self.scene.field:
            is_held = bool((chosen := self.look.range_of(field)) and chosen.is_held)
            self.set_colour_range(field.label, (low, high), is_held=is_held)

    def _refresh_soon(self, *_: object) -> None:
        self._timer.start()

    def _refresh(self) -> None:
        request = self._request
        if self.isVisible() and request != self._submitted:
            self._submitted = request
            self._renderer.submit(request)
            if self._picture and self._picture.request.sight.pixel > _MOST_STRETCH * self.pixel:
                self.items.show([], request.sight)
            self._draw_overlay()

    def _draw_overlay(self) -> None:
        sight, layers = self._sight, () if self._adjusted.is_surface else self._overlay
        self._overlay_items.show(flatten_layers(self._adjusted.mesh, layers, sight), sight)

    def _take_picture(self) -> None:
        picture = self._renderer.picture
        if picture is None or picture is self._picture:
            return
        is_of_same_scene = self._picture and self._picture.request.scene is picture.request.scene
        self._picture, sight = picture, picture.request.sight
        is_too_coarse = sight.pixel > _MOST_STRETCH * self.pixel
        self.items.show([] if is_too_coarse else picture.primitives, sight)
        if not (is_of_same_scene or self._overlay):
            self._legend_height = 0.0
        if not is_of_same_scene or self._adjusted.show_grid:
            self._arrange()
        self.picture_changed.emit()


def _framing(scene: Scene) -> object:
    return scene.home, scene.is_surface, scene.show_grid, scene.show_axes, bool(scene.title)
