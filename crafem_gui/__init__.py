"""The window, the figures and the command line of CRAFEM.

The names in `__all__` are public. Each loads its libraries when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from crafem_gui.app import show
    from crafem_gui.printing.plots import plot_convergence, plot_level

__all__ = ["plot_convergence", "plot_level", "show"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(".app" if name == "show" else ".printing.plots", __name__)
    return getattr(module, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
