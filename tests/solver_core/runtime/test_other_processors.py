"""Processors round differently. That may change last digits, but no mesh and no saved work."""

import json
from dataclasses import replace

import numpy as np
import pytest

import solver_core as crafem
from solver_core import Phase, Stop, Strategy, adaptive_loop, load_example, record
from solver_core.estimate.accumulation import accumulate
from solver_core.loop import resume_loop
from solver_core.mark.strategies import mark
from solver_core.runs.comparison import has_same_curve

STRATEGIES = [Strategy(), Strategy(mu=1), Strategy("maximum", mu=1), Strategy("doerfler")]


@pytest.mark.parametrize("strategy", STRATEGIES, ids=lambda strategy: strategy.label)
def test_rounding_decides_no_tie_on_the_symmetric_square(strategy):
    example, rng = load_example("square"), np.random.default_rng(0)
    for level in adaptive_loop(example.mesh, example.problem, strategy, Stop(max_levels=12)):
        if level.phase == Phase.MARK:
            noisy = level.estimate.indicator_squared * rng.normal(1, 1e-13, level.mesh.n_edges)
            estimate = replace(
                level.estimate,
                indicator_squared=noisy,
                accumulated_squared=accumulate(level.mesh, noisy),
            )
            assert np.array_equal(mark(level.mesh, estimate, strategy).marked, level.marks.marked)
    assert level.index == 11


@pytest.mark.parametrize("name", ["square", "stokes-l-shape"])
def test_a_project_with_other_last_digits_opens_and_goes_on(tmp_path, name):
    example, path = load_example(name), tmp_path / "a.crafem"
    short, long = (
        record(adaptive_loop(example.mesh, example.problem, stop=Stop(max_levels=levels)))
        for levels in (4, 7)
    )
    crafem.save_project(replace(example, run=short), path)
    data = json.loads(path.read_bytes())
    for row in data["run"]["rows"]:
        row.update({key: np.nextafter(v, 9e9) for key, v in row.items() if type(v) is float})
    path.write_text(json.dumps(data))

    opened = crafem.open_file(path)
    run = opened.project.run
    assert opened.notices == ()
    assert run.rows != short.rows and has_same_curve(run, short)
    for level in resume_loop(run.level_at(-1), Strategy(), Stop(max_levels=7)):
        run = run.with_level(level)
    assert has_same_curve(run, long) and not has_same_curve(run, short)
    assert [row.energy for row in run.rows] == pytest.approx([r.energy for r in long.rows], 1e-10)
