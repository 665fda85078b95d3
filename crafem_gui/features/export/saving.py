"""From the question where to save, through the work on a thread, to the notice of the outcome."""

import os
import re
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from typing import TypeVar

from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QWidget

from crafem_gui.model.jobs import Then, Work
from crafem_gui.printing.page import Figure, Page
from crafem_gui.shell import controls as ui
from crafem_gui.shell.look import q_image
from crafem_gui.shell.workbench import Notice, Workbench
from solver_core import CrafemError, InputError
from solver_core.files.atomic import require_writable
from solver_core.files.ownership import sparing
from solver_core.files.write.pieces import Progress

Write = Callable[[Path, Progress], str | None]
"""Runs on a worker, and returns a remark if it has one."""

_Result = TypeVar("_Result")
_TOPIC, _FAILURE_TOPIC = "export", "export-failure"
_numbers = count()


def save_as(
    bench: Workbench,
    name: str,
    title: str,
    write: Write,
    *,
    endings: Sequence[str] = (),
    parent: QWidget | None = None,
    on_chosen: Callable[[], None] = lambda: None,
) -> None:
    """Ask for a path and write it. `name` follows the document's, and has the usual ending.

    `write` must also know the other `endings`, which the user may type.
    """
    usual = Path(name).suffix

    def start(path: Path) -> None:
        inputs = [*bench.files.inputs, *filter(None, [bench.document.path])]

        def work(progress: Progress) -> str:
            target = _with_ending(path, usual, endings)
            with sparing(inputs):
                require_writable(target)
                return f"Saved {target}. {write(target, progress) or ''}".strip()

        on_chosen()
        _start(bench, f"Exporting {path.name[:40]}", work, lambda text: _say(bench, text))

    stem = re.sub(r"[^\w=+-]+", "-", Path(bench.document.name).stem).strip("-")[:60] or "crafem"
    kinds, name = [f"{title} (*{usual})"], f"{stem}-{name}"
    ui.ask_for_path(parent or bench.window, bench.settings, "Export", kinds, start, name)


def copy_figure(bench: Workbench, figure: Callable[[], Figure], page: Page) -> None:
    def work(_: Progress) -> QImage:
        from crafem_gui.printing.output import render_image

        return q_image(render_image(figure(), page))

    def deliver(image: QImage) -> None:
        QGuiApplication.clipboard().setImage(image)
        _say(bench, f"Copied a picture of {image.width()} × {image.height()} pixels.")

    _start(bench, "Copying the figure", work, deliver)


def _with_ending(path: Path, usual: str, endings: Sequence[str]) -> Path:
    """Return `path`, with the usual ending appended if it has no known one.

    A name such as mu=0.5 has no ending yet. If the longer name exists, that is an error, since
    nobody was asked about replacing it.
    """
    if path.suffix.lower() in (usual, *endings):
        return path
    longer = path.with_name(path.name + usual)
    if os.path.lexists(longer):
        raise InputError(f"{longer.name} exists already. To replace it, type its whole name.")
    return longer


def _start(bench: Workbench, title: str, work: Work[_Result], then: Then[_Result]) -> None:
    """Start an export in the background.

    Each export has a lane of its own, so that none cancels another.
    """

    def fail(error: CrafemError) -> None:
        bench.notices.post(_FAILURE_TOPIC, Notice(str(error), "error"))

    for topic in (_TOPIC, _FAILURE_TOPIC):
        bench.notices.dismiss(topic)
    bench.jobs.start(f"export-{next(_numbers)}", work, then, on_error=fail, title=title)


def _say(bench: Workbench, text: str) -> None:
    bench.notices.post(_TOPIC, Notice(text, is_passing=True))
