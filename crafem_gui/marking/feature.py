"""Adds the Marking tab, its plot, and the ways to look inside MARK and REFINE."""

from crafem_gui.commands import Command
from crafem_gui.marking.by_hand import ByHand
from crafem_gui.marking.clicker import Clicker
from crafem_gui.marking.focus import Focus
from crafem_gui.marking.inspector import Inspector
from crafem_gui.marking.ranking_plot import RankingPlot
from crafem_gui.marking.strategies import Strategies
from crafem_gui.marking.tab import MarkingTab
from crafem_gui.marking.task import TAB, Task
from crafem_gui.marking.walk import Walk
from crafem_gui.marking.watch_refine import WatchRefine
from crafem_gui.workbench import Workbench


def install(bench: Workbench) -> None:
    focus = Focus(bench.window)
    walk, watch, strategies = Walk(bench, focus), WatchRefine(bench), Strategies(bench)

    def add(task: Task, title: str, caption: str, tip: str, *shortcuts: str) -> None:
        bench.commands.add(
            Command(
                task.key,
                title,
                tip,
                task.toggle,
                "marking",
                shortcuts=shortcuts,
                caption=caption,
                enabled=lambda: bench.runner.can_go_on,
                checked=lambda: task.is_active,
            )
        )

    tip = "Go through the marking loop, candidate by candidate"
    add(walk, "&Walk through the marking", "Walk", tip, "Ctrl+M")
    tip = "Choose the edges yourself, and compare your error with the algorithm’s"
    add(ByHand(bench, focus), "Mark by &hand", "By hand", tip, "Ctrl+H")
    tip = "See the closure and the bisections, one after the other"
    add(watch, "Watch RE&FINE", "REFINE", tip)
    tip = "Overlay what each strategy would mark on this mesh"
    add(strategies, "&Overlay the strategies", "Strategies", tip)
    tab = MarkingTab(bench, focus, watch, strategies)
    bench.workspace.add_tab(TAB, "Marking", "How the edges to bisect are chosen", tab)
    RankingPlot(bench, focus, Inspector(bench, focus))
    Clicker(bench, walk)
