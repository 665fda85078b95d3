from contextlib import nullcontext
from itertools import combinations

import numpy as np
import pytest

from crafem_gui.figures.canvas import Box
from crafem_gui.figures.chart import Axis, Chart, Series, Slope, Threshold
from crafem_gui.figures.chart_layout import lay_out
from crafem_gui.figures.chart_painter import paint_chart
from crafem_gui.figures.lettering import text_width
from crafem_gui.figures.theme import LIGHT, Style

pytestmark = pytest.mark.usefixtures("qapp")

DOFS = np.round(5 * 1.45 ** np.arange(28))
PAGES = [
    (Box(0, 0, 380, 240), Style()),
    (Box(0, 0, 380, 240), Style(LIGHT, 16, 1.6)),
    (Box(0, 0, 560, 440), Style(LIGHT, 16, 1.6)),
    (Box(0, 0, 1200, 300), Style(LIGHT, 7)),
]


def runs(count, levels=28, size=1.0):
    x = DOFS[:levels]
    series = tuple(
        Series(x, size * (1 + k) * x**-0.5, f"modified maximum, μ = 0.{k + 1}", marker="circle")
        for k in range(count)
    )
    axes = Axis("DOFs", log=True), Axis("error", log=True)
    return Chart(series, *axes, slopes=(Slope(),), hint="Nothing yet.")


CHARTS = {
    "three runs": runs(3),
    "eight runs": runs(8),
    "forty runs": runs(40),
    "one point": runs(1, 1),
    "no point": runs(1, 0),
    "zeros": runs(2, size=0.0),
    "tiny": runs(2, size=1e-200),
    "constant": Chart((Series(DOFS, 0 * DOFS, "zero"),), Axis("x"), Axis("y"), title="Title"),
    "survey": Chart((Series(5e6 + DOFS / 1e4, 1e-7 * np.sin(DOFS)),)),
    "threshold": Chart(runs(1).series, y_axis=Axis(log=True), thresholds=(Threshold(0.1, "μ"),)),
}


class TextBoxes:
    """A canvas that notes where text goes."""

    def __init__(self, style):
        self.style, self.boxes = style, []

    def text(self, at, text, colour="text", align="centre", *, size=1.0, upright=False):
        em = size * self.style.em
        width, (x, y) = text_width(text, em), at
        x -= width * {"left": 0, "centre": 0.5, "right": 1}[align]
        box = Box(x, y - em / 2, x + width, y + em / 2)
        if upright:
            box = Box(at[0] - em / 2, y - width / 2, at[0] + em / 2, y + width / 2)
        if text:
            self.boxes.append((text, box))

    def __getattr__(self, name):
        return lambda *args, **kwargs: nullcontext()


@pytest.mark.parametrize(("page", "style"), PAGES)
@pytest.mark.parametrize("name", CHARTS)
def test_text_stays_on_the_page_and_clear_of_other_text_and_data(name, page, style):
    canvas, layout = TextBoxes(style), lay_out(CHARTS[name], page, style)
    paint_chart(canvas, CHARTS[name], layout, page)
    assert len(canvas.boxes) >= 3
    assert [text for text, box in canvas.boxes if not page.holds(box.corners).all()] == []
    pairs = combinations(canvas.boxes, 2)
    assert [(a, b) for (a, first), (b, second) in pairs if first.meets(second)] == []
    for curve in layout.curves:
        assert layout.plot.holds(curve.line).all()
        assert not layout.legend_box.holds(curve.line).any()


def test_eight_runs_are_told_apart_in_a_small_panel():
    page, style = PAGES[0]
    canvas, layout = TextBoxes(style), lay_out(runs(8), page, style)
    paint_chart(canvas, runs(8), layout, page)
    assert [text[-7:] for text, _ in canvas.boxes[-8:]] == [f"μ = 0.{k}" for k in range(1, 9)]
    assert layout.plot.height > 0.4 * page.height


def test_a_legend_says_how_many_it_leaves_out():
    entries = lay_out(runs(40), *PAGES[0]).legend.entries
    assert entries[-1].label == f"{41 - len(entries)} more"


@pytest.mark.parametrize(("page", "style"), [PAGES[0], *PAGES[2:]])
def test_the_triangle_has_the_slope_that_it_names(page, style):
    layout = lay_out(runs(3), page, style)
    (triangle,) = layout.triangles
    x, y = layout.x.values(triangle.corners[:2, 0]), layout.y.values(triangle.corners[:2, 1])
    assert np.log(y[1] / y[0]) / np.log(x[1] / x[0]) == pytest.approx(-0.5)
    assert [text for _, text in triangle.labels] == ["1/2", "1"]
    assert (y < x**-0.5).all()


def test_a_long_series_is_thinned_but_keeps_its_spike():
    y = np.zeros(200_000)
    y[123_456] = 1
    layout = lay_out(Chart((Series(np.arange(200_000.0), y),)), *PAGES[0])
    (curve,) = layout.curves
    assert len(curve.line) < 2_000
    assert layout.y.values(curve.line[:, 1]).max() == pytest.approx(1)
    assert layout.nearest(layout.point(0, 123_456), 5) == (0, 123_456)
