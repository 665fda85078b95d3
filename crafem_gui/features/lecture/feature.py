"""Adds the presentation mode and the lesson, and lets the arrow keys step."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut

from crafem_gui.features.lecture.lesson import Lesson
from crafem_gui.features.lecture.presentation import KEY, Presentation
from crafem_gui.shell.commands import Command
from crafem_gui.shell.workbench import Workbench


def install(bench: Workbench) -> None:
    presentation, lesson = Presentation(bench), Lesson(bench)
    bench.commands.add(
        Command(
            KEY,
            "Prese&nt",
            "Full screen with large type and thick lines; the arrow keys step, Esc leaves",
            presentation.toggle,
            "lecture",
            shortcuts=("F5",),
            icon="present",
            caption=lambda: "Leave" if presentation.is_on else "Present",
            checked=lambda: presentation.is_on,
        ),
        Command(
            "help.lesson",
            "Take the &lesson",
            "How the method works, and why, in five minutes",
            lesson.start,
            "help",
        ),
    )
    lesson.offer()
    _let_arrows_step(bench)


def _let_arrows_step(bench: Workbench) -> None:
    """In a lecture, and in a mode that has steps. With Shift they still pan."""
    canvas, shortcuts = bench.canvas, []
    for keys, command in ((("Right", "Down"), "run.step"), (("Left", "Up"), "run.back")):
        shortcut = QShortcut(canvas.figure)
        shortcut.setKeys([QKeySequence(key) for key in keys])
        shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        shortcut.activated.connect(partial(bench.commands.run, command))
        shortcuts.append(shortcut)

    def update() -> None:
        for shortcut in shortcuts:
            shortcut.setEnabled(
                bool(canvas.mode.on_step) if canvas.mode else bench.appearance.is_large
            )

    canvas.mode_changed.connect(update)
    bench.appearance.changed.connect(update)
    update()
