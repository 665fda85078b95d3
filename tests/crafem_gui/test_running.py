from solver_core import Phase


def test_space_shows_each_phase(user):
    assert "l-shape" in user.window.windowTitle() and "CRAFEM" in user.window.windowTitle()
    for phase in list(Phase)[1:]:
        assert user.press("Space").level.phase == phase
    user.type("μ", "0.3").choose("Show", "Mesh").menu("run.level").click("run.toggle")
    assert user.level.dofs >= 50_000
