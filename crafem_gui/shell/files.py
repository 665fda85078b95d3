"""Opening and saving. Whatever fails, the open work stays."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from crafem_gui.model.document import Document
from crafem_gui.model.jobs import Jobs
from crafem_gui.model.notices import Notice, Notices
from crafem_gui.model.runner import Runner
from crafem_gui.shell import controls as ui
from crafem_gui.shell.recovery import Abandoned, Recovery
from solver_core import CrafemError, Domain, Project
from solver_core.files.examples import EXAMPLE_GROUPS, EXAMPLE_NAMES, load_example
from solver_core.files.project_file import PROJECT_SUFFIX, Opened, open_file, save_project

MOST_RECENT = 8
_PROJECTS = f"CRAFEM projects (*{PROJECT_SUFFIX})"
Then = Callable[[], object]


class Files(QObject):
    opened = Signal(object)
    """With the `Opened` file, once the document holds it"""

    def __init__(
        self,
        window: QWidget,
        settings: QSettings,
        state_folder: Path,
        document: Document,
        runner: Runner,
        jobs: Jobs,
        notices: Notices,
    ) -> None:
        super().__init__(window)
        self._window, self._settings = window, settings
        self._document, self._runner, self._jobs, self._notices = document, runner, jobs, notices
        self._is_discarded = False
        self.inputs: tuple[Path, ...] = ()
        """The files that the present work was read from"""
        self.recovery = Recovery(state_folder, document, runner, jobs)
        stored = settings.value("recent", [])
        names = stored if isinstance(stored, list) else [stored]
        self.recent = [Path(name) for name in names if name and isinstance(name, str)]

    def start(self, work: Path | Project | None) -> None:
        """Open the first thing that the window shows: `work`, or the default example."""
        if isinstance(work, Project):
            self._load(work, work.title or "Untitled")
        else:
            self.open_example(EXAMPLE_NAMES[0]) if work is None else self.open_path(work)
        self._offer_recovery()

    def new(self, then: Then | None = None) -> None:
        """Start a new project with a blank canvas."""

        def blank() -> None:
            self._load(Project(domain=Domain(curves="follow")), "Untitled")
            if then:
                then()

        self._replacing(blank)

    def open_example(self, name: str) -> None:
        def read() -> Opened:
            project = load_example(name)
            # An engineer's example needs its description, which says what the letters stand for.
            notices = (project.description,) * (name in EXAMPLE_GROUPS["engineering"].names)
            return Opened(project, "example", notices=notices)

        self._replacing(lambda: self._read(name, read))

    def open_path(self, path: Path) -> None:
        path = path.absolute()
        self._replacing(lambda: self._read(path.name, lambda: open_file(path), path))

    def browse(self) -> None:
        kinds = ("All files (*)", _PROJECTS)
        title = "Open a project, an outline or a mesh"
        ui.ask_for_path(self._window, self._settings, title, kinds, self.open_path)

    def save(self, then: Then | None = None) -> None:
        path = self._document.path
        self._write(path, then) if path else self.save_as(then)

    def save_as(self, then: Then | None = None) -> None:
        name = Path(self._document.name).stem + PROJECT_SUFFIX
        write = partial(self._write, then=then)
        ui.ask_for_path(self._window, self._settings, "Save the project", [_PROJECTS], write, name)

    def may_close(self, close: Then) -> bool:
        """Tell whether closing would lose nothing.

        Otherwise `close` is called once the user has decided.
        """
        if self._is_discarded or not self._document.is_modified:
            return True

        def discard() -> None:
            self._is_discarded = True
            close()

        self._replacing(discard)
        return False

    def _replacing(self, then: Then) -> None:
        """Do what drops the open work, once that is saved or the user has let it go."""
        if not self._document.is_modified:
            then()
            return
        button = QMessageBox.StandardButton
        box = QMessageBox(QMessageBox.Icon.Question, "Unsaved work", "", parent=self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f"Save the changes to {self._document.name}?")
        box.setStandardButtons(button.Save | button.Discard | button.Cancel)
        box.setDefaultButton(button.Save)
        box.button(button.Discard).setText("&Don’t save")
        ui.described(box.button(button.Save), "Save", "Save the project, then go on")
        ui.described(box.button(button.Discard), "Don’t save", "Drop the changes and go on")
        ui.described(box.button(button.Cancel), "Cancel", "Stay with this work (Esc)")
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

        def decide(answer: int) -> None:
            if answer == button.Save:
                self.save(then)
            elif answer == button.Discard:
                then()

        box.finished.connect(decide)
        box.open()

    def _read(self, name: str, read: Callable[[], Opened], path: Path | None = None) -> None:
        setup = self._document.setup

        def adopt(opened: Opened) -> None:
            self._load(opened.project, name, path if opened.is_project_file else None)
            self.inputs = opened.files
            if path:
                self._remember(path)
            if opened.notices:
                self._notices.post("opened", Notice(" ".join(opened.notices), is_passing=True))
            self.opened.emit(opened)

        def finish(opened: Opened) -> None:
            now = self._document.setup
            was_edited = (now.domain, now.problem) != (setup.domain, setup.problem)
            self._replacing(lambda: adopt(opened)) if was_edited else adopt(opened)

        self._jobs.start("open", lambda _: read(), finish, title=f"Opening {name}")

    def _load(self, project: Project, name: str, path: Path | None = None) -> None:
        self._jobs.cancel("open")
        self.inputs = ()
        self._notices.dismiss("error")
        self._notices.dismiss_passing()
        self._document.load(project, name, path)

    def _write(self, path: Path, then: Then | None) -> None:
        document = self._document
        project = document.project(self._runner.run)
        revision, opened = document.revision, document.opened

        def finish(_: None) -> None:
            self._remember(path)
            self._notices.dismiss("error")
            if document.opened is opened:
                document.saved_as(path, revision)
            if then:
                then()

        lane, title = f"save {path}", f"Saving {path.name}"
        self._jobs.queue(lane, lambda _: save_project(project, path), finish, title)

    def _remember(self, path: Path) -> None:
        self.recent = [path, *(item for item in self.recent if item != path)][:MOST_RECENT]
        self._settings.setValue("recent", [str(item) for item in self.recent])

    def _offer_recovery(self) -> None:
        if self.recovery.abandoned:
            found = self.recovery.abandoned[0]
            text = f"CRAFEM ended unexpectedly, with unsaved work on {found.name}."
            action = "Recover", lambda: self._replacing(partial(self._recover, found))
            self._notices.post("recovery", Notice(text, "warning", action))

    def _recover(self, found: Abandoned) -> None:
        def finish(opened: Opened) -> None:
            self._load(opened.project, found.name, found.original)
            self._document.set_modified(True)
            self.recovery.take_over(found)
            self._offer_recovery()

        def fail(error: CrafemError) -> None:
            self._notices.report(CrafemError(f"{found.copy} cannot be recovered. {error}"))

        self._jobs.start("open", lambda _: open_file(found.copy), finish, on_error=fail)
