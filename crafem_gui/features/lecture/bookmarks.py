"""The scenes of a lecture: keeping them, ordering them, and going from one to the next."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from crafem_gui.figures.sentences import status_line
from crafem_gui.model.advance import is_recorded
from crafem_gui.shell.workbench import Notice, Workbench, connect, timer
from solver_core import InputError, Phase
from solver_core.runs.bookmarks import MAX_BOOKMARKS, Bookmark, carried_over, is_continued_by
from solver_core.runs.place import Place

TAB = "scenes"


class Bookmarks(QObject):
    """It commands the document's bookmarks, and knows how far the lecture has come."""

    moved = Signal()
    """`index` or `is_on_show`"""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench, self._document = bench, bench.document
        self.index = -1
        """Of the scene that was last asked for, or −1"""
        self.is_on_show = False
        """False once the user has stepped away from it"""
        self._is_opening = False
        # A scene arrives in several changes, which are judged together.
        self._timer = timer(self, self._follow_window)
        changes = bench.runner.activity_changed, bench.canvas.texts_changed, bench.stage.changed
        connect(lambda: self._timer.start(), *changes, bench.appearance.changed)
        bench.document.loaded.connect(self._on_loaded)
        bench.places.arrived.connect(self._on_arrival)

    @property
    def all(self) -> tuple[Bookmark, ...]:
        return self._document.bookmarks

    def of_present_view(self) -> Bookmark:
        """Return the present view as a scene, or raise `InputError` if it cannot be kept."""
        bench, document = self._bench, self._document
        run, level, place = bench.runner.run, bench.runner.level, bench.places.present()
        if not (run and level and place):
            raise InputError("There is no mesh to keep as a scene.")
        if (mode := bench.canvas.mode) and not place.has_task:
            raise InputError(
                f"A scene keeps a level or a view of its marking, but not “{mode.title}”. "
                "Press Esc to leave that."
            )
        if level.phase == Phase.MARK and level.marks.strategy is None:
            run = run if is_recorded(run, level) else run.with_level(level)
        return Bookmark(
            text=status_line(level) + f" · {level.phase.name}" * (level.phase > Phase.START),
            run=run,
            place=replace(place, tab="") if place.tab == TAB else place,
            view=document.view,
            strategy=document.strategy,
            domain=document.domain,
            kept=tuple(item.colour for item in document.kept_beside(run)),
        )

    def append(self, bookmark: Bookmark) -> None:
        if len(self.all) >= MAX_BOOKMARKS:
            raise InputError(f"There can be {MAX_BOOKMARKS} scenes. Remove one first.")
        self._set([*self.all, bookmark], len(self.all))

    def retake(self, index: int) -> None:
        """Put the present view in place of a scene's, and leave its text."""
        self._change(index, replace(self.of_present_view(), text=self.all[index].text), index)

    def rename(self, index: int, text: str) -> None:
        self._change(index, replace(self.all[index], text=" ".join(text.split())), self.index)

    def reorder(self, order: list[int]) -> None:
        """Reorder the scenes. `order` has the present indices in their new order."""
        index = order.index(self.index) if self.index in order else -1
        self._set([self.all[old] for old in order], index)

    def remove(self, index: int) -> None:
        removed = self.all[index]

        def bring_back() -> None:
            self._set([*self.all[:index], removed, *self.all[index:]], index)

        self._set([*self.all[:index], *self.all[index + 1 :]], self.index - (index <= self.index))
        notice = Notice(
            f"Removed the scene “{removed.text}”.", "info", ("Bring back", bring_back), True
        )
        self._bench.notices.post(TAB, notice)

    def step(self, direction: int) -> None:
        """Show the next or the previous scene.

        After a detour, going back leads to the scene that it began from.
        """
        is_away = not (self.is_on_show or self._bench.runner.is_busy)
        goal = self.index + (0 if is_away and direction < 0 else direction)
        self.show(min(max(goal, 0), len(self.all) - 1))

    def show(self, index: int) -> None:
        bench, document = self._bench, self._document
        bench.runner.pause()
        self._hold_on_to_run(index)
        self.index, bookmark = index, self.all[index]
        document.recall_data(bookmark.domain, bookmark.run)
        assert document.equation and document.mesh
        run, place = bookmark.run, bookmark.place
        if run.equation is not document.equation:
            run = replace(run, equation=document.equation, initial_mesh=document.mesh)
        if bench.workspace.tab == TAB:  # The list stays in front while it is being worked on.
            place = replace(place, tab="")
        elif not place.tab:
            place = replace(place, tab="levels")

        def arrive() -> None:
            document.recall_strategy(bookmark.strategy)
            document.set_plotted_colours(bookmark.kept)

        bench.notices.dismiss_passing()
        bench.places.go(run, place, bookmark.view, arrive)
        self.moved.emit()

    def _hold_on_to_run(self, index: int) -> None:
        """Keep a run that the scene `index` would replace, unless a scene has it anyway."""
        document, run = self._document, self._bench.runner.run
        document.bookmarks = carried_over(self.all, run)
        if run is None or len(run.rows) < 2 or self.all[index].run is run:
            return
        as_scene = replace(self.all[index], run=run, place=Place())
        if not (any(is_continued_by(as_scene, b.run) for b in self.all) or document.has_kept(run)):
            document.keep(run)

    def _change(self, index: int, bookmark: Bookmark, current: int) -> None:
        self._set([*self.all[:index], bookmark, *self.all[index + 1 :]], current)

    def _set(self, bookmarks: list[Bookmark], index: int) -> None:
        self.index = index
        self._document.set_bookmarks(carried_over(bookmarks, self._bench.runner.run))
        self._follow_window()

    def _on_loaded(self) -> None:
        self.index, self._is_opening = -1, self._document.opened.place is not None
        self._follow_window()

    def _on_arrival(self) -> None:
        """Find the scene that a project just opened was left on, so that it goes on from there."""
        if self._is_opening and self.index < 0:
            found = [k for k, item in enumerate(self.all) if self._shows(item)]
            zoom = self._document.opened.view and self._document.opened.view.zoom
            self.index = min(found, key=lambda k: self.all[k].view.zoom != zoom, default=-1)
            if found:
                self._document.set_plotted_colours(self.all[self.index].kept)
        self._is_opening = False
        self._follow_window()

    def _shows(self, bookmark: Bookmark) -> bool:
        """Tell whether the window shows `bookmark`.

        A zoom or a pinned edge leaves it the same scene.
        """
        run, now, then = self._bench.runner.run, self._bench.places.present(), bookmark.place
        if run is None or now is None or (self._bench.canvas.mode and not now.has_task):
            return False
        aspects = ("position", "marked_by", "walk", "cuts", "strategies", "shows_solution")
        return (
            all(getattr(now, name) == getattr(then, name) for name in aspects)
            and self._document.view.show == bookmark.view.show
            and is_continued_by(bookmark, run)
        )

    def _follow_window(self) -> None:
        """Show the scene's text as the headline while the window shows that scene.

        While the next scene is computed, the words stay with the picture that they belong to.
        """
        bench = self._bench
        if bench.runner.is_busy and not bench.runner.is_running and self.index >= 0:
            return
        self.is_on_show = self.index >= 0 and self._shows(self.all[self.index])
        keeps_room = self.all and bench.appearance.is_large and bench.canvas.mode is None
        text = self.all[self.index].text if self.is_on_show else "" if keeps_room else None
        bench.canvas.set_headline(text)
        if not self.is_on_show:
            self._document.set_plotted_colours(None)
        self.moved.emit()
