"""The commands of the File and Edit menus that concern the work as a whole."""

from functools import partial

from crafem_gui.shell.files import MOST_RECENT
from crafem_gui.shell.workbench import Workbench
from solver_core.files.examples import list_examples


def install(bench: Workbench) -> None:
    files, document, add = bench.files, bench.document, bench.commands.add
    tip = "Open a project, an outline or a mesh"
    add("open", "file.open", "&Open…", tip, files.browse, "Ctrl+O", icon="open", caption="Open")
    for index in range(MOST_RECENT):
        _add_recent(bench, index)
    tip = "The files that you open or save are listed here"
    none = add("recent", "file.no-recent", "No recent files", tip, files.browse)
    none.enabled, none.visible = lambda: False, lambda: not files.recent
    for item in list_examples():
        run = partial(files.open_example, item.name)
        add(f"examples-{item.group}", f"example.{item.name}", item.title, item.description, run)
    tip = "Save the domain, the data, the settings and the runs"
    add("save", "file.save", "&Save", tip, files.save, "Ctrl+S")
    tip = "Save the project under another name"
    add("save", "file.save-as", "Save &as…", tip, files.save_as, "Ctrl+Shift+S")
    add("quit", "file.quit", "&Quit", "Close CRAFEM", bench.window.close, "Ctrl+Q")

    tip = "Take back the last edit of the domain or the data"
    undo = add("undo", "edit.undo", "&Undo", tip, document.undo, "Ctrl+Z", icon="undo")
    undo.title = lambda: f"&Undo {document.undo_text or ''}".strip()
    undo.enabled = lambda: document.undo_text is not None
    tip, keys = "Repeat the edit that was taken back", ("Ctrl+Shift+Z", "Ctrl+Y")
    redo = add("undo", "edit.redo", "&Redo", tip, document.redo, *keys, icon="redo")
    redo.title = lambda: f"&Redo {document.redo_text or ''}".strip()
    redo.enabled = lambda: document.redo_text is not None


def _add_recent(bench: Workbench, index: int) -> None:
    files, add = bench.files, partial(bench.commands.add, "recent")

    def title() -> str:
        if index >= len(files.recent):
            return "Recent file"
        path = files.recent[index]
        return f"&{index + 1}  " + f"{path.name}  ({path.parent.name})".replace("&", "&&")

    tip = "Open this file again"
    command = add(f"file.recent-{index}", title, tip, lambda: files.open_path(files.recent[index]))
    command.visible = lambda: index < len(files.recent)
