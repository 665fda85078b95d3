"""The results of a level: their names, what they share, and the stop on one of them."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from solver_core import (
    Condition,
    Domain,
    InputError,
    Phase,
    Problem,
    Project,
    Shape,
    Stop,
    adaptive_loop,
    load_example,
    mesh_domain,
    open_file,
    record,
    results,
    save_project,
)
from solver_core.linalg import factorisation
from solver_core.results.intervals import pairs
from solver_core.results.quantities import discrete_series
from solver_core.results.table import NO_MEMORY, UNASKED, Results
from solver_core.runtime.cancel import Cancelled, cancellable
from tests.known_problems import channel, last_level
from tests.meshes import rectangle

SQUARE, CENTRE = load_example("square"), "u at 0.5 0.5"


def counted(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *it: calls.append(it) or original(*it))
    return calls


def test_each_row_has_a_guarantee_or_says_why_not():
    found = results(last_level(SQUARE.mesh, SQUARE.problem, 300), [(0.5, 0.5), (1, 0.3), (2, 2)])
    assert {name for name, result in found.items() if not result.guaranteed} == {
        *(f"flux {part}" for part in SQUARE.mesh.part_names),
        *("u at 1 0.3", "u at 2 2", "min", "max", "max gradient"),
    }
    assert all(result.guaranteed != bool(result.note) for result in found.values())
    assert found["flux bottom + right + top + left"].value == pytest.approx(1)
    assert np.isnan(found["u at 2 2"].value)
    assert found["max"].place == pytest.approx((0.5, 0.5), abs=0.01)


@pytest.mark.parametrize(
    "problem", [(SQUARE.mesh, SQUARE.problem), channel()], ids=["poisson", "stokes"]
)
def test_all_quantities_share_three_factors(monkeypatch, problem):
    level = last_level(*problem, 1_000)
    kinds = [
        counted(monkeypatch, factorisation, it) for it in ("Dense", "SuperLU", "order_unknowns")
    ]
    results(level, [(0.5, 0.5)])
    results(level, [(0.5, 0.5)])
    assert sum(map(len, kinds)) == 3


def test_hundreds_of_sides_wait_until_they_are_asked_for(monkeypatch):
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    shape = Shape(
        "add", np.column_stack([np.cos(angles), np.sin(angles)]), [f"s{k}" for k in range(200)]
    )
    level, solved = (
        last_level(mesh_domain(Domain([shape])), Problem(f="1"), 500),
        counted(monkeypatch, pairs.PairSolver, "__call__"),
    )
    found = results(level)
    assert len(solved) <= 5
    assert (found["flux s7"].plus_minus, found["flux s7"].note) == (None, UNASKED)
    (asked,) = results(level, names=["flux s7"]).values()
    assert abs(asked.value - np.sin(2 * np.pi / 200) / 2) <= asked.plus_minus
    assert results(level)["flux s7"] == asked


def test_a_level_that_is_too_large_for_the_memory_says_so(monkeypatch):
    level = last_level(SQUARE.mesh, SQUARE.problem, 300)
    with monkeypatch.context() as patch:
        patch.setattr(pairs, "_ALWAYS_FITTING", 0)
        patch.setattr(pairs, "_BYTES_PER_TRIANGLE", {1: 10**15})
        result = results(level)["integral"]
    assert (result.plus_minus, result.note) == (None, NO_MEMORY)
    assert results(level)["integral"].guaranteed


def test_a_cancelled_call_loses_nothing():
    expected = results(last_level(SQUARE.mesh, SQUARE.problem, 300), names=[CENTRE])[CENTRE]
    table = Results(last_level(SQUARE.mesh, SQUARE.problem, 300))
    for allowed in range(5):
        calls = itertools.count()
        with pytest.raises(Cancelled), cancellable(lambda c=calls, a=allowed: next(c) >= a):
            table[CENTRE]
    assert table[CENTRE].value == pytest.approx(expected.value, rel=1e-12)


def test_values_that_jump_leave_estimates_and_no_infinite_number():
    problem = Problem(conditions=[Condition("top", "dirichlet", "1")])
    with pytest.warns(UserWarning, match="jump"):
        found = results(last_level(rectangle(), problem, 5_000), [(0.5, 0.5), (1, 1)])
    for name in ("flux top", "gradient_norm_squared", "u at 1 1", "max", "max gradient"):
        assert found[name].plus_minus is None
        assert "jump" in found[name].note
    series = sum(8 / (k * np.pi * np.sinh(k * np.pi)) for k in range(1, 20, 2))
    for name, true in {CENTRE: 0.25, "integral": 0.25, "flux bottom": series}.items():
        assert not found[name].guaranteed
        assert abs(found[name].value - true) <= found[name].plus_minus < 1e-3


@pytest.mark.parametrize(("accuracy", "kind"), [(1e-5, "absolute"), (1e-4, "relative")])
def test_the_loop_stops_on_the_first_level_with_the_accuracy(accuracy, kind):
    stop = Stop(quantity=CENTRE, accuracy=accuracy, accuracy_is=kind)
    levels = [
        it for it in adaptive_loop(SQUARE.mesh, SQUARE.problem, stop=stop) if it.phase == Phase.MARK
    ]
    *_, before, last = (results(level, names=[CENTRE])[CENTRE] for level in levels)
    assert last.plus_minus <= accuracy * (0.07367 if kind == "relative" else 1) < before.plus_minus
    assert stop.reason(levels[-1]).startswith(f"“{CENTRE}” is {last}, guaranteed.")


def test_a_stop_says_so_if_only_the_printed_interval_is_wider_than_was_asked():
    *_, level = adaptive_loop(SQUARE.mesh, SQUARE.problem, stop=Stop(max_dofs=300))
    result = results(level, names=[CENTRE])[CENTRE]
    printed = float(str(result).partition("±")[2])
    assert result.plus_minus < printed
    tight, loose = (Stop(quantity=CENTRE, accuracy=it) for it in (result.plus_minus, printed))
    assert loose.reason(level) == f"“{CENTRE}” is {result}, guaranteed."
    assert tight.reason(level).endswith("The ± meets the accuracy before it is rounded up.")


def test_a_stop_on_a_quantity_with_no_accuracy_says_so():
    example, stop = load_example("l-shape"), Stop(quantity="max gradient", accuracy=0.1)
    *_, level = adaptive_loop(example.mesh, example.problem, stop=stop)
    assert "has no ± to stop on. The gradient is unbounded at (0, 0)" in stop.reason(level)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"quantity": "integral"}, "its quantity and accuracy"),
        ({"quantity": "integral", "accuracy": 0}, "must be positive"),
        ({"quantity": "flux tpo", "accuracy": 1}, "no quantity “flux tpo”. There are “flux top”"),
        ({"quantity": "flux top + top", "accuracy": 1}, "twice"),
        ({"quantity": "u at 1 nan", "accuracy": 1}, "no quantity"),
    ],
)
def test_a_faulty_stop_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        next(adaptive_loop(SQUARE.mesh, SQUARE.problem, stop=Stop(**fields)))


@pytest.mark.parametrize(
    "problem", [(SQUARE.mesh, SQUARE.problem), channel()], ids=["poisson", "stokes"]
)
def test_the_discrete_values_run_towards_the_results_and_are_saved(tmp_path, problem):
    stop, probes = Stop(max_dofs=10_000, quantity="max gradient", accuracy=1e-9), [(0.5, 0.5)]
    loop = adaptive_loop(*problem, stop=replace(stop, quantity=None, accuracy=None))
    run = record(loop, bound=False, probes=probes)
    save_project(
        Project(mesh=problem[0], problem=problem[1], run=run, stop=stop), tmp_path / "a.crafem"
    )
    opened = open_file(tmp_path / "a.crafem").project
    assert opened.stop == stop
    for name, result in results(run.level_at(-1), probes).items():
        series = discrete_series(name, run.equation, run.initial_mesh, opened.run.quantities)
        assert len(series) == len(run.rows)
        assert result.plus_minus is None or series[-1] == pytest.approx(
            result.value, rel=0.05, abs=0.02
        ), name
