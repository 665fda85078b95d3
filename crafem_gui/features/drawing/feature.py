"""Adds the Domain section and menu, the draw mode and its table of corners."""

from crafem_gui.features.drawing.actions import drawing_commands
from crafem_gui.features.drawing.bar import DrawBar
from crafem_gui.features.drawing.corner_tab import CornerTab
from crafem_gui.features.drawing.mode import TAB, DrawMode
from crafem_gui.features.drawing.outlines import Outlines
from crafem_gui.features.drawing.section import DomainSection
from crafem_gui.features.drawing.sketch import Sketch
from crafem_gui.model.notices import Notice
from crafem_gui.shell.commands import Command
from crafem_gui.shell.workbench import Workbench
from solver_core.files.project_file import Opened


def install(bench: Workbench) -> None:
    commands, document, workspace = bench.commands, bench.document, bench.workspace
    outlines = Outlines(document, bench.jobs)
    sketch = Sketch(outlines, bench.window)
    mode = DrawMode(bench, outlines, sketch)

    def type_corners() -> None:
        workspace.set_shown("results", True)
        workspace.show_tab(TAB)
        tab.start_typing()

    def remesh() -> None:
        bench.notices.dismiss("opened")
        outlines.remesh()

    def offer_remeshing(opened: Opened) -> None:
        mesh = opened.project.mesh
        is_bare = not opened.is_project_file and opened.format != "example"
        if mesh and is_bare and opened.project.domain is None:
            start = f"The loop starts from the file’s {mesh.n_triangles:,} triangles."
            text = " ".join((*opened.notices, start))
            notice = Notice(text, action=("Remesh coarsely", remesh), is_passing=True)
            bench.notices.post("opened", notice)

    commands.add(
        Command(
            "file.new",
            "&New",
            "Start a new drawing on a blank canvas",
            lambda: bench.files.new(lambda: mode.enter(bar)),
            "new",
            shortcuts=("Ctrl+N",),
            caption="New",
        ),
        Command(
            "domain.draw",
            "&Draw",
            "Edit this domain, or draw a new one",
            lambda: bench.canvas.leave() if mode.is_on else mode.enter(bar),
            "draw",
            shortcuts=("Ctrl+D",),
            icon="draw",
            caption="Draw",
            checked=lambda: mode.is_on,
        ),
        Command(
            "domain.remesh",
            "R&emesh coarsely",
            "Replace the loaded mesh by the coarsest good mesh of its outline. "
            "Boundary parts and regions keep their names.",
            remesh,
            "draw",
            enabled=lambda: document.domain is None and document.mesh is not None,
        ),
        *drawing_commands(sketch, lambda: mode.is_on, type_corners),
    )
    bar, tab = DrawBar(commands, bench.canvas), CornerTab(sketch, commands, bench.jobs, mode.reveal)
    workspace.add_tab(TAB, "Shape", "Type the size of a shape, or type or paste its corners", tab)
    workspace.set_tab_offered(TAB, False)
    workspace.add_to_setup("Domain", DomainSection(document, outlines, commands, bench.jobs))
    bench.files.opened.connect(offer_remeshing)
