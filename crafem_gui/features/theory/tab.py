"""The Theory tab, which shows one instrument at a time and lets only that one work."""

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from crafem_gui.features.theory.instrument import Instrument
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench, connect
from solver_core.theory.lattice import NOT_NESTED

_FIRST = "energy"


class TheoryTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._instruments: dict[str, Instrument] = {}
        self._choice = ui.Choice("Instrument", "Which part of the theory to measure")
        self._choice.chosen.connect(self._update)
        self._reason = ui.Message("warning-box", "theory.reason")
        self._reason.setMargin(4)
        self._stack = ui.column()
        content = ui.column(self._choice, self._reason, self._stack, None, spacing=5, margin=8)
        self.setLayout(ui.column(ui.scrolled(ui.boxed(content))))
        runner, document = bench.runner, bench.document
        connect(self._update, runner.changed, runner.activity_changed, document.kept_changed)
        document.settings_changed.connect(self._update)

    def showEvent(self, event: QShowEvent) -> None:
        if not self._instruments:
            self._build()
        self._update()

    def hideEvent(self, event: QHideEvent) -> None:
        self._update()

    def _build(self) -> None:
        """Build the instruments.

        That waits until the tab is first shown, so that the window opens sooner.
        """
        from crafem_gui.features.theory.bound import BoundInstrument as Bound
        from crafem_gui.features.theory.diamond import DiamondInstrument as Diamond
        from crafem_gui.features.theory.energy import EnergyInstrument as Energy
        from crafem_gui.features.theory.lattice import LatticeInstrument as Lattice
        from crafem_gui.features.theory.operators import OperatorInstrument as Operators
        from crafem_gui.features.theory.optimality import OptimalityInstrument as Optimality

        for kind in (Lattice, Operators, Energy, Diamond, Optimality, Bound):
            instrument = self._instruments[kind.key] = kind(self._bench)
            instrument.hide()
            self._stack.addWidget(instrument)
        titles = {key: item.title for key, item in self._instruments.items()}
        self._choice.set_titles(titles, _FIRST)
        for choice in self.findChildren(ui.Choice):  # Or a long entry would widen the tab.
            choice.setMinimumWidth(60)

    def _update(self) -> None:
        if not self._instruments:
            return
        chosen, run = self._instruments[self._choice.key], self._bench.runner.run
        reason = chosen.why_not(run.equation) if run else "There is no mesh or no problem yet."
        if run and run.initial_mesh.follows_curves and chosen.needs_nested_meshes:
            reason = NOT_NESTED
        self._reason.say(reason or "")
        for instrument in self._instruments.values():
            instrument.setVisible(instrument is chosen)
        chosen.setEnabled(reason is None)

        is_at_work = self.isVisible() and not reason
        for instrument in self._instruments.values():
            if instrument.is_active and not (is_at_work and instrument is chosen):
                instrument.suspend()
        if reason:
            chosen.forget()
        elif is_at_work:
            chosen.refresh() if chosen.is_active else chosen.resume()
