import threading

import pytest

from solver_core.runtime.cancel import Cancelled, cancellable
from solver_core.runtime.parallel import over_ranges, parallel_map, side_by_side


def test_results_keep_their_order_also_when_calls_nest():
    def total(count):
        return sum(over_ranges(lambda start, stop: sum(range(start, stop)), count, 7))

    assert parallel_map(total, range(60)) == [n * (n - 1) // 2 for n in range(60)]


def test_work_stays_on_the_thread_that_can_be_cancelled():
    chores = []
    threads = {side_by_side(threading.get_ident, lambda: chores.append(1))[0] for _ in range(200)}
    assert threads == {threading.get_ident()} and len(chores) == 200


def test_the_failure_of_the_earliest_task_is_raised():
    def fail_from_five(task):
        if task >= 5:
            raise ValueError(task)

    with pytest.raises(ValueError, match=r"^5$"):
        parallel_map(fail_from_five, range(200))


def test_cancelling_ends_a_batch_early():
    done = []

    def work(task):
        done.append(sum(range(20_000)))

    with pytest.raises(Cancelled), cancellable(lambda: True):
        parallel_map(work, range(5_000))
    assert len(done) < 5_000
