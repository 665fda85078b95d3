"""The lesson's side of the window: the words, a plot or a bar, and the one thing to do."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QSizePolicy, QWidget

from crafem_gui.features.lecture.pages import PAGES
from crafem_gui.features.lecture.slide import Page, Slide
from crafem_gui.figures.chains import LETTERS
from crafem_gui.figures.theme import Style
from crafem_gui.shell import controls as ui
from crafem_gui.views.chart_view import ChartView


class LessonPanel(QWidget):
    def __init__(self, on_step: Callable[[int], object], on_slid: Callable[[int], None]) -> None:
        super().__init__()
        self._title, self._task = ui.label(role="title", wrap=True), ui.label(role="info")
        self._text = ui.rich_label("lesson")
        self._chart, self._bar = ChartView(), ui.SumBar()
        self._chart.setAccessibleName("Plot of the lesson")
        self._slider = ui.tab_only(ui.Slider("Try it", "Changes what this page shows", on_slid))
        self._next = ui.push_button("Next", "The next page (→ or Space)", lambda: on_step(+1))
        self._back = ui.push_button("Back", "The page before (←)", lambda: on_step(-1))
        ui.set_role(self._next, "primary")
        foot = ui.row(self._task, self._slider, None, ui.row(self._back, self._next), spacing=12)
        foot.setStretch(1, 6)
        layout = ui.column(self._title, self._text, self._bar, self._chart, None, foot, spacing=8)
        layout.setStretch(3, 100)
        layout.setContentsMargins(22, 12, 14, 10)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def show_slide(self, page: Page, choice: int, slide: Slide, style: Style) -> None:
        usual = 1.25 * Style().em
        size = round(max(usual, style.em) * (1.0 if slide.chart else 1.1))
        self.setStyleSheet(f"QLabel {{ font-size: {size}px; }}")
        self._title.setStyleSheet(f"font-size: {round(1.35 * max(usual, style.em))}px")
        self._bar.setStyleSheet(f"QLabel {{ font-size: {round(0.88 * size)}px; }}")
        self._bar.setContentsMargins(0, size, 0, 0)
        self._title.setText(page.title)
        top, spacing = (size // 2, 104) if slide.chart else (size, 115)
        gap = f'<div style="margin-top:{top}px; line-height:{spacing}%">'
        self._text.setText("".join(f"{gap}{text}</div>" for text in slide.paragraphs))
        self._task.setText(page.task)
        self._next.setText("Finish" if page is PAGES[-1] else "Next")
        self._back.setEnabled(page is not PAGES[0])
        self._slider.show_value(choice, 0, page.positions - 1)
        self._slider.setVisible(page.positions > 0)
        self._chart.setVisible(slide.chart is not None)
        self._bar.setVisible(slide.bar is not None)
        if slide.chart:
            self._chart.set_style(style)
            self._chart.set_chart(slide.chart)
        if slide.bar:
            self._bar.show_sum(*slide.bar, style.theme, np.arange(len(LETTERS)))
