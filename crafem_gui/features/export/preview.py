"""A page as it will be exported, scaled to fit."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from crafem_gui.printing.page import Figure, Page
from crafem_gui.shell import controls as ui
from crafem_gui.shell.look import q_image
from crafem_gui.shell.workbench import Jobs, Report
from solver_core import CrafemError

LANE = "export-preview"


class Preview(QWidget):
    def __init__(
        self, jobs: Jobs, on_page: Callable[[Page], None], on_error: Callable[[CrafemError], None]
    ) -> None:
        """`on_page` gets the page at the size that the figure has on it."""
        super().__init__()
        self._jobs, self._on_page, self._on_error = jobs, on_page, on_error
        self._wanted: tuple[Callable[[], Figure], Page] | None = None
        self.image = QImage()
        ui.described(self, "Preview", "The figure as it will be exported")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(320, 260)
        self.setContentsMargins(1, 1, 1, 1)  # Room for the rim of the sheet

    def sizeHint(self) -> QSize:
        return QSize(600, 450)

    def show_figure(self, figure: Callable[[], Figure], page: Page) -> None:
        """`figure` runs on a worker. The last picture stays until the new one is there."""
        self._wanted = figure, page
        self._render()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._render()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.image.isNull():
            return
        room, sheet = self.contentsRect().size(), QRectF()
        sheet.setSize(self.image.size().scaled(room, Qt.AspectRatioMode.KeepAspectRatio))
        sheet.moveTo((self.width() - sheet.width()) // 2, (self.height() - sheet.height()) // 2)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.fillRect(sheet.adjusted(-1, -1, 1, 1), QColor("#9aa6b6"))
            painter.drawImage(sheet, self.image)

    def _render(self) -> None:
        if self._wanted is None or not self.isVisible():
            return
        figure, page = self._wanted
        room = self.contentsRect().size() * self.devicePixelRatio()

        def draw(_: Report) -> tuple[QImage, Page]:
            from crafem_gui.printing.output import render_image

            scale = min(room.width() / page.size[0], room.height() / page.size[1])
            image = render_image(figure(), replace(page, resolution=scale))
            sides = zip(page.size, image.size, strict=True)
            width, height = (
                min(side, round(n / scale)) if n < side * scale - 1 else side for side, n in sides
            )
            return q_image(image), replace(page, size=(width, height))

        self._jobs.start(LANE, draw, self._take, on_error=self._on_error)

    def _take(self, drawn: tuple[QImage, Page]) -> None:
        self.image = drawn[0]
        self._on_page(drawn[1])
        self.update()
