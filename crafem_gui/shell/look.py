"""Themes, icons and images in the form that Qt takes."""

from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QImage, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QWidget

from crafem_gui.figures.theme import Style, Theme, blend
from crafem_gui.shell.style_sheet import style_sheet

if TYPE_CHECKING:
    from PIL.Image import Image


def dress(window: QWidget, style: Style) -> None:
    """Give `window`, its dialogs and its menus the colours and the type size of `style`."""
    palette = _palette(style.theme)
    if QApplication.palette() != palette:
        QApplication.setPalette(palette)
    window.setStyleSheet(style_sheet(style))


@cache
def icon(name: str, colour: str = "#000000") -> QIcon:
    """Load `icons/NAME.svg` from the resources, with `colour` for its `currentColor`."""
    text = files("crafem_resources").joinpath("icons", f"{name}.svg").read_text("utf-8")
    renderer = QSvgRenderer(text.replace("currentColor", colour).encode())
    result = QIcon()
    for size in (16, 20, 32, 40, 64, 256) if name == "crafem" else (16, 20, 32, 40, 64):
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        result.addPixmap(pixmap)
    return result


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    button = blend(theme.panel, theme.text, 0.1) if theme.is_dark else theme.background
    palette = QPalette(QColor(button), QColor(theme.panel))
    for colour, roles in (
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.background, (role.Base, role.ToolTipBase, role.HighlightedText)),
        (blend(theme.background, theme.panel, 0.7), (role.AlternateBase,)),
        (theme.accent, (role.Highlight, role.Link, role.LinkVisited, role.Accent)),
        (blend(theme.muted, theme.background, 0.15), (role.PlaceholderText,)),
    ):
        for item in roles:
            palette.setColor(item, QColor(colour))
    faint = QColor(blend(theme.muted, theme.panel, 0.4))
    for item in (role.WindowText, role.Text, role.ButtonText, role.PlaceholderText, role.Highlight):
        palette.setColor(QPalette.ColorGroup.Disabled, item, faint)
    return palette


def q_image(image: "Image") -> QImage:
    """Convert `image` to a `QImage` with its own copy of the RGB pixels.

    This works on any thread.
    """
    pixels, (width, height) = image.tobytes(), image.size
    view = QImage(pixels, width, height, 3 * width, QImage.Format.Format_RGB888)
    return view.convertToFormat(QImage.Format.Format_RGB32)
