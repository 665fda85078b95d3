"""Whether another Python computes what this one does."""

import csv
import sys

import pytest

from tests.platforms.pythons import Python

THIS_PYTHON = Python((sys.executable,))
# A first run would else solve with SuperLU, while our Cholesky factorisation is being compiled.
CRAFEM = """
from crafem_gui.__main__ import main
from solver_core.linalg import factorisation

factorisation.is_cholesky_compiled = lambda: True
raise SystemExit(main())
"""


def assert_same_run(python, folder, *options):
    """Both must find the same counts on each level, and the same values up to rounding."""
    for name, each in (("here", THIS_PYTHON), ("there", python)):
        each.run("-c", CRAFEM, "run", *options, "--out", name, folder=folder)
    for table in ("history.csv", "quantities.csv"):
        here, there = (_rows(folder / name / table) for name in ("here", "there"))
        assert len(here) == len(there) > 3
        for ours, theirs in zip(here, there, strict=True):
            assert theirs == {key: _up_to_rounding(value) for key, value in ours.items()}


def _up_to_rounding(value):
    return value if isinstance(value, str) else pytest.approx(value, rel=1e-9, abs=1e-11)


def _rows(path):
    rows = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    return [{key: _value(text) for key, text in row.items() if key != "seconds"} for row in rows]


def _value(text):
    try:
        return float(text)
    except ValueError:
        return text
