"""A page as it will be exported, scaled to fit."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from crafem_gui.model.jobs import Jobs
from crafem_gui.printing.output import Figure, render_image
from crafem_gui.printing.page import Page
from crafem_gui.shell.controls.roles import described
from solver_core.errors import CrafemError

LANE = "export-preview"
_MARGIN = 1


class Preview(QWidget):
    def __init__(self, jobs: Jobs, on_error: Callable[[CrafemError], None]) -> None:
        super().__init__()
        self._jobs, self._on_error = jobs, on_error
        self._wanted: tuple[Callable[[], Figure], Page, bool] | None = None
        self.image = QImage()
        described(self, "Preview", "The figure as it will be exported")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(320, 260)

    def sizeHint(self) -> QSize:
        return QSize(600, 450)

    def show_figure(self, figure: Callable[[], Figure], page: Page, *, steady: bool) -> None:
        """`figure` runs on a worker. The last picture stays until the new one is there."""
        self._wanted = figure, page, steady
        self._render()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._render()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.image.isNull():
            return
        room = self.size() - QSize(2 * _MARGIN, 2 * _MARGIN)
        sheet = QRectF()
        sheet.setSize(self.image.size().scaled(room, Qt.AspectRatioMode.KeepAspectRatio))
        sheet.moveTo((self.width() - sheet.width()) // 2, (self.height() - sheet.height()) // 2)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.fillRect(sheet.adjusted(-1, -1, 1, 1), QColor("#9aa6b6"))
            painter.drawImage(sheet, self.image)

    def _render(self) -> None:
        if self._wanted is None or not self.isVisible():
            return
        figure, page, steady = self._wanted
        sides = zip((self.width(), self.height()), page.size, strict=True)
        scale = self.devicePixelRatio() * min((room - 2 * _MARGIN) / side for room, side in sides)
        self._jobs.start(
            LANE,
            lambda _: render_image(
                figure(), page.size, page.style, resolution=scale, steady=steady
            ),
            self._take,
            on_error=self._on_error,
        )

    def _take(self, image: QImage) -> None:
        self.image = image
        self.update()
