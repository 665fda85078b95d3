"""A copy of the unsaved work, which outlives a crash.

Each window has a folder with the copy and a note of what it is. A folder whose process has gone
was left by a crash.
"""

import contextlib
import json
import logging
import os
import shutil
import time
import uuid
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject

from crafem_gui.model.document import Document
from crafem_gui.model.jobs import Jobs, Report
from crafem_gui.model.runner import Runner
from crafem_gui.model.signals import connect, timer
from solver_core import CrafemError, OutputError
from solver_core.files.project_file import PROJECT_SUFFIX, save_project

_COPY, _NOTE, _LOCK = f"unsaved{PROJECT_SUFFIX}", "note.json", "lock"
_DELAY_MS = 2000
_LANE = "recovery"
_OFFERS = 3
"""A copy that the user passes over in so many launches is no longer offered."""
_KEPT_SECONDS = 30 * 24 * 3600


@dataclass(frozen=True)
class Abandoned:
    copy: Path
    name: str
    original: Path | None


class Recovery(QObject):
    def __init__(self, state_folder: Path, document: Document, runner: Runner, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._runner, self._jobs = document, runner, jobs
        self._root = state_folder / "recovery"
        self._folder = self._root / uuid.uuid4().hex
        self._lock = _lock_of(self._folder)
        self._timer = timer(self, self._write, _DELAY_MS)
        connect(self._schedule, document.status_changed, runner.changed, runner.activity_changed)

    @cached_property
    def abandoned(self) -> list[Abandoned]:
        """The work that crashes have left behind, the latest first."""
        with contextlib.suppress(OSError):
            folders = sorted(self._root.iterdir(), key=os.path.getmtime, reverse=True)
            return [item for folder in folders if (item := _abandoned_in(folder))]
        return []

    def take_over(self, found: Abandoned) -> None:
        """Adopt `found` as the open work. Its copy goes once this window has one of its own."""
        self.abandoned.remove(found)
        self._write(superseded=found.copy.parent)

    def end(self) -> None:
        """Remove the copy and release its lock, since the window closes in good order."""
        self._timer.stop()
        self._lock.unlock()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _schedule(self) -> None:
        has_work = self._document.is_modified or self._lock.isLocked()
        if has_work and not self._timer.isActive():
            self._timer.start()

    def _write(self, superseded: Path | None = None) -> None:
        document, folder = self._document, self._folder
        if not document.is_modified:
            self._jobs.cancel(_LANE)
            self.end()
            return
        with contextlib.suppress(OSError):  # The save below reports it.
            folder.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        # The marks of a fast run grow faster than they are worth writing.
        project = document.project(None if self._runner.is_running else self._runner.run)
        note = {"name": document.name, "path": document.path and str(document.path), "offers": 0}

        def work(_: Report) -> None:
            save_project(project, folder / _COPY)
            try:
                (folder / _NOTE).write_text(json.dumps(note), "utf-8")
            except OSError as error:
                raise OutputError(str(error)) from None
            if superseded:
                shutil.rmtree(superseded, ignore_errors=True)

        self._jobs.start(_LANE, work, on_error=_log, interrupt=False)


def _log(error: CrafemError) -> None:
    logging.getLogger("crafem").warning("No recovery copy: %s", error)


def _lock_of(folder: Path) -> QLockFile:
    lock = QLockFile(str(folder / _LOCK))
    lock.setStaleLockTime(0)  # Only the end of its process makes it stale.
    return lock


def _abandoned_in(folder: Path) -> Abandoned | None:
    lock = _lock_of(folder)
    if not (folder / _COPY).is_file() or not lock.tryLock(0):
        return None
    lock.unlock()
    name, original, offers = "a project", None, 0
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        note = json.loads((folder / _NOTE).read_text("utf-8"))
        name, offers = str(note["name"]), int(note["offers"])
        original = Path(note["path"]) if note["path"] else None
        (folder / _NOTE).write_text(json.dumps(note | {"offers": offers + 1}), "utf-8")
    if offers < _OFFERS:
        return Abandoned(folder / _COPY, name, original)
    if time.time() - (folder / _COPY).stat().st_mtime > _KEPT_SECONDS:
        shutil.rmtree(folder, ignore_errors=True)
    return None
