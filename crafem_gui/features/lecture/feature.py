"""Adds the presentation mode and the lesson, and lets the arrow keys step."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut

from crafem_gui.features.lecture.lesson import Lesson
from crafem_gui.features.lecture.presentation import KEY, Presentation
from crafem_gui.shell.workbench import Workbench, connect


def install(bench: Workbench) -> None:
    presentation, lesson = Presentation(bench), Lesson(bench)
    add = bench.commands.add
    tip = "Full screen with large type and thick lines; the arrow keys step, Esc leaves"
    present = add("lecture", KEY, "Prese&nt", tip, presentation.toggle, "F5", icon="present")
    present.caption = lambda: "Leave" if presentation.is_on else "Present"
    present.checked = lambda: presentation.is_on
    tip = "How the method works, and why, in five minutes"
    add("help", "help.lesson", "Take the &lesson", tip, lesson.start)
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
        has_steps = bool(canvas.mode.on_step) if canvas.mode else bench.appearance.is_large
        for shortcut in shortcuts:
            shortcut.setEnabled(has_steps)

    connect(update, canvas.mode_changed, bench.appearance.changed)
    update()
