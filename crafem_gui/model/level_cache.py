"""The levels of a run that were on show lately, so that going back to them costs nothing."""

from solver_core import Level

_MOST_LEVELS = 64
_MOST_TRIANGLES = 400_000


class LevelCache:
    """The latest level always stays, whatever its size."""

    def __init__(self) -> None:
        self._by_index: dict[int, Level] = {}

    def nearest(self, index: int) -> Level | None:
        """Return the cached level that is nearest to `index` and not after it."""
        return self._by_index.get(max((i for i in self._by_index if i <= index), default=-1))

    def add(self, level: Level) -> None:
        levels = self._by_index
        earlier = levels.pop(level.index, level)
        levels[level.index] = earlier if earlier.phase > level.phase else level
        while len(levels) > _MOST_LEVELS or (
            len(levels) > 1
            and sum(item.mesh.n_triangles for item in levels.values()) > _MOST_TRIANGLES
        ):
            del levels[next(iter(levels))]

    def drop_from(self, index: int) -> None:
        self._by_index = {i: level for i, level in self._by_index.items() if i < index}
