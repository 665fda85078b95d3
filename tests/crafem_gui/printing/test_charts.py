from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from crafem_gui.figures.chart import Axis, Chart, Series, Slope, Threshold
from crafem_gui.figures.legends import chart_entries
from crafem_gui.figures.placing import fitted_box, ornaments
from crafem_gui.printing.charts import draw_chart
from crafem_gui.printing.page import Page

DOFS = np.round(5 * 1.45 ** np.arange(28))
PAGES = [
    Page((380, 240)),
    Page((560, 440), 16),
    Page((1200, 300), 7),
    Page((321, 265), 8, legend="inside"),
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
    "twenty runs": runs(20),
    "long names": replace(
        runs(2), series=tuple(replace(s, label=4 * f"{s.label} ") for s in runs(2).series)
    ),
    "one point": runs(1, 1),
    "no point": runs(1, 0),
    "zeros": runs(2, size=0.0),
    "tiny": runs(2, size=1e-200),
    "constant": Chart((Series(DOFS, 0 * DOFS, "zero"),), Axis("x"), Axis("y"), title="Title"),
    "survey": Chart((Series(5e6 + DOFS / 1e4, 1e-7 * np.sin(DOFS)),)),
    "threshold": Chart(runs(1).series, y_axis=Axis(log=True), thresholds=(Threshold(0.1, "μ"),)),
}


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize("name", CHARTS)
def test_text_stays_on_the_page_and_clear_of_other_text_and_data(name, page):
    figure, chart = Figure(np.divide(page.size, 96), 96, layout="constrained"), CHARTS[name]
    canvas, ax = FigureCanvasAgg(figure), figure.add_subplot()
    layout = draw_chart(ax, chart, page.style, page.legend, may_grow=True)
    texts, renderer = [], canvas.get_renderer()
    renderer.draw_text = lambda *_, mtext, **__: texts.append(mtext)
    figure.draw(renderer)
    # The lines of a broken text are drawn one by one, without their artist.
    texts = [*filter(None, texts), *(t for t in figure.findobj(Text) if "\n" in t.get_text())]
    boxes = [(text.get_text(), text.get_window_extent(renderer).padded(-1)) for text in texts]
    assert boxes
    assert [text for text, box in boxes if figure.bbox.count_contains(box.corners()) < 4] == []
    assert [
        (a, b) for (a, first), (b, second) in combinations(boxes, 2) if first.overlaps(second)
    ] == []
    shown = "".join("".join(text.split()) for text, _ in boxes)
    assert all("".join(entry.label.split()) in shown for entry in chart_entries(chart))
    assert bool(layout.triangles) == (name.endswith("runs") or name in ("tiny", "long names"))
    for line in [t.line for t in chart.traces] + [
        chart.values(t.rings[0]) for t in layout.triangles
    ]:
        corners = ax.transData.transform(line)
        points = np.linspace(corners[:-1], corners[1:], 20).reshape(-1, 2)
        assert [text for text, box in boxes if box.count_contains(points)] == []
        assert ax.bbox.count_contains(points) == len(points)
        assert not (ax.get_legend() and ax.get_legend().get_window_extent().count_contains(points))


def test_the_triangle_has_the_slope_that_it_names():
    chart = runs(3)
    _, triangle, labels = ornaments(chart, fitted_box(chart), (300, 200), PAGES[0].style)
    x, y = chart.values(triangle.rings[0][:2]).T
    assert np.log(y[1] / y[0]) / np.log(x[1] / x[0]) == pytest.approx(-0.5)
    assert labels.texts == ("1/2", "1")
    assert (y < x**-0.5).all()
