"""The lesson as a mode of the canvas. It has its own examples, and leaves the open work alone."""

from functools import cached_property

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QButtonGroup, QWidget

from crafem_gui.features.lecture.pages import CHAPTERS, PAGES
from crafem_gui.features.lecture.panel import LessonPanel
from crafem_gui.features.lecture.slide import Slide
from crafem_gui.figures.scene import Look, Scene
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Mode, Notice, Pointer, Tool, Workbench, connect

KEY = "lesson"
_OFFER, _SEEN = "lesson-offer", "tour-seen"


class Lesson(QObject, Tool):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench = bench
        self._index = 0
        self._shown: tuple[int, int, Slide] | None = None
        """The page, the choice and their slide, which lag behind `_index` while it is computed"""
        self._coming: tuple[int, int, Slide] | None = None
        """The same while its picture is being drawn: words and picture change together."""
        self._is_offer_withdrawn = False
        self._looks: list[Look] = []
        self._chapters = QButtonGroup(self)
        bench.appearance.changed.connect(self._show_panel)
        bench.canvas.view.viewport_changed.connect(self._draw)
        connect(self._turn_page, *(view.picture_changed for view in bench.canvas.views))

    def offer(self) -> None:
        """Offer the lesson, unless the user has taken or dismissed an earlier offer."""
        if not self._bench.settings.value(_SEEN, False, bool):
            text = "New here? See how the method works, and why, in five minutes."
            self._bench.notices.post(_OFFER, Notice(text, action=("Take the lesson", self.start)))
            self._bench.appearance.changed.connect(self._leave_lectures_alone)
            self._bench.runner.activity_changed.connect(self._make_room_for_run)
            self._bench.notices.changed.connect(self._on_notices)

    def start(self) -> None:
        bench = self._bench
        bench.notices.dismiss(_OFFER)
        bench.settings.setValue(_SEEN, True)
        bench.runner.pause()
        reactions = self._leave, self._step, self._status
        bench.canvas.enter(Mode(KEY, "Lesson", self, self._bar, *reactions, is_headed=False))
        self._looks = [view.look for view in bench.canvas.views]
        bench.stage.set_override(Scene)
        self._go(0)

    def click(self, pointer: Pointer) -> None:
        edge = self._bench.canvas.view.edge_near(pointer.point, reach=30)
        if edge is not None and self._is_current and PAGES[self._index].picks_edge:
            self._choose(edge)

    def key(self, event: QKeyEvent) -> bool:
        direction = {"j": +1, "k": -1}.get(event.text().lower(), 0)
        if direction and self._shown and self._is_current and PAGES[self._index].picks_edge:
            _, edge, slide = self._shown
            assert slide.scenes[0].mesh
            self._choose((edge + direction) % slide.scenes[0].mesh.n_edges)
        return bool(direction)

    @property
    def _is_current(self) -> bool:
        """Whether the view shows the mesh of the present page."""
        shown, mesh = self._shown, self._bench.canvas.view.scene.mesh
        return shown is not None and shown[0] == self._index and shown[2].scenes[0].mesh is mesh

    @cached_property
    def _panel(self) -> LessonPanel:
        return LessonPanel(self._step, self._choose)

    @cached_property
    def _bar(self) -> QWidget:
        for number, name in enumerate(CHAPTERS, 1):
            button = ui.tool_button(f"{number} {name}", f"Chapter {number}", "Go to this chapter")
            button.setCheckable(True)
            self._chapters.addButton(button, [page.chapter for page in PAGES].index(name))
        self._chapters.idClicked.connect(self._go)
        return ui.boxed(ui.row(*self._chapters.buttons(), None, spacing=2))

    def _status(self) -> str:
        index = self._shown[0] if self._shown else 0
        return f"Lesson, page {index + 1} of {len(PAGES)} · Your own work waits unchanged."

    def _step(self, direction: int) -> bool:
        bench, index = self._bench, max(0, self._index + direction)
        if index < len(PAGES):
            self._go(index)
        else:
            bench.canvas.leave()
            text = "Now see the rule at work on your own mesh, candidate by candidate."
            action = "Walk through the marking", lambda: bench.commands.run("marking.walk")
            bench.notices.post(KEY, Notice(text, action=action, is_passing=True))
        return True

    def _go(self, index: int) -> None:
        self._index = index
        self._chapters.buttons()[CHAPTERS.index(PAGES[index].chapter)].setChecked(True)
        self._choose(PAGES[index].first)

    def _choose(self, choice: int) -> None:
        index, title = self._index, "Computing the lesson"
        build = PAGES[index].build
        self._bench.jobs.queue(KEY, lambda _: (index, choice, build(choice)), self._take, title)

    def _take(self, coming: tuple[int, int, Slide]) -> None:
        bench, old, self._coming = self._bench, self._shown, coming
        if old is None:  # The panel takes its room first, beside a canvas that is still blank.
            self._shown = coming
            bench.workspace.set_guest(self._panel)
            self._show_panel()
        if old is None or old[0] != coming[0]:
            for view in bench.canvas.views:
                view.set_look(Look())
        bench.stage.set_override(lambda: coming[2].scenes)

    def _turn_page(self) -> None:
        canvas, coming = self._bench.canvas, self._coming
        if coming and canvas.view.pictured is coming[2].scenes[0]:
            self._shown, self._coming = coming, None
            self._show_panel()
            canvas.texts_changed.emit()
        else:
            self._draw()

    def _show_panel(self) -> None:
        if self._shown:
            (index, choice, slide), style = self._shown, self._bench.appearance.style
            self._panel.show_slide(PAGES[index], choice, slide, style)
            self._draw()

    def _draw(self) -> None:
        canvas = self._bench.canvas
        if self._shown and self._is_current:
            em = self._bench.appearance.style.em * canvas.view.pixel
            canvas.set_overlay(KEY, self._shown[2].overlay(em))

    def _leave(self) -> None:
        bench, self._shown, self._coming = self._bench, None, None
        bench.jobs.cancel(KEY)
        bench.workspace.set_guest(None)
        for view, look in zip(bench.canvas.views, self._looks, strict=True):
            view.set_look(look)

    def _leave_lectures_alone(self) -> None:
        if self._bench.appearance.is_large:
            self._bench.notices.dismiss(_OFFER)

    def _make_room_for_run(self) -> None:
        """Withdraw the offer of the lesson when a run starts.

        The offer is not refused by that, and comes again at the next launch.
        """
        if self._bench.runner.is_running and _OFFER in self._bench.notices.by_topic:
            self._is_offer_withdrawn = True
            self._bench.notices.dismiss(_OFFER)

    def _on_notices(self) -> None:
        if _OFFER not in self._bench.notices.by_topic and not self._is_offer_withdrawn:
            self._bench.settings.setValue(_SEEN, True)
