"""The commands and their options."""

import argparse
import re
from collections.abc import Sequence
from difflib import get_close_matches
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any, NoReturn, get_args

from crafem_gui.cli.terminal import say
from crafem_gui.printing.page import FONT_SIZES
from solver_core.errors import InputError
from solver_core.mark.strategies import STRATEGIES
from solver_core.runs.figure_settings import Font, LegendPlace

_COMMANDS = ("examples", "info", "run")
_FILE_HELP = "a project, a polygon or a mesh"
_FORMULAS = {
    "--f": 'the right-hand side; a vector is one argument, "(-y, x)"',
    "--dirichlet": "u on the whole boundary",
    "--exact": "the exact u; f, the boundary data and the true error follow from it",
    "--exact-pressure": "the exact p of a Stokes problem",
}
_EXPORTS = {
    "--export-mesh": "the last level as .vtu .broken.vtu .companion.vtu .vtk .xdmf .msh .mesh "
    ".freefem.msh .npz .mat, its picture as .svg .pdf .png .tex .tikz, or all levels as .pvd",
    "--export-plot": "the convergence plot as .svg .pdf .png .tex .tikz",
    "--export-animation": "the levels as .gif, or as numbered .png frames",
    "--export-slides": "a .pdf with a page for each phase of each level",
    "--export-table": "the history as .csv, or with rates as .tex",
    "--export-results": "the last level's results with their ±, as .csv or as a .tex table",
    "--export-script": "a .py file that repeats the run",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)
        # From Python 3.14 on, help is coloured by escape sequences, which `say` takes apart.
        self.color = False

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")

    def with_signs_bound(self, words: Sequence[str]) -> list[str]:
        """`--f -x` as `--f=-x`; argparse would take the value for an option."""
        bound: list[str] = []
        for before, word in pairwise(["", *words]):
            option = self._option_string_actions.get(before) if re.match(r"-[^-]", word) else None
            if option and option.nargs == 2:
                bound.append(f" {word}")  # No = can bind two values.
            elif option and option.nargs is None:
                bound[-1] += f"={word}"
            elif word.startswith("--") and word.endswith("=--"):  # argparse would make it a list.
                raise InputError(f"{word.removesuffix('=--')} needs a value.")
            else:
                bound.append(word)
        return bound

    def require_known(self, words: Sequence[str]) -> None:
        """argparse would take the value of a mistyped option for FILE, and complain of that."""
        known = self._option_string_actions
        for word in takewhile("--".__ne__, words):
            if re.fullmatch(r"--[\w-]+", name := word.partition("=")[0]) and name not in known:
                close = get_close_matches(name, known, n=1)
                hint = f"; the nearest is {close[0]}" if close else ""
                self.error(f"there is no option {name}{hint}")

    def print_help(self, file: Any = None) -> None:
        say(self.format_help().rstrip())


def parse(words: Sequence[str]) -> argparse.Namespace:
    """The options, with `command` None for the window."""
    if words and words[0] in _COMMANDS:
        parser = {"examples": _examples, "info": _info, "run": _run}[words[0]]()
        options = parser.with_signs_bound(words[1:])
        parser.require_known(options)
        return parser.parse_args(options, argparse.Namespace(command=words[0]))
    if words and words[0].partition("=")[0] == "--example":
        raise InputError("--example is an option of crafem run. The window has an Examples menu.")
    return _window().parse_args(words, argparse.Namespace(command=None))


def _window() -> _Parser:
    parser = _Parser(
        prog="crafem",
        usage="crafem [FILE]\n       crafem {examples,info,run} ...",
        description="Adaptive Crouzeix-Raviart finite elements. With no command, the window opens.",
        epilog="commands, each with its own --help:\n"
        "  examples    list the examples\n"
        "  info        say what is in a file\n"
        "  run         run the adaptive loop without a window",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", nargs="?", type=_path, metavar="FILE", help=_FILE_HELP)
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    return parser


def _examples() -> _Parser:
    return _Parser(prog="crafem examples", description="List the examples, one a line.")


def _info() -> _Parser:
    parser = _Parser(prog="crafem info", description="Say what is read from a file.")
    parser.add_argument("file", type=_path, metavar="FILE", help=_FILE_HELP)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    return parser


def _run() -> _Parser:
    from crafem_gui.figures.displays import DISPLAYS, FOLLOW_PHASE, LAYER_WORDS
    from solver_core.methods.table import METHODS
    from solver_core.runs.view import CutQuantity

    parser = _Parser(
        prog="crafem run",
        usage="crafem run (FILE | --example NAME) [options]",
        description="Run the adaptive loop without a window. Options override the project; "
        "a bare geometry gets Poisson with f = 1.",
    )
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", type=_path, metavar="FILE", help=_FILE_HELP)
    source.add_argument("--example", metavar="NAME", help="one of those that crafem examples lists")

    add = parser.add_argument_group("problem").add_argument
    add("--pde", choices=("poisson", "stokes"), help="another equation drops the project's data")
    for flag, text in _FORMULAS.items():
        add(flag, metavar="EXPR", help=text)
    curves = "whether curves stay their first polygons, or new vertices are put on them"
    add("--curves", choices=("polygon", "follow"), help=curves)
    add("--viscosity", type=float, metavar="X", help="ν of Stokes; 1 by default")
    methods = "crouzeix-raviart (the paper's), p1 for Poisson, or pressure-robust for Stokes"
    add("--method", choices=tuple(METHODS), metavar="NAME", help=methods)
    add("--indicator", choices=("weighted", "unweighted"), help="whether it weighs by A")
    add("--gamma", type=float, metavar="X", help="the weight of the data in the energy")

    add = parser.add_argument_group("marking").add_argument
    add("--strategy", choices=tuple(STRATEGIES), metavar="NAME", help=", ".join(STRATEGIES))
    add("--mu", type=float, metavar="X", help="of the two maximum strategies, in (0, 1]")
    add("--theta", type=float, metavar="X", help="of doerfler, in (0, 1]")

    stop = parser.add_argument_group(
        "stopping", "Whichever comes first. Any of these replaces the project's whole rule."
    )
    stop.add_argument("--max-dofs", type=_count, metavar="N", help="at N or more DOFs")
    stop.add_argument("--max-levels", type=_count, metavar="N", help="after N levels")
    add = stop.add_mutually_exclusive_group().add_argument
    add("--tol", type=float, metavar="X", help="when the estimator is at most X")
    text = "when the error is certainly at most X; 2%% is relative to the solution's norm"
    add("--tol-bound", type=_bound_tolerance, metavar="X", help=text)
    text = 'when the ± of a result is at most X, as in "flux top=1e-4" or "integral=0.01%%"'
    stop.add_argument("--tol-result", type=_accuracy, metavar="NAME=X", action="append", help=text)

    add = parser.add_argument_group("files", "Each --export may be repeated.").add_argument
    add("--out", type=_path, metavar="DIR", help="history.csv, quantities.csv, results.csv and VTU")
    add("--no-bound", action="store_true", help="skip the guaranteed bound and results.csv")
    add("--all-levels", action="store_true", help="every level in DIR, with series.pvd")
    for flag, text in _EXPORTS.items():
        add(flag, type=_path, metavar="FILE", action="append", default=[], help=text)
    text = "the last level along a line, as .csv or as a plot"
    words = ("X0,Y0,X1,Y1", "FILE")
    add("--export-line", nargs=2, metavar=words, action="append", default=[], help=text)
    text = f"what --export-line shows: {', '.join(get_args(CutQuantity))}"
    add("--line-quantity", choices=get_args(CutQuantity), metavar="NAME", help=text)
    text = "a point whose values go into the tables; may be repeated"
    add("--probe", type=_point, metavar="X,Y", action="append", default=[], help=text)

    add = parser.add_argument_group("figures").add_argument
    shown = [display.key for display in DISPLAYS if display is not FOLLOW_PHASE]
    text = f"in pictures of a level: {', '.join(shown)}; with any of +{', +'.join(LAYER_WORDS)}"
    text += "; +contours=20 or +contours-at=0,5,10 sets the levels"
    add("--show", metavar="NAME", help=text)
    add("--size", type=_size, metavar="WxH", help="in pixels, 96 to the inch")
    add("--font-size", type=_font_size, metavar="PT", help="in points; 10 by default")
    add("--font", choices=get_args(Font), help="serif suits LaTeX, and is the default for TikZ")
    add("--legend", choices=get_args(LegendPlace), help="auto is inside where it covers nothing")
    add(
        "--with-plot",
        action="store_true",
        default=None,
        help="the growing plot in animations and slides",
    )
    return parser


def _count(text: str) -> int:
    """100000, 100,000 or 1e5, but not 100.000, which may mean either of two numbers."""
    try:
        number = float(re.sub(r",(?=\d{3}(,|$))", "", text))
    except ValueError:
        number = 0.5
    if not number.is_integer() or re.fullmatch(r"\d+\.\d{3}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number such as 1000")
    return int(number)


def coordinates(text: str, form: str) -> list[float]:
    """As many numbers as `form` names."""
    try:
        numbers = [float(part) for part in re.sub(r"[()]", "", text).replace("−", "-").split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != form.count(",") + 1:
        raise InputError(f"{text.strip()!r} is not {form}: numbers, with commas between them.")
    return numbers


def _point(text: str) -> tuple[float, ...]:
    try:
        return tuple(coordinates(text, "X,Y"))
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None


def _bound_tolerance(text: str) -> tuple[float, str]:
    """The tolerance and the measure of a `Stop`."""
    number = text.strip().removesuffix("%")
    try:
        value = float(number)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 1e-3 or 2%") from None
    return (value / 100, "relative-bound") if "%" in text else (value, "guaranteed-bound")


def _accuracy(text: str) -> dict[str, Any]:
    """The fields of a `Stop` that "NAME=X" or "NAME=X%" sets."""
    name, _, number = (part.strip() for part in text.rpartition("="))
    if not name:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=X, such as 'integral=0.01%'")
    accuracy, _ = _bound_tolerance(number)
    unit = "relative" if "%" in number else "absolute"
    return {"quantity": name, "accuracy": accuracy, "accuracy_is": unit}


def _size(text: str) -> tuple[int, int]:
    if not (sides := re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 800x600")
    return int(sides[1]), int(sides[2])


def _font_size(text: str) -> float:
    least, most = FONT_SIZES
    if not re.fullmatch(r"\d+(\.\d*)?", text) or not least <= float(text) <= most:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from {least:g} to {most:g}")
    return float(text)


def _path(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("the name is empty")
    return Path(text)
