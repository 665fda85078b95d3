"""Adds the presentation mode, the scenes and the lesson, and the keys that a clicker sends."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut

from crafem_gui.features.lecture.bookmark_slides import bookmark_deck
from crafem_gui.features.lecture.bookmark_tab import BookmarkTab, keep_present_view
from crafem_gui.features.lecture.bookmarks import Bookmarks
from crafem_gui.features.lecture.lesson import Lesson
from crafem_gui.features.lecture.presentation import KEY, Presentation
from crafem_gui.shell.workbench import Workbench, connect


def install(bench: Workbench) -> None:
    presentation, lesson = Presentation(bench), Lesson(bench)
    bookmarks, add = Bookmarks(bench), bench.commands.add

    def toggle() -> None:
        """Start or end the presentation.

        A lecture that has not begun, or is over, starts from its first scene.
        """
        presentation.toggle()
        is_at_an_end = bookmarks.index in (-1, len(bookmarks.all) - 1)
        if presentation.is_on and is_at_an_end and _are_keys_for_scenes(bench):
            bookmarks.show(0)

    tip = "Full screen with large type and thick lines; the arrow keys step, Esc leaves"
    present = add("lecture", KEY, "Prese&nt", tip, toggle, "F5", icon="present")
    present.caption = lambda: "Leave" if presentation.is_on else "Present"
    present.checked = lambda: presentation.is_on
    tip = "How the method works, and why, in five minutes"
    add("help", "help.lesson", "Take the &lesson", tip, lesson.start)
    lesson.offer()
    _add_scenes(bench, bookmarks)
    _let_arrows_step(bench)


def _are_keys_for_scenes(bench: Workbench) -> bool:
    """Tell whether the clicker's keys step through the scenes.

    A mode with steps of its own keeps the keys, unless scenes can show it.
    """
    mode, place = bench.canvas.mode, bench.places.present()
    has_own_steps = mode and mode.on_step and not (place and place.has_task)
    return bool(bench.document.bookmarks) and not has_own_steps


def _add_scenes(bench: Workbench, bookmarks: Bookmarks) -> None:
    def go(direction: int, step: str) -> None:
        bookmarks.step(direction) if _are_keys_for_scenes(bench) else bench.commands.run(step)

    add = bench.commands.add
    tip, run = (
        "Add the present view to your lecture, with a line of text",
        partial(keep_present_view, bench, bookmarks),
    )
    keep = add("scenes", "scenes.keep", "&Keep this view as a scene…", tip, run, "F6", "Ctrl+T")
    keep.enabled = lambda: bench.runner.level is not None
    tip, run = "The next scene, or without scenes the next step", partial(go, +1, "run.step")
    add("clicker", "clicker.next", "&Next scene or step", tip, run, "PgDown")
    tip, run = "The scene before, or without scenes the step before", partial(go, -1, "run.back")
    add("clicker", "clicker.back", "&Previous scene or step", tip, run, "PgUp")
    BookmarkTab(bench, bookmarks)
    bench.decks["scenes"] = lambda _: bookmark_deck(bench, bookmarks.index)


def _let_arrows_step(bench: Workbench) -> None:
    """Let the arrow keys step in a lecture, and in a mode that has steps.

    With Shift they still pan.
    """
    canvas, shortcuts = bench.canvas, []

    def go(in_lecture: str, otherwise: str) -> None:
        bench.commands.run(in_lecture if bench.appearance.is_large else otherwise)

    for keys, commands in (
        (("Right", "Down"), ("clicker.next", "run.step")),
        (("Left", "Up"), ("clicker.back", "run.back")),
    ):
        shortcut = QShortcut(canvas.figure)
        shortcut.setKeys([QKeySequence(key) for key in keys])
        shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        shortcut.activated.connect(partial(go, *commands))
        shortcuts.append(shortcut)

    def update() -> None:
        has_steps = bool(canvas.mode.on_step) if canvas.mode else bench.appearance.is_large
        for shortcut in shortcuts:
            shortcut.setEnabled(has_steps)

    connect(update, canvas.mode_changed, bench.appearance.changed)
    update()
