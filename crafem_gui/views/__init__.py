"""The pyqtgraph widgets that show a scene or a chart."""

import PySide6.QtWidgets  # noqa: F401  pyqtgraph takes the Qt binding that is already loaded.

# isort: split
import pyqtgraph

# Qt merges moves of the mouse already, and this limit would drop the last one of a short drag.
pyqtgraph.setConfigOption("mouseRateLimit", 0)
