"""The controls of the walk through the marking loop."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QToolButton, QWidget

from crafem_gui.features.marking.controls import check_box
from crafem_gui.features.marking.moments import Line, Moment
from crafem_gui.model.appearance import Appearance
from crafem_gui.shell.controls.boxes import boxed, column, row
from crafem_gui.shell.controls.choice import Choice
from crafem_gui.shell.controls.roles import described, tool_button
from crafem_gui.shell.controls.slider import Slider
from crafem_gui.shell.look import icon

_SPEEDS = {"3000": "Slow", "1200": "Medium", "350": "Fast", "50": "Very fast"}
"""by the milliseconds of a step"""


class WalkBar(QWidget):
    stepped = Signal(int)
    sought = Signal(int)
    """A pass; −1 is the start, and their count the end."""
    skipped = Signal()
    """On to the next accepted candidate"""

    def __init__(self, appearance: Appearance, parent: QWidget) -> None:
        super().__init__(parent)
        self._appearance = appearance
        self._start = tool_button("", "Start of the loop", "Go back to the start of the loop")
        self._back = tool_button("", "Step back in the loop", "One step back (PageUp)")
        self._on = tool_button("Next", "Step on in the loop", "One step on (Space or PageDown)")
        self.play = tool_button("Play", "Play", "Go through the loop by itself, or pause")
        self.play.setCheckable(True)
        tip = "Skip to the next candidate that gets marked"
        self._skip = tool_button("Next accepted", "Next accepted", tip)
        self._finish = tool_button("Finish", "Finish", "Skip to the end of the loop")
        self._slider = Slider()
        self._slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        described(self._slider, "Pass", "Go to any pass of the loop")
        self._speed = Choice("Speed", "How fast the loop plays", _SPEEDS)
        self._speed.set_key("1200")
        self.by_line = check_box(
            "Line by line", "Stop at each line of every pass, and not only at its verdict"
        )
        self.follow = check_box("Follow", "Move the view to a candidate that is hard to see")
        self.follow.setChecked(True)
        self._start.clicked.connect(lambda: self.sought.emit(-1))
        self._back.clicked.connect(lambda: self.stepped.emit(-1))
        self._on.clicked.connect(lambda: self.stepped.emit(+1))
        self._skip.clicked.connect(self.skipped)
        self._finish.clicked.connect(lambda: self.sought.emit(self._slider.maximum()))
        self._slider.valueChanged.connect(self.sought)
        self.play.toggled.connect(self._show_icons)
        buttons = self._start, self._back, self._on, self._skip, self._finish, self.play
        self._options = boxed(row(self._slider, self.by_line, self.follow, self._speed, spacing=8))
        self.setLayout(column(row(*buttons, None, spacing=0), self._options, spacing=2))
        self._was_large: bool | None = None
        appearance.changed.connect(self._restyle)
        self._restyle()
        self.hide()

    @property
    def milliseconds(self) -> int:
        """Between two steps of the play."""
        return int(self._speed.key)

    def show_moment(self, moment: Moment) -> None:
        self._slider.blockSignals(True)
        self._slider.setRange(-1, moment.passes.count)
        self._slider.setValue(-1 if moment.line == Line.START else moment.index)
        self._slider.blockSignals(False)
        for button in (self._start, self._back):
            button.setEnabled(moment.line != Line.START)
        for button in (self._on, self._skip, self._finish):
            button.setEnabled(moment.line != Line.END)
        if moment.line == Line.END:
            self.play.setChecked(False)

    def _restyle(self) -> None:
        """A lecture needs the room for the mesh, and fewer clicks."""
        is_large = self._appearance.is_large
        if is_large != self._was_large:
            self._was_large = is_large
            self._options.setVisible(not is_large)
            self.by_line.setChecked(not is_large)
        self._show_icons()

    def _show_icons(self) -> None:
        names: dict[QToolButton, str] = {
            self._start: "reset",
            self._back: "back",
            self._on: "step",
            self._skip: "level",
            self._finish: "finish",
            self.play: "pause" if self.play.isChecked() else "run",
        }
        for button, name in names.items():
            button.setIcon(icon(name, self._appearance.style.theme.text))
            if button.text():
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
