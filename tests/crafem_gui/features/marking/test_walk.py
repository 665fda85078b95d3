from solver_core import Phase, Problem, Strategy
from solver_core.mark.strategies import mark


def test_the_walk_goes_line_by_line_and_on_to_refine(user, screen):
    user.press("Ctrl+M")
    assert user.level.phase == Phase.MARK and user.bench.workspace.tab == "marking"
    assert screen.sentence.startswith("All 13 edges are candidates")
    user.press("Space")
    assert screen.algorithm.startswith("select S ∈ C") and len(screen.edges("ref’d(S)")) == 3
    user.press("Space")
    assert screen.sentence == "Accepted: S and what it forces add 15.1, which reaches μĒ² = 7.56."
    user.click("Step on in the loop")
    assert screen.algorithm.endswith("candidates C: 10; marked M: 1; covered M̃: 3")
    assert screen.edges("marked") == {user.level.marks.marked[0]}
    user.press("PgUp")
    assert screen.algorithm.startswith("if ") and screen.edges("marked") == set()
    user.click("Next accepted")
    assert "Earlier marks cover 6.16, but the rest, 8.97, still" in screen.sentence
    user.press("Space", "Space", "Space")
    assert "sum to 9.39, but earlier marks already cover 6.16. The rest, 3.23," in screen.sentence
    assert [len(series.x) for series in screen.chart.series] == [13, 1, 2, 2]
    user.click("Finish")
    assert screen.edges("marked") == set(user.level.marks.marked)
    user.press("Space")
    assert user.level.phase == Phase.REFINE and user.bench.canvas.mode is None
    user.press("Ctrl+M", "Space", "Space")
    assert user.level.index == 1 and screen.sentence.startswith("Accepted")
    user.click("Start of the loop").press("PgUp")
    assert user.level.phase == Phase.ESTIMATE and screen.layer("S adds") is None


def test_a_lower_mu_turns_the_verdict_on_show(user, screen):
    user.press("Ctrl+M", *["Space"] * 8)
    assert screen.sentence.startswith("Rejected") and "3.23" in screen.sentence
    user.type("μ", "0.2")
    assert screen.sentence.startswith("Accepted") and "3.23" in screen.sentence


def test_every_order_and_mu_end_in_the_marks_of_a_plain_run(user, screen):
    user.press("Ctrl+L", "Ctrl+L", "Ctrl+L").press("Ctrl+M").click("Finish")
    level, results = user.level, set()
    for change, strategy in (
        (lambda: user.choose("Order", "By index"), Strategy(order="index")),
        (lambda: user.choose("Order", "At random"), Strategy(order="random")),
        (lambda: user.type("Seed", "7"), Strategy(order="random", seed=7)),
        (lambda: user.type("μ", "0.2"), Strategy(mu=0.2, order="random", seed=7)),
    ):
        change()
        expected = set(mark(level.mesh, level.estimate, strategy).marked)
        assert screen.edges("marked") == set(user.level.marks.marked) == expected
        results.add(frozenset(expected))
    assert len(results) == 4


def test_play_runs_to_the_end_and_the_view_follows_and_returns(user, screen):
    view = user.bench.canvas.view
    user.press("Ctrl+M").choose("Speed", "Very fast").click("Line by line")
    user.click("Play", wait=False).wait_until(lambda: "No candidate is left" in screen.sentence)
    assert not user.settle().find("Play").isChecked()
    user.press(*["Ctrl+L"] * 6).press("Ctrl+M").click("Next accepted")
    assert view.viewport.width < view.scene.home.width
    for edge in screen.edges("S adds"):
        assert view.rect().contains(view.to_screen(tuple(screen.middle(edge))).toPoint())
    assert user.click("Follow").bench.canvas.view.viewport == view.scene.home
    assert user.click("Follow").press("Escape").bench.canvas.view.viewport == view.scene.home


def test_the_walk_leaves_other_marks_alone_and_ends_with_its_level(user, screen):
    user.choose("Strategy", "Uniform").press("Ctrl+M").click("Finish")
    assert "keeps its own marks (Uniform)" in screen.sentence
    assert (len(screen.edges("marked")), len(user.level.marks.marked)) == (2, 13)
    user.bench.document.set_problem(Problem(f="0"))
    assert user.settle().bench.canvas.mode is None
    user.press("Ctrl+M")
    assert user.bench.canvas.mode is None and "nothing to mark" in user.texts()


def test_a_clicker_alone_leads_through_a_short_marking(user, screen):
    user.bench.appearance.set_large(True)
    user.settle().press("PgDown").press("PgDown").press("PgDown")
    said = []
    while user.level.phase == Phase.MARK:
        said.append(screen.sentence)
        user.press("PgDown")
    assert sum(text.startswith(("Accepted", "Rejected")) for text in said) == 10
    assert user.level.phase == Phase.REFINE and user.bench.workspace.tab == "levels"
    for text in reversed(said):
        user.press("PgUp")
        assert screen.sentence == text
    assert user.press("PgUp").level.phase == Phase.ESTIMATE
    user.press(*["Ctrl+L"] * 4).press("PgUp").press("PgDown")
    assert (user.level.index, user.level.phase, user.bench.canvas.mode) == (3, Phase.MARK, None)
