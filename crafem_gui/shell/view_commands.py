"""The commands of the View menu that concern the window as a whole."""

from functools import partial

from crafem_gui.model.appearance import SCHEMES
from crafem_gui.shell.commands import Command
from crafem_gui.shell.panels.workspace import Side
from crafem_gui.shell.workbench import Workbench

_ZOOM = 1.5


def install_view_commands(bench: Workbench) -> None:
    canvas, workspace, plots = bench.canvas, bench.workspace, bench.plots
    bench.commands.add(
        Command(
            "view.fit",
            "&Fit the domain",
            "Show the whole domain",
            canvas.fit,
            "zoom",
            shortcuts=("Ctrl+0",),
            icon="fit",
        ),
        Command(
            "view.zoom-in",
            "Zoom &in",
            "Magnify the mesh; the wheel zooms at the cursor",
            partial(canvas.view.zoom, _ZOOM),
            "zoom",
            shortcuts=("Ctrl++", "Ctrl+="),
        ),
        Command(
            "view.zoom-out",
            "Zoom &out",
            "Show more of the mesh",
            partial(canvas.view.zoom, 1 / _ZOOM),
            "zoom",
            shortcuts=("Ctrl+-",),
        ),
        Command(
            "view.fit-plot",
            "Fit the p&lot",
            "Show all of the plot again",
            workspace.plot.view.fit,
            "zoom",
            icon="fit",
            enabled=lambda: bool(plots.by_key) and plots.chosen.key in plots.zooms,
        ),
        Command(
            "view.axes",
            "Coordinate &axes",
            "Show x and y along the mesh view",
            lambda: canvas.set_axes(not canvas.view.look.show_axes),
            "show",
            checked=lambda: canvas.view.look.show_axes,
        ),
        Command(
            "view.colour-range",
            "Colour &range…",
            "Type the ends of the colour bar, and hold them across levels",
            lambda: canvas.ask_for_range(canvas.coloured_view),
            "show",
            enabled=lambda: canvas.coloured_view is not None,
        ),
        Command(
            "view.large-plot",
            "Lar&ge plot",
            "Let the plot and the mesh trade places",
            lambda: workspace.set_plot_large(not workspace.is_plot_large),
            "panels",
            shortcuts=("F8",),
            icon="swap",
            checked=lambda: workspace.is_plot_large,
        ),
        _side_command(bench, "setup", "&Setup", "F9"),
        _side_command(bench, "results", "&Plot and tabs", "Shift+F9"),
        *(_scheme_command(bench, scheme) for scheme in SCHEMES),
    )
    for key in ("view.fit-plot", "view.large-plot"):
        workspace.plot.add_option(bench.commands.button(key, with_text=False))


def _side_command(bench: Workbench, side: Side, title: str, keys: str) -> Command:
    workspace = bench.workspace
    return Command(
        f"view.{side}",
        title,
        f"Show or hide the column on the {'left' if side == 'setup' else 'right'}",
        lambda: workspace.set_shown(side, not workspace.is_shown(side)),
        "panels",
        shortcuts=(keys,),
        checked=lambda: workspace.is_shown(side),
    )


def _scheme_command(bench: Workbench, scheme: str) -> Command:
    return Command(
        f"theme.{scheme}",
        SCHEMES[scheme],
        "The colours of the window; exports are always on white",
        lambda: bench.appearance.set_scheme(scheme),
        "theme",
        checked=lambda: bench.appearance.scheme == scheme,
    )
