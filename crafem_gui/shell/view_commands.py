"""The commands of the View menu that concern the window as a whole."""

from functools import partial

from crafem_gui.model.appearance import SCHEMES
from crafem_gui.shell.panels.workspace import Side
from crafem_gui.shell.workbench import Workbench

_ZOOM = 1.5
_SIDES: dict[Side, tuple[str, str, str]] = {
    "setup": ("&Setup", "left", "F9"),
    "results": ("&Plot and tabs", "right", "Shift+F9"),
}


def install_view_commands(bench: Workbench) -> None:
    canvas, workspace, plots, view = bench.canvas, bench.workspace, bench.plots, bench.canvas.view

    def toggle_plot() -> None:
        workspace.set_plot_large(not workspace.is_plot_large)

    add = partial(bench.commands.add, "zoom")
    add("view.fit", "&Fit the domain", "Show the whole domain", canvas.fit, "Ctrl+0", icon="fit")
    tip = "Magnify the mesh; the wheel zooms at the cursor"
    add("view.zoom-in", "Zoom &in", tip, lambda: view.zoom(_ZOOM), "Ctrl++", "Ctrl+=")
    tip = "Show more of the mesh"
    add("view.zoom-out", "Zoom &out", tip, lambda: view.zoom(1 / _ZOOM), "Ctrl+-")
    tip = "Show all of the plot again"
    fit_plot = add("view.fit-plot", "Fit t&he plot", tip, workspace.plot.view.fit, icon="fit")
    fit_plot.enabled = lambda: bool(plots.by_key) and plots.chosen.key in plots.zooms

    add = partial(bench.commands.add, "show")
    tip = "Show x and y along the mesh view"
    axes = add("view.axes", "Coor&dinate axes", tip, canvas.toggle_axes)
    axes.checked = lambda: view.look.show_axes
    tip = "Type the ends of the colour bar, and hold them across levels"
    colours = add("view.colour-range", "Colour &range…", tip, canvas.ask_for_range)
    colours.enabled = lambda: canvas.coloured_view is not None

    add = partial(bench.commands.add, "panels")
    tip = "Let the plot and the mesh trade places"
    large = add("view.large-plot", "Lar&ge plot", tip, toggle_plot, "F8", icon="swap")
    large.checked = lambda: workspace.is_plot_large
    for side, (title, place, keys) in _SIDES.items():
        tip = f"Show or hide the column on the {place}"
        command = add(f"view.{side}", title, tip, partial(workspace.toggle, side), keys)
        command.checked = partial(workspace.is_shown, side)

    add = partial(bench.commands.add, "theme")
    tip = "The colours of the window; exports are always on white"
    for scheme, title in SCHEMES.items():
        command = add(f"theme.{scheme}", title, tip, partial(bench.appearance.set_scheme, scheme))
        command.checked = partial(bench.appearance.has_scheme, scheme)

    for command in (fit_plot, large):
        workspace.plot.add_option(bench.commands.button(command.key, with_text=False))
