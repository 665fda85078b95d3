"""The Marking tab."""

from typing import get_args

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QSizePolicy, QSpinBox, QStackedWidget, QWidget

from crafem_gui.features.marking.by_hand import ByHand
from crafem_gui.features.marking.listing import Listing
from crafem_gui.features.marking.moments import Focus
from crafem_gui.features.marking.strategies import Strategies
from crafem_gui.features.marking.walk import Walk
from crafem_gui.features.marking.watch_refine import WatchRefine
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench, connect
from solver_core.mark.modified_maximum import Order

_ORDERS = dict(zip(get_args(Order), ("Largest first", "By index", "At random"), strict=True))
_LARGEST_SEED = 2**31 - 1


class MarkingTab(QWidget):
    def __init__(
        self, bench: Workbench, focus: Focus, walk: Walk, watch: WatchRefine, strategies: Strategies
    ) -> None:
        super().__init__()
        self._bench, document = bench, bench.document
        keys = Walk.key, ByHand.key, WatchRefine.key, Strategies.key
        buttons = [bench.commands.button(key) for key in keys]
        for button in buttons:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
            button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._buttons = ui.boxed(ui.row(*buttons, spacing=3))
        # Without a frame, they would pass for a second row of tabs.
        self._buttons.setStyleSheet(
            "QToolButton { padding: 3px 0; }"
            "QToolButton:!checked:!focus { border-color: palette(placeholder-text); }"
        )
        self._buttons.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._order = ui.Choice(
            "Order", "The order in which candidates are selected from C", _ORDERS
        )
        self._order.chosen.connect(lambda order: document.change_strategy(order=order))
        self._seed = QSpinBox(maximum=_LARGEST_SEED, prefix="seed ")
        self._seed.setKeyboardTracking(False)
        self._seed.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._seed.setMinimumWidth(80)
        ui.described(self._seed, "Seed", "Each seed gives another random order")
        self._seed.valueChanged.connect(lambda seed: document.change_strategy(seed=seed))
        self._settings = ui.boxed(ui.row(self._order, self._seed, None, walk.by_line, walk.follow))
        self._settings.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._of_walk = walk.by_line, walk.follow
        listing = Listing(bench, focus)
        self._algorithm = ui.boxed(ui.column(listing, self._settings, spacing=2))
        self._pages = {task.key: ui.scrolled(task.page) for task in (watch, strategies)}
        self._stack = QStackedWidget()
        for page in (self._algorithm, *self._pages.values()):
            self._stack.addWidget(page)
        self.setLayout(ui.column(self._buttons, self._stack, spacing=3, margin=(6, 3, 6, 3)))
        document.settings_changed.connect(self._show_settings)
        connect(self._show_page, bench.canvas.mode_changed, bench.appearance.changed)
        document.bookmarks_changed.connect(self._show_page)
        self._show_settings()
        self._show_page()

    def _show_settings(self) -> None:
        strategy = self._bench.document.strategy
        self._order.set_key(strategy.order)
        with QSignalBlocker(self._seed):
            self._seed.setValue(min(strategy.seed, _LARGEST_SEED))
        self._seed.setVisible(strategy.order == "random")

    def _show_page(self) -> None:
        mode, is_large = self._bench.canvas.mode, self._bench.appearance.is_large
        key = mode.key if mode else ""
        self._stack.setCurrentWidget(self._pages.get(key, self._algorithm))
        for box in self._of_walk:
            box.setVisible(key == Walk.key)
        has_scenes = bool(self._bench.document.bookmarks)
        # In a lecture, the algorithm needs the room to be read from the back.
        self._buttons.setVisible(not (is_large and (mode or has_scenes)))
        self._settings.setVisible(not (is_large and (key == Walk.key or has_scenes)))
