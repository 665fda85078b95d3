"""A theme as Qt's palette, style sheet and icons.

Widgets choose their look with the property `role`; `widgets.roles` lists the values.
"""

from functools import cache
from importlib.resources import files

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QWidget

from crafem_gui.theme import Style, Theme


def dress(window: QWidget, style: Style) -> None:
    """Give `window`, its dialogs and its menus the colours and the type size of `style`."""
    palette = _palette(style.theme)
    if QApplication.palette() != palette:
        QApplication.setPalette(palette)
    window.setStyleSheet(_style_sheet(style))


@cache
def icon(name: str, colour: str = "#000000") -> QIcon:
    """`icons/NAME.svg` of the resources, with `colour` for its `currentColor`."""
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


def blend(colour: str, other: str, share: float) -> str:
    """`colour` with a `share` of `other` in it."""
    first, second = QColor(colour), QColor(other)
    return QColor.fromRgbF(
        first.redF() + share * (second.redF() - first.redF()),
        first.greenF() + share * (second.greenF() - first.greenF()),
        first.blueF() + share * (second.blueF() - first.blueF()),
    ).name()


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


def _style_sheet(style: Style) -> str:
    theme, size = style.theme, round(style.em)
    line, faint = blend(theme.panel, theme.text, 0.2), blend(theme.muted, theme.panel, 0.4)
    hover, tint = blend(theme.panel, theme.text, 0.08), blend(theme.background, theme.accent, 0.16)
    tones = {
        "info": theme.accent,
        "success": theme.success,
        "warning": theme.warning,
        "error": theme.danger,
    }
    toned = "".join(
        f'QLabel[role="{name}"] {{ color: {colour}; }}'
        f'QFrame[role="{name}-box"] {{ background: {blend(theme.background, colour, 0.12)};'
        f" border: 1px solid {blend(theme.background, colour, 0.4)}; border-radius: 5px; }}"
        for name, colour in tones.items()
    )
    return f"""
        QWidget {{ font-size: {size}px; }}
        QToolTip {{ color: {theme.text}; background: {theme.background}; border: 1px solid {line};
            padding: 4px; }}
        QMenuBar {{ background: {theme.panel}; }}
        QToolBar {{ background: {theme.panel}; border: none; border-bottom: 1px solid {line};
            padding: 2px 6px 3px 6px; spacing: 2px; }}
        QToolBar::separator {{ background: {line}; width: 1px; margin: 5px 7px; }}
        QToolButton {{ border: 1px solid transparent; border-radius: 5px; padding: 3px 5px; }}
        QToolButton:hover {{ background: {hover}; }}
        QToolButton:pressed, QToolButton:checked {{ background: {tint}; }}
        QToolButton:checked, QToolButton:focus {{ border-color: {theme.accent}; }}
        QToolButton::menu-indicator {{ image: none; }}
        QToolButton[role="phase"] {{ color: {theme.muted}; font-weight: 600; padding: 3px 5px; }}
        QToolButton[role="phase"][done="true"] {{ color: {theme.text}; }}
        QToolButton[role="phase"]:checked {{ color: {theme.background};
            background: {theme.accent}; }}
        QToolButton[role="phase"]:disabled {{ color: {faint}; }}
        QToolButton[role="fold"] {{ color: {theme.muted}; padding: 1px 0; background: none;
            border-color: transparent; }}
        QToolButton[role="fold"]:hover, QToolButton[role="fold"]:focus {{ color: {theme.accent}; }}
        QPushButton {{ background: {blend(theme.background, theme.text, 0.1 * theme.is_dark)};
            border: 1px solid {line}; border-radius: 5px; padding: 4px 9px; }}
        QPushButton:hover {{ background: {hover}; }}
        QPushButton:pressed, QPushButton:checked {{ background: {tint}; }}
        QPushButton:checked, QPushButton:focus {{ border-color: {theme.accent}; }}
        QPushButton:default, QPushButton[role="primary"] {{ color: {theme.background};
            background: {theme.accent}; border-color: {theme.accent}; }}
        QPushButton:default:focus, QPushButton[role="primary"]:focus {{
            border-color: {theme.text}; }}
        QPushButton:disabled, QPushButton[role="primary"]:disabled {{ color: {faint};
            background: {theme.panel}; border-color: {line}; }}
        QLineEdit[invalid="true"], QPlainTextEdit[invalid="true"] {{
            border: 1px solid {theme.danger}; border-radius: 2px; padding: 1px; }}
        QSplitter::handle {{ background: {line}; }}
        QStatusBar {{ border-top: 1px solid {line}; }}
        QStatusBar::item {{ border: none; }}
        QTabWidget::pane {{ border: none; border-top: 1px solid {line}; }}
        QTabBar::tab {{ color: {theme.muted}; padding: 5px 10px; border: none;
            border-bottom: 2px solid transparent; }}
        QTabBar::tab:hover, QTabBar::tab:focus {{ background: {hover}; }}
        QTabBar::tab:selected {{ color: {theme.text}; border-bottom-color: {theme.accent}; }}
        QTableView {{ border: none; selection-background-color: {tint};
            selection-color: {theme.text}; gridline-color: {theme.grid}; }}
        QHeaderView::section {{ color: {theme.muted}; background: {theme.panel}; border: none;
            border-bottom: 1px solid {line}; padding: 3px 4px; }}
        QMenu {{ background: {theme.background}; border: 1px solid {line}; padding: 4px; }}
        QMenu::item {{ padding: 4px 22px 4px 8px; border-radius: 4px; }}
        QMenu::item:selected {{ background: {tint}; color: {theme.text}; }}
        QMenu::item:disabled {{ color: {faint}; }}
        QMenu::separator {{ background: {line}; height: 1px; margin: 4px 6px; }}
        QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked {{ width: 12px;
            height: 12px; border: 1px solid {faint}; border-radius: 2px;
            background: {theme.background}; }}
        QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
        QCheckBox::indicator:unchecked:focus {{ border-color: {theme.accent}; }}
        QScrollArea {{ border: none; }}
        QFrame[role="paper"] {{ background: {theme.background}; }}
        QLabel[role="heading"] {{ color: {theme.muted}; font-weight: 700; }}
        QLabel[role="title"] {{ font-weight: 700; }}
        QLabel[role="muted"] {{ color: {theme.muted}; }}
        QLabel[role="sentence"] {{ font-size: {round(1.1 * size)}px; }}
        {toned}
    """
