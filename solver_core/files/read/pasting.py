"""Corners from text that was copied out of a spreadsheet or an editor."""

from solver_core.domain.linework import corners_of
from solver_core.errors import InputError
from solver_core.files.read.table import read_table
from solver_core.values.arrays import Point
from solver_core.values.limits import MAX_COORDINATE, MAX_CORNERS, MAX_OUTLINE_BYTES, check_count


def corners_in(text: str) -> tuple[Point, ...]:
    """Parse corners from two columns of numbers, perhaps under a heading.

    A corner twice in a row counts once.
    """
    check_count(len(text), MAX_OUTLINE_BYTES, "characters")
    numbers = read_table("\n".join(text.splitlines())).numbers
    if numbers.shape[1] != 2:
        raise InputError(f"Copy two columns of numbers, x and y; there are {numbers.shape[1]}.")
    check_count(len(numbers), MAX_CORNERS, "corners")
    if not abs(numbers).max() <= MAX_COORDINATE:
        raise InputError(f"A coordinate can be at most {MAX_COORDINATE:g} in size.")
    return corners_of(numbers)
