"""Small controls that several panels use. They import this package as `ui`."""

# ruff: noqa: F401
# mypy: implicit-reexport
from crafem_gui.shell.controls.boxes import Fold, Item, boxed, column, framed, grid, row, scrolled
from crafem_gui.shell.controls.choice import Choice
from crafem_gui.shell.controls.dialogs import Dialog, ask_for_path
from crafem_gui.shell.controls.numbers import (
    SLIDER_STEPS,
    Field,
    FractionControl,
    Slider,
    counter,
    pair_text,
    parse_count,
    parse_number,
    parse_pair,
)
from crafem_gui.shell.controls.roles import (
    Message,
    Role,
    check_box,
    described,
    label,
    menu_button,
    plain_tip,
    push_button,
    restyle,
    rich_label,
    selectable,
    set_role,
    tab_only,
    tool_button,
    unhover_after,
)
from crafem_gui.shell.controls.sum_bar import SumBar
from crafem_gui.shell.controls.tab_order import order_tabbing
from crafem_gui.shell.controls.tables import LEFT, RIGHT, Index, TableModel, set_up_rows
