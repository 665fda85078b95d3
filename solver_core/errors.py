"""The failures that users read about. Each message is a whole sentence that names the cause."""


class CrafemError(Exception):
    """Base of every failure that is shown as a message and not as a traceback."""


class InputError(CrafemError, ValueError):
    """A file, domain, formula or setting cannot be used.

    `place` is the spot in the plane, `field` the setting at fault and `position` the offset of
    the mistake in its text, as far as each applies.
    """

    def __init__(
        self,
        message: str,
        *,
        place: tuple[float, float] | None = None,
        field: str | None = None,
        position: int | None = None,
    ) -> None:
        super().__init__(message)
        self.place = place
        self.field = field
        self.position = position


class SolverError(CrafemError):
    """The loop cannot go on. The levels before it remain valid."""


class OutputError(CrafemError):
    """A file could not be written. What was at its path before is still there."""


def point_text(point: tuple[float, float]) -> str:
    """Format a point for a message, with enough digits for survey coordinates."""
    return f"({point[0] + 0.0:.10g}, {point[1] + 0.0:.10g})"
