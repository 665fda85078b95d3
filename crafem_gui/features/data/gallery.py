"""The gallery of examples, each with a small picture from a short run of it."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QKeyEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QAbstractButton, QLabel, QSizePolicy

from crafem_gui.figures.displays import solution_scene
from crafem_gui.figures.layers import with_layers
from crafem_gui.figures.scene import Scene, Viewport
from crafem_gui.figures.theme import Style, Theme, blend
from crafem_gui.printing.page import Page
from crafem_gui.shell import controls as ui
from crafem_gui.shell.look import q_image
from crafem_gui.shell.workbench import Report, Workbench
from solver_core import Phase, Stop, adaptive_loop, load_example
from solver_core.files.examples import EXAMPLE_GROUPS, Example, list_examples

_LANE = "thumbnails"
_MOVES: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Up: (-1, 0),
    Qt.Key.Key_Down: (1, 0),
    Qt.Key.Key_Left: (0, -1),
    Qt.Key.Key_Right: (0, 1),
}
_DOFS = {"mesh": 1_000, "lines": 3_000}


class _Card(QAbstractButton):
    def __init__(self, example: Example, theme: Theme, picture_size: tuple[int, int]) -> None:
        super().__init__()
        self._theme = theme
        ui.described(self, example.title, "Open this example")
        self.setAccessibleDescription(example.description)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        self.picture = QLabel()
        self.picture.setFixedSize(*picture_size)
        title, text = (
            ui.label(example.title, "title", wrap=True),
            ui.label(example.description, wrap=True),
        )
        texts = ui.column(title, text, None, spacing=1)
        self.setLayout(ui.row(self.picture, texts, spacing=8, margin=4, grows=texts))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        elif event.key() in _MOVES:
            self.window().keyPressEvent(event)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, is_lit = self._theme, self.hasFocus() or self.underMouse()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(theme.accent if is_lit else blend(theme.panel, theme.text, 0.15)))
            painter.setBrush(QColor(theme.background))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)


class Gallery(ui.Dialog):
    """A column of cards for each group. Their pictures arrive one by one."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window, "Examples")
        self._bench, style = bench, bench.appearance.style
        size = round(8 * style.em), round(5.7 * style.em)
        self._cards: dict[str, _Card] = {}
        self._place_of_card: dict[object, tuple[int, int]] = {}
        columns, examples = ui.row(spacing=5, margin=8), list_examples()
        for side, (key, group) in enumerate(EXAMPLE_GROUPS.items()):
            own = [item for item in examples if item.group == key]
            cards = [_Card(example, style.theme, size) for example in own]
            for index, (example, card) in enumerate(zip(own, cards, strict=True)):
                card.clicked.connect(partial(self._open, example.name))
                self._cards[example.name], self._place_of_card[card] = card, (index, side)
            heading = ui.label(group.title, "heading", wrap=True)
            columns.addLayout(ui.column(heading, *cards, None, spacing=5), 1)
        self._area = ui.scrolled(ui.boxed(columns))
        self.setLayout(ui.column(self._area))
        wanted = QSize(round(112 * style.em), round(50 * style.em))
        self.resize(wanted.boundedTo(self.screen().availableSize() - QSize(40, 50)))
        names, resolution = list(self._cards), self.devicePixelRatioF()

        def draw(report: Report) -> dict[str, QImage]:
            images = {}
            for name in names:
                images[name] = thumbnail(name, size, style, resolution)
                report(dict(images))
            return images

        bench.jobs.start(_LANE, draw, self._show_pictures, on_progress=self._show_pictures)
        self.finished.connect(lambda: bench.jobs.cancel(_LANE))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        place = self._place_of_card.get(self.focusWidget())
        if place is None or event.key() not in _MOVES:
            super().keyPressEvent(event)
            return
        down, right = _MOVES[event.key()]
        column = [c for c in self._cards.values() if self._place_of_card[c][1] == place[1] + right]
        if column:
            card = column[min(max(place[0] + down, 0), len(column) - 1)]
            card.setFocus()
            self._area.ensureWidgetVisible(card)

    def _show_pictures(self, images: dict[str, QImage]) -> None:
        for name, image in images.items():
            self._cards[name].picture.setPixmap(QPixmap.fromImage(image))

    def _open(self, name: str) -> None:
        self.accept()
        self._bench.files.open_example(name)


def thumbnail(name: str, size: tuple[int, int], style: Style, resolution: float) -> QImage:
    """Draw an example's solution with its mesh, or the streamlines of a flow.

    This works on any thread.
    """
    from crafem_gui.printing.output import render_bare

    page = Page(size, resolution=resolution)
    image = q_image(render_bare(_scene(name), page, replace(style, line_scale=0.4)))
    image.setDevicePixelRatio(resolution)
    return image


@cache
def _scene(name: str) -> Scene:
    example = load_example(name)
    assert example.mesh is not None
    levels = adaptive_loop(example.mesh, example.problem, example.strategy, Stop())
    # Lines, unlike the mesh, look better the finer the mesh is.
    dofs = _DOFS["lines" if example.view or example.problem.pde == "stokes" else "mesh"]
    level = next(item for item in levels if item.phase == Phase.SOLVE and item.dofs >= dofs)
    if view := example.view:
        scene = with_layers(
            level, solution_scene(level), {*view.layers} - {"labels"}, view.contours
        )
        return replace(scene, viewport=view.zoom and Viewport(view.zoom[:2], *view.zoom[2:]))
    if not level.equation.is_stokes:
        return solution_scene(level)
    scene = with_layers(level, solution_scene(level), ["streamlines"])
    home = scene.home
    if home.width < 2 * home.height:
        return scene
    # Of a long channel, show the stretch where the triangles are smallest.
    x = level.mesh.points[level.mesh.triangles[np.argmin(level.mesh.areas)], 0].mean()
    return replace(scene, viewport=Viewport((float(x), home.centre[1]), home.height, home.height))
