"""The dialogs with a preview: for a figure, for an animation and for slides."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from crafem_gui.features.export.choices_form import ChoicesForm
from crafem_gui.features.export.dialog import ExportDialog
from crafem_gui.features.export.page_form import PageForm
from crafem_gui.features.export.preview import Preview
from crafem_gui.features.export.saving import copy_figure
from crafem_gui.figures.chart import Chart
from crafem_gui.figures.naming import as_chosen
from crafem_gui.figures.scene import Scenes
from crafem_gui.model.films import Film
from crafem_gui.printing.page import Figure, Page
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import CrafemError, InputError
from solver_core.files.write.pieces import Progress
from solver_core.runs.figure_settings import FigureSettings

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
_SLIDE_FORMATS = {
    ".pdf": ("PDF", "A page for each slide. In Beamer: \\includegraphics[page=3]{{name.pdf}}."),
}
_KINDS = {
    "figure": (_FIGURE_FORMATS, "text"),
    "animation": (_ANIMATION_FORMATS, "screen"),
    "slides": (_SLIDE_FORMATS, "beamer"),
}
"""The formats of each dialog, and the size that it starts with"""
_PACES = {"1.5": "Slow", "0.6": "Medium", "0.25": "Fast", "0.08": "Very fast"}


@dataclass(frozen=True)
class Still:
    """The mesh view or a plot, as the window shows it."""

    title: str
    figure: Chart | Scenes


class _PreviewDialog(ExportDialog):
    def __init__(self, bench: Workbench, key: str, titles: Mapping[str, str], first: str) -> None:
        shown = ui.Choice("Show", "What is exported", titles, room=6)
        shown.set_key(first)
        formats, preset = _KINDS[key]
        super().__init__(bench, key, shown, formats)
        texts = bench.settings.value(f"{self.key}/page")
        self.page_form = PageForm(self.form, texts, preset, bench.document.figures.font)
        self.page_form.changed.connect(self.refresh)
        self.preview = Preview(bench.jobs, self._describe, self._refuse)
        self.body.insertWidget(0, self.preview, 1)
        self.note.setMinimumHeight(4 * self.fontMetrics().lineSpacing())

    def page(self) -> Page:
        """Return the page that the form describes, or raise `InputError` if it describes none."""
        return self.page_form.page().for_file(self.format.key)

    def figure(self) -> Callable[[], Figure]:
        """Return a function that builds the figure. That function runs on a worker."""
        raise NotImplementedError

    def settings(self) -> FigureSettings:
        """Return the figure settings that the project is to remember."""
        return replace(self.bench.document.figures, font=self.page_form.font)

    def refresh(self) -> None:
        try:
            page = self.page()
        except InputError as error:
            self.preview.stop()
            self._refuse(error)
            return
        self.page_form.show_font_of(page)
        self._describe(page, "")
        self.preview.show_figure(self.figure(), page)

    def _refuse(self, error: CrafemError) -> None:
        self.tell(str(error), is_fault=True)

    def _describe(self, page: Page, notice: str) -> None:
        # The preview has its own resolution, so it tells a changed size only to a few pixels.
        about = "about " * (page.size != self.page().size)
        width, height = page.pixels
        self.tell(f"{self.formats[self.format.key][1].format(f'{about}{width}', height)} {notice}")

    def done(self, result: int) -> None:
        self.preview.stop()
        if result:
            self.bench.settings.setValue(f"{self.key}/page", self.page_form.texts)
            self.bench.document.set_figures(self.settings())
        super().done(result)


class FigureDialog(_PreviewDialog):
    def __init__(self, bench: Workbench, stills: Mapping[str, Still], first: str) -> None:
        super().__init__(bench, "figure", {key: s.title for key, s in stills.items()}, first)
        self._stills, self._settings = stills, bench.document.figures
        self._choices = ChoicesForm(self.form)
        self._choices.changed.connect(self._on_choice)
        tip = "Put the figure on the clipboard as an image"
        self._copy = ui.push_button("&Copy", tip, self._on_copy)
        self.buttons.insertWidget(0, self._copy)
        self._follow_subject()

    def page(self) -> Page:
        return replace(super().page(), legend=self._choices.choices.legend)

    def figure(self) -> Callable[[], Figure]:
        return partial(as_chosen, self._stills[self.subject.key].figure, self._choices.choices)

    def settings(self) -> FigureSettings:
        return replace(self._settings, font=self.page_form.font)

    def refresh(self) -> None:
        self._follow_subject()
        super().refresh()

    def tell(self, text: str, *, is_fault: bool = False) -> None:
        super().tell(text, is_fault=is_fault)
        self._copy.setEnabled(not is_fault)

    def save(self) -> None:
        figure, page = self.figure(), self.page()

        def write(path: Path, _: Progress) -> str | None:
            from crafem_gui.printing.output import save_figure

            return save_figure(figure(), path, page)

        self.save_as(self.subject.key, write)

    def _follow_subject(self) -> None:
        if (key := self.subject.key) != self._choices.choices.figure:
            self._choices.show_figure(self._stills[key].figure, self._settings.of(key))
            ui.order_tabbing(self)

    def _on_choice(self) -> None:
        self._settings = self._settings.with_choices(self._choices.choices)
        self.refresh()

    def _on_copy(self) -> None:
        copy_figure(self.bench, self.figure(), self.page())
        self.accept()


class _FilmDialog(_PreviewDialog):
    def __init__(self, bench: Workbench, key: str, films: Mapping[str, Film], first: str) -> None:
        super().__init__(bench, key, {name: film.title for name, film in films.items()}, first)
        self._films = films
        tip = "Show the plot too, growing from frame to frame. It takes the place of a second mesh"
        self._with_plot = ui.check_box("Plot beside the mesh", tip)
        self._with_plot.setChecked(bool(bench.settings.value(f"{self.key}/plot", False, bool)))
        self._with_plot.toggled.connect(self.refresh)
        self.form.addRow("", self._with_plot)

    @property
    def film(self) -> Film:
        film = self._films[self.subject.key]
        return film.beside_plot if film.beside_plot and self._with_plot.isChecked() else film

    def page(self) -> Page:
        return replace(super().page(), steady=True)

    def figure(self) -> Callable[[], Figure]:
        return self.film.figure

    def done(self, result: int) -> None:
        if result:
            self.bench.settings.setValue(f"{self.key}/plot", self._with_plot.isChecked())
        super().done(result)


class SlidesDialog(_FilmDialog):
    def __init__(self, bench: Workbench, decks: Mapping[str, Film], first: str) -> None:
        super().__init__(bench, "slides", decks, first)
        self.page_form.offer_trim(False)

    def save(self) -> None:
        film, page = self.film, self.page()

        def write(path: Path, progress: Progress) -> str:
            from crafem_gui.printing.output import save_slides

            return f"{save_slides(film.frames(progress), path, page)} {film.remark}"

        self.save_as(film.stem, write)


class AnimationDialog(_FilmDialog):
    def __init__(self, bench: Workbench, films: Mapping[str, Film], first: str) -> None:
        super().__init__(bench, "animation", films, first)
        paces = {seconds: f"{title}, {seconds} s a frame" for seconds, title in _PACES.items()}
        self._pace = ui.Choice("Pace", "How long the GIF shows each frame", paces)
        self._pace.set_key("0.6")
        self.form.addRow("Pace", self._pace)

    def refresh(self) -> None:
        super().refresh()
        self.page_form.offer_trim(not self._with_plot.isChecked())
        self._pace.setEnabled(self.format.key == ".gif")

    def save(self) -> None:
        film, page = self.film, self.page()
        seconds = float(self._pace.key)

        def write(path: Path, progress: Progress) -> str:
            from crafem_gui.printing.animation import save_animation

            return save_animation(film.frames(progress), path, page, seconds)

        self.save_as(film.stem, write)
