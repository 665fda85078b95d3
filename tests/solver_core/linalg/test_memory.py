"""A loop hands the memory of one factor to the next, and keeps none once it has ended."""

import weakref

from solver_core import Phase, Stop, adaptive_loop, load_example
from solver_core.linalg.memory import FactorMemory


def test_a_loop_uses_memory_again_and_frees_it_for_the_bound_and_at_its_end(monkeypatch):
    lent, lend = [], FactorMemory.lend

    def watched(*arguments):
        array = lend(*arguments)
        lent.append((weakref.ref(array.base), bool(lent) and lent[-1][0]() is array.base))
        return array

    monkeypatch.setattr(FactorMemory, "lend", watched)
    example = load_example("l-shape")
    for level in adaptive_loop(example.mesh, example.problem, stop=Stop(max_levels=12)):
        if (level.index, level.phase) == (9, Phase.MARK):
            assert lent[-1][0]() is not None
            assert level.bound.value > 0 and lent[-1][0]() is None
    assert any(is_used_again for _, is_used_again in lent)
    assert lent[-1][0]() is None
