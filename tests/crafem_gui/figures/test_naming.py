import numpy as np

from crafem_gui.figures.chart import Axis, Chart, Series
from crafem_gui.figures.convergence import convergence_chart
from crafem_gui.figures.displays import marks_scene
from crafem_gui.figures.naming import as_chosen, named_parts
from solver_core.runs.figure_settings import FigureChoices, Renaming
from solver_core.runs.project import KeptRun
from tests.exported_runs import example_run


def labels(chart):
    return [series.label for series in chart.series]


def test_a_file_never_says_now_and_tells_namesakes_apart():
    run, kept = example_run(levels=5), example_run(levels=4)
    chart = convergence_chart(run, [KeptRun(run.label, 1, kept)], shown_level=1)
    plain = as_chosen(chart, FigureChoices("", numbers="hidden"))
    assert labels(plain) == [run.label, f"{run.label} (2)"] and plain.highlights == ()
    choices = FigureChoices("", hidden=(run.label,), names=(Renaming(f"{run.label} (2)", "old"),))
    assert labels(as_chosen(chart, choices)) == ["old" + labels(chart)[1].removeprefix(run.label)]


def test_a_label_never_passes_to_another_quantity():
    choices = FigureChoices("", y_label=Renaming("error", "‖e‖"))
    found = [as_chosen(Chart(y_axis=Axis(old)), choices).y_axis.label for old in ("error", "η")]
    assert found == ["‖e‖", "η"]


def test_the_unnamed_pieces_of_a_curve_go_with_it():
    x = np.arange(2.0)
    chart = Chart(tuple(Series(x, x, name) for name in ("u", "exact", "", "p")))
    assert labels(as_chosen(chart, FigureChoices("", hidden=("exact",)))) == ["u", "p"]


def test_the_choices_for_marks_hold_on_every_level():
    first, last = ((marks_scene(example_run().level_at(k)),) for k in (1, -1))
    rest, marked = (part.name for part in named_parts(first))
    (scene,) = as_chosen(last, FigureChoices("", hidden=(rest,), names=(Renaming(marked, "M"),)))
    assert [layer.label for layer in scene.layers] == [f"M ({example_run().rows[-1].marked})"]
