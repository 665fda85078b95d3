"""An empty f depends on the other data. This says so whenever that changes it."""

from dataclasses import replace

from PySide6.QtCore import QObject

from crafem_gui.shell.workbench import Notice, Workbench, connect
from solver_core.problem.statement import Pde
from solver_core.problem.texts import assumed_load

_TOPIC = "default-load"


class DefaultLoad(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench, self._document = bench, bench.document
        self._known: tuple[Pde, str] | None = None
        """What the empty f stood for when the user last saw it"""
        bench.document.loaded.connect(self._forget)
        connect(self._compare, bench.document.prepared, bench.canvas.mode_changed)

    def _forget(self) -> None:
        self._known = None
        self._bench.notices.dismiss(_TOPIC)

    def _compare(self) -> None:
        equation, mesh = self._document.equation, self._document.mesh
        problem = self._document.problem
        # A notice would move the canvas under a hand that is drawing.
        if equation is None or mesh is None or self._bench.canvas.is_in("draw"):
            return
        if problem.f.strip() or problem.exact.strip():
            self._forget()
            return
        load = assumed_load(equation, mesh)
        known, self._known = self._known, (problem.pde, load)
        if known is None or known[0] != problem.pde:
            self._bench.notices.dismiss(_TOPIC)
        elif (before := known[1]) != load:
            cause = "a region’s source" if load == "0" else "nothing else"
            why = "boundary data drive" if equation.is_driven else f"{cause} drives"
            action = "Keep the old f", lambda: self._set(before)
            text = f"f is now {load} and no longer {before}, as {why} the solution."
            self._bench.notices.post(_TOPIC, Notice(text, action=action, is_passing=True))

    def _set(self, text: str) -> None:
        self._document.set_problem(replace(self._document.problem, f=text))
