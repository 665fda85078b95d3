"""The algorithm's run, kept beside one that the user marks by hand."""

from functools import partial

from PySide6.QtCore import QObject

from crafem_gui.shell.workbench import Workbench
from solver_core import Level, Run, Stop, record
from solver_core.loop import resume_loop
from solver_core.problem.equation import Equation

_LANE = "marking.rival"
_LEAST_DOFS = 300
_LEAD = 2
"""It runs to this many times the user's DOFs, so that it lasts for some levels."""


class Rival(QObject):
    """It runs only if no kept run of a strategy reaches as far as the user has come."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench = bench
        self._awaited: tuple[Equation, int] | None = None
        """The level that follows the user's marks"""
        self._own: Run | None = None
        bench.runner.changed.connect(self._on_level)
        bench.document.loaded.connect(lambda: bench.jobs.cancel(_LANE))

    def challenge(self) -> None:
        """Note that the user has marked the level on show, so that a rival run may follow."""
        if level := self._bench.runner.level:
            self._awaited = level.equation, level.index + 1

    def _on_level(self) -> None:
        run, document = self._bench.runner.run, self._bench.document
        if not (run and self._awaited and run.equation is self._awaited[0]):
            return
        index = self._awaited[1]
        if len(run.rows) <= index or run.choices[index - 1].strategy is not None:
            return
        self._awaited, dofs = None, run.rows[index].dofs
        if not any(_reaches(item.run, run.equation, dofs) for item in document.kept):
            first, strategy = Level(run.equation, run.initial_mesh), document.strategy
            stop = Stop(max_dofs=max(_LEAST_DOFS, _LEAD * dofs))
            loop, title = resume_loop(first, strategy, stop), "Running the algorithm for comparison"
            work = partial(record, loop, bound=False)
            self._bench.jobs.start(_LANE, lambda _: work(), self._keep, title=title)

    def _keep(self, run: Run) -> None:
        document, old, self._own = self._bench.document, self._own, run
        is_same = old is not None and (old.equation, old.label) == (run.equation, run.label)
        if not (old and is_same and document.replace_kept(old, run)):
            document.keep(run)


def _reaches(run: Run, equation: Equation, dofs: int) -> bool:
    is_automatic = all(choice.strategy for choice in run.choices)
    return run.equation is equation and is_automatic and any(row.dofs >= dofs for row in run.rows)
