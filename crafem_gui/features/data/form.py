"""Fields that edit the problem: checked as they are typed, and kept when they are refused."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from crafem_gui.features.data.formula_edit import FormulaLine, FormulaLines
from crafem_gui.model.document import Document, Setup
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import timer
from solver_core import InputError, Problem
from solver_core.formula.expression import Node
from solver_core.formula.fields import field_label
from solver_core.formula.parser import parse, read_definitions
from solver_core.formula.parser import read as read_formula
from solver_core.problem.formulas import parse_problem

_PAUSE_MS = 450
"""Half a word is no mistake yet, so a new complaint waits for a pause in the typing."""
_LONGEST_READING = 110
_NUMBERS = ("gamma", "viscosity", "coefficient")
Editor = FormulaLine | FormulaLines
_Read = Callable[[Problem], str]
_Write = Callable[[Problem, str], Problem]


@dataclass(frozen=True, eq=False)
class Entry:
    editor: Editor
    read: _Read
    write: _Write
    mistake: ui.Message
    reading: ui.Message
    """The formula as it was understood, once it has been typed in"""


class Form(QObject):
    """Text that the document has not accepted is a draft, and stays in its field.

    A draft is tried again with each other entry, since one formula may need another.
    """

    complained = Signal(str)
    """With the key of a field that now shows a mistake"""
    checked = Signal()
    """`refused` may have changed."""

    def __init__(self, document: Document, action: str, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._action = document, action
        self.entries: dict[str, Entry] = {}
        self._drafts: dict[str, str] = {}
        self._sent: dict[str, str] = {}
        self._latest = ""
        self._typed: set[str] = set()
        self._rejected: tuple[str, Setup] | None = None
        """A draft that need not be sent again while it and the document stay as they are"""
        self._pause = timer(self, self._check, _PAUSE_MS)
        document.loaded.connect(self._typed.clear)
        document.loaded.connect(self.discard)
        document.edited.connect(self.show_problem)
        document.prepared.connect(self._on_prepared)
        document.rejected.connect(self._on_rejected)

    def add(self, key: str, editor: Editor, read: _Read, write: _Write) -> Entry:
        """Add `editor` to the form and return its entry.

        `key` is the field that errors name, up to a colon.
        """
        reading = ui.Message("muted", f"reading.{key}")
        entry = self.entries[key] = Entry(editor, read, write, ui.Message(), reading)
        editor.typed.connect(partial(self._on_typed, key))
        editor.finished.connect(partial(self._enter, key))
        editor.cancelled.connect(partial(self.discard, key))
        return entry

    @property
    def refused(self) -> list[str]:
        """The names of the fields that show a mistake."""
        editors = [entry.editor for entry in self.entries.values()]
        return [editor.accessibleName() for editor in editors if editor.property("invalid")]

    def key_of(self, error: InputError) -> str:
        """Return the key of the entry that `error` is about, or else that of the first one."""
        return _key(error) if _key(error) in self.entries else next(iter(self.entries))

    def discard(self, *keys: str) -> None:
        """Show what the document holds again, in some fields or in all."""
        self._pause.stop()
        for key in keys or self.entries:
            self._drafts.pop(key, None)
            self._sent.pop(key, None)
        self.show_problem()

    def show_problem(self) -> None:
        for key, entry in self.entries.items():
            if key not in self._drafts:
                entry.editor.show_text(entry.read(self._document.problem))
                self._show(key, None)

    def _on_typed(self, key: str) -> None:
        self._latest, self._rejected, entry = key, None, self.entries[key]
        self._drafts[key] = entry.editor.text()
        if key not in _NUMBERS:
            self._typed.add(key)
        if entry.mistake.isHidden():
            self._pause.start()
        else:
            self._check()

    def _check(self) -> None:
        if self._latest in self._drafts:
            self._first_that_parses(self._latest, alone=False)

    def _enter(self, key: str, *, alone: bool = False) -> None:
        self._pause.stop()
        self._latest = key
        if key not in self._drafts or self._rejected == (key, self._document.setup):
            return
        drafts = self._first_that_parses(key, alone=alone)
        if drafts is None:
            self.entries[key].editor.reveal_mistake()
            return
        problem = self._with(drafts)
        self._drafts = {name: text for name, text in self._drafts.items() if name not in drafts}
        if problem != self._document.problem:
            self._document.set_problem(problem, self._action)
            self._sent = drafts
        self.show_problem()

    def _first_that_parses(self, key: str, *, alone: bool) -> dict[str, str] | None:
        """Return all drafts if they parse, or else that of `key` if it does, or else None.

        The mistake of `key` is shown or withdrawn.
        """
        own, errors = {key: self._drafts[key]}, []
        for drafts in [own] if alone or own == self._drafts else [dict(self._drafts), own]:
            try:
                parse_problem(self._with(drafts))
            except InputError as error:
                errors.append(error)
            else:
                self._show(key, None)
                return drafts
        self._show(key, errors[-1])
        return None

    def _with(self, drafts: Mapping[str, str]) -> Problem:
        problem = self._document.problem
        for key, text in drafts.items():
            problem = self.entries[key].write(problem, text)
        return problem

    def _on_prepared(self) -> None:
        # A refusal is announced right after the return to the last good state.
        sent = self._sent
        QTimer.singleShot(0, self, lambda: self._forget(sent))

    def _forget(self, sent: dict[str, str]) -> None:
        if self._sent is sent:
            self._sent = {}

    def _on_rejected(self, error: InputError) -> None:
        sent, self._sent = self._sent, {}
        for key, text in sent.items():
            self.entries[key].editor.show_text(self._drafts.setdefault(key, text))
        if not sent:
            return
        last = self._latest if self._latest in sent else next(iter(sent))
        blamed = _key(error) if _key(error) in sent else last
        self._show(blamed, error)
        self._rejected = blamed, self._document.setup
        if blamed != last:
            self._enter(last, alone=True)

    def _show(self, key: str, error: InputError | None) -> None:
        entry, text = self.entries[key], str(error or "")
        is_own = error is not None and _key(error) == key
        if is_own and error and error.position is not None:
            text = text.removeprefix(f"{field_label(error.field or key)}: ")
        entry.editor.mark(error is not None, error.position if error and is_own else None)
        entry.editor.setAccessibleDescription(text)
        entry.mistake.say(text)
        self._show_reading(key, is_refused=error is not None)
        self.checked.emit()
        if error:
            self.complained.emit(key)

    def _show_reading(self, key: str, *, is_refused: bool) -> None:
        entry, text = self.entries[key], ""
        if key in self._typed and not is_refused:
            definitions = self._drafts.get("definitions", self._document.problem.definitions)
            text = _reading(key, entry.editor.text(), definitions)
        shown = text if len(text) <= _LONGEST_READING else text[:_LONGEST_READING] + "…"
        entry.reading.say(text and "read as  " + shown.replace("·", "·\N{ZERO WIDTH SPACE}"))
        entry.reading.setToolTip(ui.plain_tip(text))


def typed_number(text: str, field: str) -> float:
    """Read a number, or a formula of numbers such as 1/100."""
    with suppress(InputError):
        if (number := ui.parse_number(text)) is not None:
            return number
    with suppress(InputError):
        if isinstance(value := parse(text), Node) and value.value is not None:
            return value.value
    raise InputError(f"“{text.strip()}” is not a number, such as 0.01 or 1/100.", field=field)


def _reading(key: str, typed: str, definitions: str) -> str:
    """Return how a formula was read, or nothing where that would only repeat what was typed."""
    try:
        known = read_definitions(definitions)
        text = known.text if key == "definitions" else read_formula(typed, known.names).text
    except InputError:
        return ""
    is_same = re.sub(r"[\s;]", "", text.replace("−", "-")) == re.sub(r"[\s;]", "", typed)
    return "" if is_same and not re.search(r"\d,\d", typed) else text


def _key(error: InputError) -> str:
    return (error.field or "").partition(":")[0]
