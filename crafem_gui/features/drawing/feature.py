"""Adds the Domain section and menu, the draw mode and its table of corners."""

from functools import partial

from crafem_gui.features.drawing.actions import add_drawing_commands, tool_row
from crafem_gui.features.drawing.corner_tab import CornerTab
from crafem_gui.features.drawing.mode import TAB, DrawMode
from crafem_gui.features.drawing.outlines import Outlines
from crafem_gui.features.drawing.section import DomainSection
from crafem_gui.features.drawing.sketch import Sketch
from crafem_gui.shell.workbench import Notice, Workbench
from solver_core import Domain
from solver_core.domain.holes import holes_as_regions
from solver_core.files.project_file import Opened


def install(bench: Workbench) -> None:
    commands, document, workspace = bench.commands, bench.document, bench.workspace
    outlines = Outlines(document, bench.jobs)
    sketch = Sketch(outlines, bench.window)
    mode = DrawMode(bench, outlines, sketch)

    def type_corners() -> None:
        workspace.bring_up(TAB)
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

    def has_cut_outs() -> bool:
        domain = document.domain
        return document.mesh is not None and (
            domain is None or any(shape.role == "cut" for shape in domain.shapes)
        )

    def fill_holes() -> None:
        def finish(filled: Domain | None) -> None:
            if filled is None:
                bench.notices.post("opened", Notice("The domain has no holes.", is_passing=True))
            else:
                outlines.apply(filled, "turning of holes into regions")

        bench.notices.dismiss("opened")
        outlines.derive(holes_as_regions, finish, "Filling the holes")

    def offer_regions(opened: Opened) -> None:
        """Offer to turn the holes of an opened drawing into regions.

        In a drawing, an outline inside another may as well mean another material.
        """
        shapes = opened.project.domain.shapes if opened.project.domain else ()
        has_holes = any(shape.role == "cut" for shape in shapes)
        if has_holes and opened.format in ("DXF", "SVG", "corner list"):
            text = " ".join((*opened.notices, "Its holes may mean other materials."))
            action = "Turn holes into regions", fill_holes
            bench.notices.post("opened", Notice(text, action=action, is_passing=True))

    def toggle() -> None:
        bench.canvas.leave() if mode.is_on else mode.enter()

    tip, add = "Start a new drawing on a blank canvas", partial(commands.add, "new")
    add("file.new", "&New", tip, lambda: bench.files.new(mode.enter), "Ctrl+N")
    tip, add = "Edit this domain, or draw a new one", partial(commands.add, "draw")
    draw = add("domain.draw", "&Draw", tip, toggle, "Ctrl+D", icon="draw")
    draw.checked = lambda: mode.is_on
    tip = (
        "Replace the loaded mesh by the coarsest good mesh of its outline. "
        "Boundary parts and regions keep their names."
    )
    command = add("domain.remesh", "R&emesh coarsely", tip, remesh)
    command.visible = lambda: document.domain is None and document.mesh is not None
    tip = "Fill each hole, and make it a region that can have a material of its own"
    add("domain.fill", "Turn &holes into regions", tip, fill_holes).visible = has_cut_outs
    add_drawing_commands(commands, sketch, lambda: mode.is_on, type_corners)
    mode.bar.setLayout(tool_row(commands))
    tab = CornerTab(sketch, commands, bench.jobs, mode.reveal)
    workspace.add_tab(TAB, "Shape", "Type the size of a shape, or type or paste its corners", tab)
    workspace.set_tab_offered(TAB, False)
    workspace.add_to_setup("Domain", DomainSection(bench, outlines))
    bench.files.opened.connect(offer_remeshing)
    bench.files.opened.connect(offer_regions)
