from crafem_gui.features.theory.typesetting import typeset


def test_variables_are_italic_and_a_formula_alone_is_displayed():
    shown, prose = typeset("`G_{k+1} < error^{2}`\nA bound on `v`", "#111111").split("</div>")[:2]
    assert "<i>G</i><sub><i>k</i>+1</sub> &lt; error<sup>2</sup>" in shown and "center" in shown
    assert "A bound on <nobr><i>v</i></nobr>" in prose and "center" not in prose
