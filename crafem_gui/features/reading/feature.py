"""Adds layers and colours, the values under the cursor, the cut line and the tab of results."""

from crafem_gui.features.reading.colouring import add_colouring
from crafem_gui.features.reading.cut_line import CutLine
from crafem_gui.features.reading.readout import add_readout
from crafem_gui.features.reading.tab import ResultsTab
from crafem_gui.figures.scene import Viewport
from crafem_gui.shell.workbench import Workbench


def install(bench: Workbench) -> None:
    add_colouring(bench)
    add_readout(bench)
    CutLine(bench)
    ResultsTab(bench)
    _keep_zoom(bench)


def _keep_zoom(bench: Workbench) -> None:
    document, view = bench.document, bench.canvas.view

    def note(shown: Viewport) -> None:
        document.note_zoom(None if view.is_fitted else (*shown.centre, shown.width, shown.height))

    def restore() -> None:
        if zoom := document.opened.view and document.opened.view.zoom:
            view.set_viewport(Viewport(zoom[:2], *zoom[2:]))

    view.viewport_changed.connect(note)
    document.loaded.connect(restore)
