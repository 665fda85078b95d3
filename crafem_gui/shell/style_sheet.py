"""The look of Qt's controls. Some choose theirs by the property `role`: see `controls.roles`."""

from importlib.resources import files
from pathlib import Path

from crafem_gui.figures.theme import Style, blend


def style_sheet(style: Style) -> str:
    theme, size = style.theme, round(style.em)
    line, faint = blend(theme.panel, theme.text, 0.2), blend(theme.muted, theme.panel, 0.4)
    hover, tint = blend(theme.panel, theme.text, 0.08), blend(theme.background, theme.accent, 0.16)
    button, knob = blend(theme.background, theme.text, 0.1 * theme.is_dark), round(0.55 * size)
    tones = {
        "info": theme.accent,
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
        QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
        QMenuBar {{ background: {theme.panel}; padding: 1px 4px 0 4px; }}
        QMenuBar::item {{ padding: 2px 8px; border-radius: 4px; }}
        QMenuBar::item:selected {{ background: {tint}; color: {theme.text}; }}
        QToolBar {{ background: {theme.panel}; border: none; border-bottom: 1px solid {line};
            padding: 2px 6px 3px 6px; spacing: 2px; }}
        QToolBar::separator {{ background: {line}; width: 1px; margin: 5px 7px; }}
        QToolButton {{ border: 1px solid transparent; border-radius: 5px; padding: 3px 5px; }}
        QToolButton:hover {{ background: {hover}; }}
        QToolButton:pressed, QToolButton:checked {{ background: {tint}; }}
        QToolButton:checked, QToolButton:focus {{ border-color: {theme.accent}; }}
        QToolButton::menu-indicator {{ image: none; }}
        QToolButton[role="phase"] {{ color: {theme.muted}; font-weight: 600; padding: 3px 2px; }}
        QToolButton[role="phase"][done="true"] {{ color: {theme.text}; }}
        QToolButton[role="phase"]:checked {{ color: {theme.background};
            background: {theme.accent}; }}
        QToolButton[role="phase"]:disabled {{ color: {faint}; }}
        QToolButton[role="fold"] {{ color: {theme.muted}; padding: 1px 0; background: none;
            border-color: transparent; }}
        QToolButton[role="fold"]:hover, QToolButton[role="fold"]:focus {{ color: {theme.accent}; }}
        QPushButton {{ background: {button}; border: 1px solid {line}; border-radius: 5px;
            padding: 4px 9px; }}
        QPushButton:hover {{ background: {hover}; }}
        QPushButton:pressed, QPushButton:checked {{ background: {tint}; }}
        QPushButton:checked, QPushButton:focus {{ border-color: {theme.accent}; }}
        QPushButton:default, QPushButton[role="primary"] {{ color: {theme.background};
            background: {theme.accent}; border-color: {theme.accent}; }}
        QPushButton:default:focus, QPushButton[role="primary"]:focus {{
            border-color: {theme.text}; }}
        QPushButton:disabled, QPushButton[role="primary"]:disabled {{ color: {faint};
            background: {theme.panel}; border-color: {line}; }}
        QLineEdit, QPlainTextEdit, QSpinBox, QComboBox {{ background: {theme.background};
            border: 1px solid {line}; border-radius: 4px; padding: 2px; }}
        QComboBox {{ background: {button}; padding: 3px 0 3px 6px; combobox-popup: 0; }}
        QComboBox:hover {{ background: {hover}; }}
        QLineEdit:focus, QPlainTextEdit:focus, QSpinBox:focus, QComboBox:focus {{
            border-color: {theme.accent}; }}
        QLineEdit:disabled, QComboBox:disabled {{ background: {theme.panel}; }}
        QLineEdit[invalid="true"], QPlainTextEdit[invalid="true"] {{
            border-color: {theme.danger}; }}
        QTableView QLineEdit {{ border-radius: 0; padding: 0; }}
        QComboBox::drop-down {{ border: none; width: {round(1.5 * size)}px; }}
        QComboBox::down-arrow {{ image: {_chevron("down")}; width: {size}px; height: {size}px; }}
        QComboBox QListView {{ background: {theme.background}; border: 1px solid {line};
            outline: none; }}
        QComboBox QListView::item {{ padding: 3px 4px; }}
        QComboBox QListView::item:selected {{ background: {tint}; color: {theme.text}; }}
        QSpinBox::up-button, QSpinBox::down-button {{ border: none; width: {size}px; }}
        QSpinBox::up-button {{ image: {_chevron("up")}; }}
        QSpinBox::down-button {{ image: {_chevron("down")}; }}
        QSlider {{ min-height: {2 * knob + 2}px; }}
        QSlider::groove {{ background: {line}; height: 4px; border-radius: 2px; }}
        QSlider::sub-page {{ background: {theme.accent}; border-radius: 2px; }}
        QSlider::handle {{ background: {theme.accent}; border: 2px solid {theme.accent};
            width: {2 * knob - 4}px; margin: {2 - knob}px 0; border-radius: {knob}px; }}
        QSlider::handle:hover, QSlider::handle:focus {{ background: {theme.background}; }}
        QSlider::sub-page:disabled, QSlider::handle:disabled {{ background: {line};
            border-color: {line}; }}
        QProgressBar {{ background: {line}; border: none; border-radius: 3px; }}
        QProgressBar::chunk {{ background: {theme.accent}; border-radius: 3px; }}
        QFileDialog #backButton {{ qproperty-icon: {_chevron("left")}; }}
        QFileDialog #forwardButton {{ qproperty-icon: {_chevron("right")}; }}
        QFileDialog #toParentButton {{ qproperty-icon: {_chevron("up")}; }}
        QSplitter::handle {{ background: {line}; }}
        QFileDialog QSplitter::handle {{ background: none; }}
        QScrollBar {{ background: {theme.panel}; }}
        QScrollBar:vertical {{ width: 11px; }}
        QScrollBar:horizontal {{ height: 11px; }}
        QScrollBar::handle {{ background: {blend(theme.panel, theme.text, 0.27)}; margin: 2px;
            border-radius: 3px; }}
        QScrollBar::handle:vertical {{ min-height: 24px; }}
        QScrollBar::handle:horizontal {{ min-width: 24px; }}
        QScrollBar::handle:hover, QScrollBar::handle:pressed {{ background: {theme.muted}; }}
        QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
        QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
        QAbstractScrollArea::corner {{ background: {theme.panel}; border: none; }}
        QStatusBar {{ border-top: 1px solid {line}; }}
        QStatusBar::item {{ border: none; }}
        QTabWidget::pane {{ border: none; border-top: 1px solid {line}; }}
        QTabBar::tab {{ color: {theme.muted}; padding: 5px 8px; border: none;
            border-bottom: 2px solid transparent; }}
        QTabBar::tab:hover, QTabBar::tab:focus {{ background: {hover}; }}
        QTabBar::tab:selected {{ color: {theme.text}; border-bottom-color: {theme.accent}; }}
        QTableView {{ border: none; outline: none; selection-background-color: {tint};
            selection-color: {theme.text}; gridline-color: {theme.grid}; }}
        QHeaderView {{ background: {theme.panel}; }}
        QHeaderView::section, QTableCornerButton::section {{ color: {theme.muted};
            background: {theme.panel}; border: none; padding: 3px 4px; }}
        QListWidget {{ background: {theme.panel}; border: none; outline: none; }}
        QListWidget::item {{ padding: 3px 6px; border-radius: 4px; }}
        QListWidget::item:hover {{ background: {hover}; }}
        QListWidget::item:selected {{ background: {tint}; color: {theme.text}; }}
        QListWidget::item:selected:focus {{ background: {theme.accent};
            color: {theme.background}; }}
        QMenu {{ background: {theme.background}; border: 1px solid {line}; padding: 4px; }}
        QMenu::item {{ padding: 4px 22px 4px 10px; border-radius: 4px; }}
        QMenu::icon, QMenu::indicator {{ left: 5px; }}
        QMenu::item:selected {{ background: {tint}; color: {theme.text}; }}
        QMenu::item:disabled {{ color: {faint}; }}
        QMenu::separator {{ background: {line}; height: 1px; margin: 4px 6px; }}
        QCheckBox::indicator:unchecked {{ width: 12px; height: 12px; border: 1px solid {faint};
            border-radius: 2px; background: {theme.background}; }}
        QCheckBox::indicator:unchecked:focus {{ border-color: {theme.accent}; }}
        QScrollArea {{ border: none; }}
        QFrame[role="paper"] {{ background: {theme.background}; }}
        QLabel[role="heading"] {{ color: {theme.muted}; font-weight: 700; }}
        QLabel[role="title"] {{ font-weight: 700; }}
        QLabel[role="muted"] {{ color: {theme.muted}; }}
        QLabel[role="headline"] {{ font-size: {round(1.15 * size)}px; font-weight: 600; }}
        QLabel[role="sentence"] {{ font-size: {round(1.1 * size)}px; }}
        {toned}
    """


def _chevron(direction: str) -> str:
    """Return the URL of a chevron's image.

    A style sheet takes its images from files, so their grey suits both themes.
    """
    path = Path(str(files("crafem_resources").joinpath("icons", f"chevron-{direction}.svg")))
    return f'url("{path.as_posix()}")'
