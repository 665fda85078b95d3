"""The commands of the File and Edit menus that concern the work as a whole."""

from functools import partial

from crafem_gui.shell.commands import Command
from crafem_gui.shell.files import MOST_RECENT, Files
from crafem_gui.shell.workbench import Workbench
from solver_core.examples import list_examples


def install(bench: Workbench) -> None:
    files, document = bench.files, bench.document
    bench.commands.add(
        Command(
            "file.open",
            "&Open…",
            "Open a project, an outline or a mesh",
            files.ask_and_open,
            "open",
            shortcuts=("Ctrl+O",),
            icon="open",
            caption="Open",
        ),
        *(_recent_command(files, index) for index in range(MOST_RECENT)),
        Command(
            "file.no-recent",
            "No recent files",
            "The files that you open or save are listed here",
            files.ask_and_open,
            "recent",
            enabled=lambda: False,
            visible=lambda: not files.recent,
        ),
        *(
            Command(
                f"example.{example.name}",
                example.title,
                example.description,
                partial(files.open_example, example.name),
                f"examples-{example.pde}",
            )
            for example in list_examples()
        ),
        Command(
            "file.save",
            "&Save",
            "Save the domain, the data, the settings and the runs",
            files.save,
            "save",
            shortcuts=("Ctrl+S",),
        ),
        Command(
            "file.save-as",
            "Save &as…",
            "Save the project under another name",
            files.save_as,
            "save",
            shortcuts=("Ctrl+Shift+S",),
        ),
        Command(
            "file.quit", "&Quit", "Close CRAFEM", bench.window.close, "quit", shortcuts=("Ctrl+Q",)
        ),
        Command(
            "edit.undo",
            lambda: f"&Undo {document.undo_text or ''}".strip(),
            "Take back the last edit of the domain or the data",
            document.undo,
            "undo",
            shortcuts=("Ctrl+Z",),
            icon="undo",
            enabled=lambda: document.undo_text is not None,
        ),
        Command(
            "edit.redo",
            lambda: f"&Redo {document.redo_text or ''}".strip(),
            "Repeat the edit that was taken back",
            document.redo,
            "undo",
            shortcuts=("Ctrl+Shift+Z", "Ctrl+Y"),
            icon="redo",
            enabled=lambda: document.redo_text is not None,
        ),
    )


def _recent_command(files: Files, index: int) -> Command:
    def title() -> str:
        if index >= len(files.recent):
            return "Recent file"
        path = files.recent[index]
        return f"&{index + 1}  " + f"{path.name}  ({path.parent.name})".replace("&", "&&")

    return Command(
        f"file.recent-{index}",
        title,
        "Open this file again",
        lambda: files.open_path(files.recent[index]),
        "recent",
        visible=lambda: index < len(files.recent),
    )
