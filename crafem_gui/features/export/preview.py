"""A page as it will be exported, scaled to fit."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from crafem_gui.model.signals import timer
from crafem_gui.printing.page import Figure, Page
from crafem_gui.shell import controls as ui
from crafem_gui.shell.look import q_image
from crafem_gui.shell.workbench import Jobs, Report
from solver_core import CrafemError

_LANE = "export-preview"
_PATIENCE_MS = 400


class Preview(QWidget):
    def __init__(
        self,
        jobs: Jobs,
        on_page: Callable[[Page, str], None],
        on_error: Callable[[CrafemError], None],
    ) -> None:
        """Build an empty preview.

        `on_page` gets the page at the size that the figure has on it, and a notice.
        """
        super().__init__()
        self._jobs, self._on_page, self._on_error = jobs, on_page, on_error
        self._wanted: tuple[Callable[[], Figure], Page] | None = None
        self.image = QImage()
        self._word = ui.set_role(ui.label("Drawing the preview…"), "info-box")
        self._word.setMargin(6)
        self.setLayout(ui.column(None, ui.row(None, self._word, None), None))
        # An earlier picture is covered only if the next one is slow to come.
        self._patience = timer(self, self._word.show)
        ui.described(self, "Preview", "The figure as it will be exported")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(320, 260)
        self.setContentsMargins(1, 1, 1, 1)  # Room for the rim of the sheet

    def sizeHint(self) -> QSize:
        return QSize(600, 450)

    def show_figure(self, figure: Callable[[], Figure], page: Page) -> None:
        """Draw `figure` on `page`.

        `figure` runs on a worker. The last picture stays until the new one is there.
        """
        self._wanted = figure, page
        self._render()

    def stop(self) -> None:
        """Draw no more until the next figure is given."""
        self._wanted = None
        self._jobs.cancel(_LANE)
        self._rest()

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

        def draw(_: Report) -> tuple[QImage, Page, str]:
            from crafem_gui.printing.output import render_with_notice

            scale = min(room.width() / page.size[0], room.height() / page.size[1])
            image, notice = render_with_notice(figure(), replace(page, resolution=scale))
            width, height = (
                side if abs(n - side * scale) <= 1 else max(16, n / scale)
                for side, n in zip(page.size, image.size, strict=True)
            )
            return q_image(image), replace(page, size=(width, height)), notice

        self._patience.start(0 if self.image.isNull() else _PATIENCE_MS)
        self._jobs.start(_LANE, draw, self._take, on_error=self._fail)

    def _take(self, drawn: tuple[QImage, Page, str]) -> None:
        self.image = drawn[0]
        self._rest()
        self._on_page(*drawn[1:])
        self.update()

    def _fail(self, error: CrafemError) -> None:
        self._rest()
        self._on_error(error)

    def _rest(self) -> None:
        self._patience.stop()
        self._word.hide()
