"""The dialogs with a preview: for a figure, and for an animation."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from crafem_gui.features.export.dialog import ExportDialog
from crafem_gui.features.export.page_form import PageForm
from crafem_gui.features.export.preview import LANE, Preview
from crafem_gui.features.export.saving import copy_figure
from crafem_gui.model.films import Film, Subject
from crafem_gui.printing.page import Page
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import CrafemError, InputError
from solver_core.files.write.pieces import Progress

_VECTORS = "Vector graphics. A very fine mesh or a surface is embedded as an image."
_FRAMES = "An image of {} × {} pixels for each frame, from name_0000.png on."
_FIGURE_FORMATS = {
    ".pdf": ("PDF", _VECTORS),
    ".svg": ("SVG", _VECTORS),
    ".png": ("PNG", "An image of {} × {} pixels."),
    ".tikz": ("TikZ picture", "TikZ or pgfplots source to \\input. LaTeX sets the text."),
    ".tex": ("LaTeX document", "TikZ or pgfplots source in a document that pdflatex compiles."),
}
_ANIMATION_FORMATS = {
    ".gif": ("GIF", "A loop of {} × {} pixels that rests on its last frame."),
    ".png": ("Numbered frames", _FRAMES),
}
_PACES = {"1.5": "Slow", "0.6": "Medium", "0.25": "Fast", "0.08": "Very fast"}


class _PreviewDialog(ExportDialog):
    def __init__(
        self, bench: Workbench, key: str, subjects: Mapping[str, Subject], first: str
    ) -> None:
        titles = {name: subject.title for name, subject in subjects.items()}
        shown = ui.Choice("Show", "What is exported", titles, room=6)
        shown.set_key(first)
        is_film = key == "animation"
        super().__init__(bench, key, shown, _ANIMATION_FORMATS if is_film else _FIGURE_FORMATS)
        self._subjects, self._is_film = subjects, is_film
        texts = bench.settings.value(f"{self.key}/page")
        self.page_form = PageForm(self.form, texts, "screen" if self._is_film else "text")
        self.page_form.changed.connect(self.refresh)
        self.preview = Preview(bench.jobs, self._describe, self._refuse)
        self.body.insertWidget(0, self.preview, 1)

    def refresh(self) -> None:
        try:
            page = self.page_form.page()
        except InputError as error:
            self.bench.jobs.cancel(LANE)
            self._refuse(error)
            return
        self._describe(page)
        figure = self._subjects[self.subject.key].figure
        self.preview.show_figure(figure, replace(page, steady=self._is_film))

    def _refuse(self, error: CrafemError) -> None:
        self.tell(str(error), is_fault=True)

    def _describe(self, page: Page) -> None:
        self.tell(self.formats[self.format.key][1].format(*page.pixels))

    def done(self, result: int) -> None:
        self.bench.jobs.cancel(LANE)
        if result:
            self.bench.settings.setValue(f"{self.key}/page", self.page_form.texts)
        super().done(result)


class FigureDialog(_PreviewDialog):
    def __init__(self, bench: Workbench, subjects: Mapping[str, Subject], first: str) -> None:
        super().__init__(bench, "figure", subjects, first)
        tip = "Put the figure on the clipboard as an image"
        self._copy = ui.push_button("&Copy", tip, self._on_copy)
        self.buttons.insertWidget(0, self._copy)

    def tell(self, text: str, *, is_fault: bool = False) -> None:
        super().tell(text, is_fault=is_fault)
        self._copy.setEnabled(not is_fault)

    def save(self) -> None:
        subject, page = self._subjects[self.subject.key], self.page_form.page()

        def write(path: Path, _: Progress) -> str | None:
            from crafem_gui.printing.output import save_figure

            return save_figure(subject.figure(), path, page)

        self.save_as(subject.stem, write)

    def _on_copy(self) -> None:
        copy_figure(self.bench, self._subjects[self.subject.key].figure, self.page_form.page())
        self.accept()


class AnimationDialog(_PreviewDialog):
    def __init__(self, bench: Workbench, films: Mapping[str, Film], first: str) -> None:
        super().__init__(bench, "animation", films, first)
        self._films = films
        paces = {seconds: f"{title}, {seconds} s a frame" for seconds, title in _PACES.items()}
        self._pace = ui.Choice("Pace", "How long the GIF shows each frame", paces)
        self._pace.set_key("0.6")
        self.form.addRow("Pace", self._pace)

    def refresh(self) -> None:
        super().refresh()
        self._pace.setEnabled(self.format.key == ".gif")

    def save(self) -> None:
        film, page = self._films[self.subject.key], self.page_form.page()
        seconds = float(self._pace.key)

        def write(path: Path, progress: Progress) -> str:
            from crafem_gui.printing.animation import save_animation

            return save_animation(film.frames(progress), path, page, seconds)

        self.save_as(film.stem, write)
