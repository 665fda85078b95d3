"""The pages of the manual, in Markdown: those of docs/, and the table of commands."""

import re
from importlib.resources import files
from importlib.resources.abc import Traversable

from PySide6.QtGui import QKeySequence

from crafem_gui.shell.menus import EXAMPLE_MENUS, MENUS, SUBMENUS
from crafem_gui.shell.workbench import Commands

FIRST_PAGE, COMMANDS_PAGE = "start.md", "commands.md"
_UNLISTED = ("recent", *EXAMPLE_MENUS.values())
"""Groups whose entries are files"""
_MARKUP, _ESCAPED = r"[|*_<`\[\\]", r"\\\g<0>"


def page_titles() -> dict[str, str]:
    """Return the titles of the first page and of those that it links to, in that order."""
    links = re.findall(r"\[([^]]+)]\(([\w-]+\.md)\)", _file(FIRST_PAGE).read_text("utf-8"))
    return {FIRST_PAGE: "First steps"} | {page: title for title, page in links}


def page_text(page: str, commands: Commands) -> str:
    if page == COMMANDS_PAGE:
        return _commands_page(commands)
    source = _file(page)
    return source.read_text("utf-8") if source.is_file() else "This is no page of the manual."


def image_data(name: str) -> bytes:
    return _file(f"images/{name}").read_bytes()


def _file(name: str) -> Traversable:
    if name == FIRST_PAGE:
        return files("crafem_resources") / "help" / name
    return files("crafem_resources.manual").joinpath(*name.split("/"))


def _commands_page(commands: Commands) -> str:
    lines = ["# Commands and keys"]
    for title, entries in MENUS.items():
        lines += [f"\n## {_plain(title)}\n", "| command | keys | does |", "| --- | --- | --- |"]
        for entry in entries:
            path = f"{_plain(entry)} ▸ " if entry in SUBMENUS else ""
            for group in SUBMENUS.get(entry, (entry,)):
                keys = [key for key, item in commands.by_key.items() if item.group == group]
                lines += [_row(commands, key, path) for key in keys if group not in _UNLISTED]
    return "\n".join(lines)


def _row(commands: Commands, key: str, path: str) -> str:
    action, native = commands.action(key), QKeySequence.SequenceFormat.NativeText
    keys = ", ".join(item.toString(native) for item in action.shortcuts())
    cells = path + _plain(action.text()), keys, commands.by_key[key].tip
    return f"| {' | '.join(re.sub(_MARKUP, _ESCAPED, cell) for cell in cells)} |"


def _plain(title: str) -> str:
    return title.replace("&", "").rstrip("…")
