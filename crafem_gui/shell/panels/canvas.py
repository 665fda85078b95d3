"""The middle of the window: one or two views of the stage, and what the mouse does in them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QBoxLayout, QLayout, QWidget

from crafem_gui.figures.scene import Layer, Look, Scene
from crafem_gui.model.appearance import Appearance
from crafem_gui.model.stage import Stage
from crafem_gui.shell import controls as ui
from crafem_gui.shell.panels.colour_range import ColourRangeDialog
from crafem_gui.views.mesh_view import MeshView
from crafem_gui.views.tool import Pointer, Tool


@dataclass(frozen=True, eq=False)
class Mode:
    """A state in which the canvas serves one task. Escape or Done ends it, as does another mode."""

    key: str
    title: str
    tool: Tool | None = None
    """Gets the events of the first view. Without one, `hovered` and `clicked` go on."""
    bar: QWidget | None = None
    """Controls above the views"""
    on_leave: Callable[[], None] | None = None
    on_step: Callable[[int], bool] | None = None
    """Offered each Step (+1) and Back (−1). On False, the mode ends and the run moves."""
    status: Callable[[], str] | None = None
    """For the status bar, where the level's numbers would contradict the picture"""
    is_headed: bool = True
    """False where `bar` needs the title's room"""
    shows_level: bool = False
    """Whether its picture is of the level on show. If not, phases and level slider are hidden."""
    on_close: Callable[[], None] | None = None
    """Follows `on_leave` after Escape or Done, but not when the user goes on to something else."""


class Canvas(QWidget):
    hovered = Signal(object)
    """A `Pointer` in either view, or None when the cursor has left"""
    clicked = Signal(object)
    """A `Pointer` in either view"""
    entered = Signal()
    """A mode begins."""
    mode_changed = Signal()
    escaped = Signal()
    """Escape was pressed with no mode to leave."""
    texts_changed = Signal()
    """`sentence` or `readout`"""
    menu_requested = Signal(QPoint)

    def __init__(self, stage: Stage, appearance: Appearance) -> None:
        super().__init__()
        self._stage, self._appearance = stage, appearance
        self.mode: Mode | None = None
        self.views = MeshView(), MeshView()
        self.view = self.views[0]
        self._overlays: dict[str, Sequence[Layer]] = {}
        self._sentences: dict[str, str] = {}
        self._readouts: dict[str, str] = {}
        self._relay = _Relay(self)
        self._mode_title = ui.label(role="title")
        done = ui.push_button("Done", "Leave this mode (Esc)", self.escape)
        done.setObjectName("canvas.done")
        self._mode_row = ui.row(self._mode_title, None, done, spacing=8, margin=(8, 3, 4, 3))
        self._mode_row.setAlignment(done, Qt.AlignmentFlag.AlignTop)
        self._mode_bar = ui.framed("info-box", self._mode_row)
        self._pair = ui.row(*self.views, spacing=0)
        self.figure = ui.boxed(self._pair)
        """The views, whose place the plot can take"""
        self.figure.setSizePolicy(self.view.sizePolicy())
        self.figure.installEventFilter(self)
        self._headline = ui.label(role="headline", wrap=True, key="headline")
        self._headline.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._headline.hide()
        self._next_look: Look | None = None
        self._column = ui.column(self._headline, self._mode_bar, spacing=4)
        self.hold(self.figure)
        self.setLayout(self._column)
        self._mode_bar.hide()
        self.views[1].hide()
        for view, name in zip(self.views, ("Mesh view", "Second mesh view"), strict=True):
            view.setAccessibleName(name)
            view.menu_requested.connect(self.menu_requested)
            view.range_requested.connect(partial(self.ask_for_range, view))
            view.set_tool(self._relay)
            view.viewport_changed.connect(lambda _, source=view: self._link(source))
        stage.changed.connect(self._show_picture)
        appearance.changed.connect(self._restyle)
        self._restyle()

    @property
    def is_up_to_date(self) -> bool:
        shown = self.views[: len(self._stage.picture.scenes)]
        is_covered = self.window().isVisible() and not self.view.isVisible()  # by the large plot
        return self._stage.is_up_to_date and (is_covered or all(v.is_up_to_date for v in shown))

    def shown_scenes(self) -> tuple[Scene, ...]:
        """Return the scenes on screen, with zoom, rotation and overlays."""
        return tuple(view.shown_scene() for view in self.views[: len(self._stage.picture.scenes)])

    def fit(self) -> None:
        for view in self.views:
            view.fit()

    def forget_look(self) -> None:
        """Reset zoom, rotation and colour ranges, since other work was opened."""
        self._next_look = None
        for view in self.views:
            view.set_look(Look(show_axes=view.look.show_axes))

    def set_look_of_next_picture(self, look: Look) -> None:
        """Apply `look` when the next picture arrives.

        A look that is set at once would distort the old picture, and lose its colour ranges.
        """
        self._next_look = look
        self._stage.refresh()

    def set_headline(self, text: str | None) -> None:
        """Show `text` above the views. An empty one keeps its room, and None gives that up."""
        self._headline.setText(text or "")
        self._headline.setVisible(text is not None)
        self._show_mode_bar()

    def toggle_axes(self) -> None:
        are_shown = not self.view.look.show_axes
        for view in self.views:
            view.set_look(replace(view.look, show_axes=are_shown))

    @property
    def coloured_view(self) -> MeshView | None:
        """Of the views with a colour bar, the one that was last clicked."""
        coloured = [view for view in self.views if view.scene.field]
        return max(coloured, key=QWidget.hasFocus, default=None)

    def ask_for_range(self, view: MeshView | None = None) -> None:
        if (view := view or self.coloured_view) and view.scene.field:
            ColourRangeDialog(view).open()

    def new_bar(self, layout: QLayout | None = None) -> QWidget:
        """Build a bar for a `Mode`. It waits out of sight until that is entered."""
        bar = QWidget(self, visible=False)
        if layout:
            bar.setLayout(layout)
        return bar

    def hold(self, widget: QWidget) -> None:
        """Put `widget` below the bar of the mode."""
        self._column.addWidget(widget, 1)

    def is_in(self, key: str) -> bool:
        return self.mode is not None and self.mode.key == key

    def enter(self, mode: Mode) -> None:
        self.leave()
        self._stage.leave_answer()
        self.entered.emit()
        self.mode = mode
        self._mode_title.setText(mode.title * mode.is_headed)
        if mode.bar:
            self._mode_row.insertWidget(1, mode.bar, 100)
            mode.bar.show()
        self._show_mode_bar()
        self.view.set_tool(mode.tool or self._relay)
        self.view.setFocus()
        self.mode_changed.emit()

    def leave(self) -> None:
        """End the mode, and with it the stage's override and all that was set under its key."""
        mode, self.mode = self.mode, None
        if mode is None:
            return
        self.view.set_tool(self._relay)
        self.view.setFocus()
        if mode.bar:
            self._mode_row.removeWidget(mode.bar)
            mode.bar.hide()
        self._mode_bar.hide()
        self._stage.set_override(None)
        if mode.on_leave:
            mode.on_leave()
        self.set_overlay(mode.key, ())
        self.set_sentence(mode.key, "")
        self.set_readout(mode.key, "")
        self.mode_changed.emit()

    def escape(self) -> None:
        if (mode := self.mode) is None:
            self.escaped.emit()
            return
        self.leave()
        if mode.on_close:
            mode.on_close()

    @property
    def shows_level(self) -> bool:
        return self.mode is None or self.mode.shows_level

    def set_overlay(self, owner: str, layers: Sequence[Layer]) -> None:
        """Show a few layers over the first view, at once. A picture of another mesh clears them."""
        self._overlays[owner] = layers
        self.view.set_overlay([layer for group in self._overlays.values() for layer in group])

    @property
    def sentence(self) -> str:
        """What was last said in place of the phase's sentence."""
        return next(reversed(self._sentences.values()), "")

    def set_sentence(self, owner: str, text: str) -> None:
        """Say `text` below the views. An empty one withdraws it."""
        self._sentences.pop(owner, None)
        if text:
            self._sentences[owner] = text
        self.texts_changed.emit()

    @property
    def readout(self) -> str:
        return "  ·  ".join(text for text in self._readouts.values() if text)

    def set_readout(self, owner: str, text: str) -> None:
        """Show coordinates or values in the status bar. An empty text withdraws them."""
        self._readouts[owner] = text
        self.texts_changed.emit()

    def focusInEvent(self, event: QFocusEvent) -> None:
        # As a focus proxy, the view would be reached by Tab before the mode's controls.
        self.view.setFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._arrange()
        return False

    def _show_picture(self) -> None:
        scenes = self._stage.picture.scenes
        if scenes[0].mesh is not self.view.scene.mesh:
            self._overlays.clear()
        self.view.set_scene(scenes[0])
        with QSignalBlocker(self.views[1]):  # Its new scene must not move the first view.
            self.views[1].set_scene(scenes[1] if len(scenes) > 1 else Scene())
        self.views[1].setVisible(len(scenes) > 1)
        self.view.share_scale_with(self.views[1] if len(scenes) > 1 else None)
        if self._next_look and self._stage.picture.is_latest:
            look, self._next_look = self._next_look, None
            for view in self.views:
                view.set_look(look)
        self._arrange()

    def _show_mode_bar(self) -> None:
        """Show or hide the bar of the mode.

        In a lecture it gives way to the headline, so that the mesh stays where it is.
        """
        gives_way = self._appearance.is_large and bool(self._headline.text())
        self._mode_bar.setVisible(self.mode is not None and not gives_way)
        self._headline.ensurePolished()
        self._headline.setMinimumHeight(2 * self._headline.fontMetrics().lineSpacing())

    def _arrange(self) -> None:
        """Place two views side by side or one above the other, whichever shows more."""
        home, width, height = self.view.scene.home, self.figure.width(), self.figure.height()
        beside = min(width / 2 / home.width, height / home.height)
        above = min(width / home.width, height / 2 / home.height)
        direction = QBoxLayout.Direction
        self._pair.setDirection(direction.LeftToRight if beside >= above else direction.TopToBottom)

    def _link(self, source: MeshView) -> None:
        other = self.views[source is self.views[0]]
        if other.look.viewport != source.look.viewport:
            other.fit() if source.is_fitted else other.set_viewport(source.viewport)

    def _restyle(self) -> None:
        for view in self.views:
            view.set_style(self._appearance.style)
        self._show_mode_bar()


class _Relay(Tool):
    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas

    def move(self, pointer: Pointer) -> None:
        self._canvas.hovered.emit(pointer)

    def click(self, pointer: Pointer) -> None:
        self._canvas.clicked.emit(pointer)

    def leave(self) -> None:
        self._canvas.hovered.emit(None)
