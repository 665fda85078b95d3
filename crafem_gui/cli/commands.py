"""One command, and its failure as one message and an exit code."""

import json
import os
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path

from crafem_gui.cli.arguments import parse
from crafem_gui.cli.terminal import say
from solver_core import CrafemError, InputError, SolverError
from solver_core.files.examples import list_examples
from solver_core.runtime.cancel import Cancelled

_FAILED, _BAD_INPUT = 1, 2
_Launch = Callable[[Path | None], int]
"""Shows the window with a file, and returns the exit code."""


def carry_out(words: Sequence[str], launch: _Launch, complain: Callable[[str], None]) -> int:
    """Do what the command line says, and return the exit code. Errors go to `complain`."""
    try:
        options = parse(words)
        if options.command is None:
            return _window(options, launch)
        {"examples": _examples, "info": _info, "run": _run}[options.command](options)
    except CrafemError as error:
        complain(str(error))
        return _FAILED if isinstance(error, SolverError) else _BAD_INPUT
    except MemoryError:
        complain("The memory ran out.")
        return _FAILED
    except Cancelled:
        raise KeyboardInterrupt from None
    return 0


def _window(options: Namespace, launch: _Launch) -> int:
    if options.version:
        from importlib.metadata import version

        say(f"CRAFEM {version('crafem')}")
        return 0
    if options.file is not None and not os.path.lexists(options.file):
        raise InputError(f"There is no file or command {options.file}. See crafem --help.")
    return launch(options.file)


def _examples(options: Namespace) -> None:
    examples = list_examples()
    width = max(len(example.name) for example in examples)
    for example in examples:
        say(f"{example.name:{width}}  {example.description}")


def _info(options: Namespace) -> None:
    from crafem_gui.cli.settings import open_with_mesh
    from solver_core.mesh.summary import summarise

    opened, mesh = open_with_mesh(options.file)
    facts = {
        "format": opened.format,
        **asdict(summarise(mesh)),
        "boundary_parts": mesh.part_names,
        "regions": mesh.region_names,
    }
    if options.json:
        say(json.dumps(facts | {"notices": opened.notices}, indent=2))
        return
    for name, value in facts.items():
        if isinstance(value, tuple):
            value = ", ".join(value[:20]) + (f", … ({len(value):,})" if len(value) > 20 else "")
        say(f"{name + ':':17}{value:{'.12g' if isinstance(value, float) else ''}}")


def _run(options: Namespace) -> None:
    from crafem_gui.cli.run import run_command

    run_command(options)
