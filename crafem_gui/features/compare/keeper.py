"""Keeping the present run, and changing the kept ones."""

from collections.abc import Collection
from dataclasses import replace

from PySide6.QtCore import QObject

from crafem_gui.features.compare.side_by_side import MESHES
from crafem_gui.figures.sentences import counted
from crafem_gui.shell.workbench import Notice, Workbench, connect
from solver_core import InputError, Run, Strategy
from solver_core.runs.comparison import essence

_OWNER = "compare.keep"
_LONGEST_NAME = 80


class Keeper(QObject):
    """Right after a run is kept, another strategy starts a new run, so that Run draws a new curve.

    At any other time it marks the level on show afresh.
    """

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench, self._document, self._runner = bench, bench.document, bench.runner
        self._just_kept: tuple[Run, Strategy] | None = None
        """With the strategy at that moment, until the user turns to something else"""
        bench.document.settings_changed.connect(self._on_settings)
        bench.document.loaded.connect(lambda: bench.notices.dismiss(_OWNER))
        connect(self._follow, bench.runner.changed, bench.canvas.mode_changed)

    @property
    def can_keep(self) -> bool:
        run = self._runner.run
        return bool(run and run.rows) and all(item.run is not run for item in self._document.kept)

    def keep(self) -> None:
        self._runner.pause()
        self._bench.canvas.leave()
        run, strategy = self._runner.run, essence(self._document.strategy)
        assert run is not None
        if not self._document.has_kept(run):
            self._document.keep(run)
        made_by = run.choices[run.index - 1].strategy if run.index else None
        if made_by and essence(made_by) != strategy:
            self._start_anew()
        else:
            self._just_kept = run, strategy
            self._say("Kept. Now change the strategy or its parameter, and press Run.")

    def rename(self, index: int, text: str) -> None:
        name, kept = " ".join(text.split()), list(self._document.kept)
        if not 0 < len(name) <= _LONGEST_NAME:
            raise InputError(f"A name has 1 to {_LONGEST_NAME} characters, not {len(name):,}.")
        if name != kept[index].name:
            if any(item.name == name for item in kept):
                raise InputError(f"Another run is called “{name}”.")
            kept[index] = replace(kept[index], name=name)
            self._document.set_kept(tuple(kept))

    def recolour(self, indices: Collection[int], colour: int) -> None:
        kept = list(self._document.kept)
        for index in indices:
            kept[index] = replace(kept[index], colour=colour)
        self._document.set_kept(tuple(kept))

    def remove(self, indices: Collection[int]) -> None:
        document = self._document
        removed = [(i, item) for i, item in enumerate(document.kept) if i in indices]

        def bring_back() -> None:
            kept = list(document.kept)
            for index, item in removed:
                if all(other.run is not item.run for other in kept):
                    is_taken = any(other.name == item.name for other in kept)
                    kept.insert(index, replace(item, name=item.name + " (restored)" * is_taken))
            document.set_kept(tuple(kept))

        if removed:
            self._move_on()
            document.set_kept(tuple(k for i, k in enumerate(document.kept) if i not in indices))
            what = f"“{removed[0][1].name}”" if len(removed) == 1 else counted(len(removed), "run")
            notice = Notice(f"Removed {what}.", action=("Bring back", bring_back))
            self._bench.notices.post(_OWNER, notice)

    def _on_settings(self) -> None:
        if self._just_kept and self._just_kept[1] != essence(self._document.strategy):
            self._start_anew()

    def _start_anew(self) -> None:
        self._runner.reset()
        self._say("The last run is kept, and this is a new one. Press Run to compare them.")

    def _follow(self) -> None:
        run, level, mode = self._runner.run, self._runner.level, self._bench.canvas.mode
        is_at_end = run and level and (level.index, level.phase) == (run.index, run.phase)
        is_comparing = mode is None or mode.key == MESHES
        if not (self._just_kept and self._just_kept[0] is run and is_at_end and is_comparing):
            self._move_on()

    def _move_on(self) -> None:
        self._just_kept = None
        self._say("")

    def _say(self, text: str) -> None:
        self._bench.canvas.set_sentence(_OWNER, text)
