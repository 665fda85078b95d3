"""Adds the Marking tab, its plot, and the ways to look inside MARK and REFINE."""

from functools import partial

from crafem_gui.features.marking.by_hand import ByHand
from crafem_gui.features.marking.frames import marking_deck, marking_film
from crafem_gui.features.marking.inspector import Inspector
from crafem_gui.features.marking.moments import Focus
from crafem_gui.features.marking.place_keeper import MarkingKeeper
from crafem_gui.features.marking.ranking_plot import RankingPlot
from crafem_gui.features.marking.strategies import Strategies
from crafem_gui.features.marking.tab import MarkingTab
from crafem_gui.features.marking.task import TAB, Task
from crafem_gui.features.marking.walk import Clicker, Walk, walked_strategy
from crafem_gui.features.marking.watch_refine import WatchRefine
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench


def install(bench: Workbench) -> None:
    focus = Focus(bench.window)
    walk, watch, strategies = Walk(bench, focus), WatchRefine(bench), Strategies(bench)
    by_hand, inspector = ByHand(bench, focus), Inspector(bench, focus)
    document, asks = bench.document, walk.asks.isChecked
    bench.films["marking"] = lambda level: marking_film(level, document.strategy, asks())
    bench.decks["marking"] = lambda level: marking_deck(
        level, walked_strategy(level, document.strategy), asks()
    )
    bench.places.keepers.append(MarkingKeeper(walk, watch, strategies, inspector))

    def add(task: Task, title: str, caption: str, tip: str, *shortcuts: str) -> None:
        command = bench.commands.add("marking", task.key, title, tip, task.toggle, *shortcuts)
        command.caption, command.checked = caption, lambda: task.is_active
        command.enabled = lambda: bench.runner.can_go_on

    tip = "Go through the marking loop, candidate by candidate"
    add(walk, "&Walk through the marking", "Walk", tip, "Ctrl+M")
    tip = "Choose the edges yourself, and compare your error with the algorithm’s"
    add(by_hand, "Mark by &hand", "By hand", tip, "Ctrl+H")
    tip = "See the forced edges and the bisections, one after the other"
    add(watch, "Watch the &cuts", "Cuts", tip)
    tip = "Overlay what each strategy would mark on this mesh"
    add(strategies, "&Overlay the strategies", "Strategies", tip)
    _add_edge_commands(bench, by_hand, inspector)
    tab = MarkingTab(bench, focus, walk, watch, strategies)
    bench.workspace.add_tab(TAB, "Marking", "How the edges to bisect are chosen", ui.scrolled(tab))
    RankingPlot(bench, focus, inspector)
    Clicker(bench, walk)


def _add_edge_commands(bench: Workbench, by_hand: ByHand, inspector: Inspector) -> None:
    def go(direction: int) -> None:
        (by_hand.point_on if by_hand.is_active else inspector.pin_next)(direction)

    add = partial(bench.commands.add, "marking")
    for name, key, step, size in (("Next", "J", +1, "smaller"), ("Previous", "K", -1, "larger")):
        tip = f"Point at the edge with the next {size} sum over all that it forces"
        command = add(f"marking.{name.lower()}-edge", f"{name} edge", tip, partial(go, step), key)
        command.enabled = lambda: by_hand.is_active or inspector.level is not None
    bench.stage.changed.connect(bench.commands.refresh_soon)
