import numpy as np
import pytest
from PIL import Image, ImageSequence

from crafem_gui.figures.displays import answer_scenes
from crafem_gui.figures.frames import level_frames
from crafem_gui.printing.animation import save_animation
from crafem_gui.printing.page import Page
from solver_core.errors import InputError
from solver_core.runtime.cancel import Cancelled, cancellable
from tests.exported_runs import example_run

PAGE = Page((321, 243))


def frames(progress=lambda share: None):
    return level_frames(example_run(), answer_scenes, progress)


def pixels(image):
    return np.asarray(image.convert("RGB")).astype(int)


def test_the_gif_shows_the_png_frames_on_pure_white(tmp_path):
    save_animation(frames(), tmp_path / "a.gif", PAGE, 0.25)
    assert "a_0000.png to a_0003.png" in save_animation(frames(), tmp_path / "a.png", PAGE)
    with Image.open(tmp_path / "a.gif") as film:
        assert film.info["loop"] == 0
        shown = [(pixels(frame), frame.info["duration"]) for frame in ImageSequence.Iterator(film)]
    assert [duration for _, duration in shown] == [250, 250, 250, 2000]
    for index, (found, _) in enumerate(shown):
        with Image.open(tmp_path / f"a_000{index}.png") as image:
            exact = pixels(image)
        assert (found[(exact == 255).all(axis=2)] == 255).all()
        assert np.abs(found - exact).max() < 24
    assert np.abs(shown[0][0] - shown[1][0]).max() > 100


def test_a_trimmed_film_keeps_its_mesh_in_place_from_the_first_frame(tmp_path):
    save_animation([next(frames())] * 2, tmp_path / "a.png", Page((700, 300), trim=True))
    with Image.open(tmp_path / "a_0000.png") as first, Image.open(tmp_path / "a_0001.png") as then:
        assert first.width < 450 and np.array_equal(pixels(first), pixels(then))


def test_equal_frames_each_keep_their_time(tmp_path):
    save_animation([next(frames())] * 3, tmp_path / "a.gif", PAGE)
    with Image.open(tmp_path / "a.gif") as film:
        assert film.n_frames == 3


def test_frames_replace_those_of_the_same_export_and_no_others(tmp_path):
    (tmp_path / "a_0007.png").write_text("mine")
    assert "a-2_0000.png to a-2_0003.png" in save_animation(frames(), tmp_path / "a.png", PAGE)
    assert "earlier export" in save_animation([next(frames())], tmp_path / "a.png", PAGE)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a-2_0000.png", "a_0007.png"]
    assert (tmp_path / "a_0007.png").read_text() == "mine"


@pytest.mark.parametrize("name", ["a.gif", "a.png"])
def test_nothing_is_written_when_cancelled_midway_or_empty(tmp_path, name):
    shares = []
    with cancellable(lambda: len(shares) > 1), pytest.raises(Cancelled):
        save_animation(frames(shares.append), tmp_path / name, PAGE)
    with pytest.raises(InputError, match="no frame"):
        save_animation([], tmp_path / name, PAGE)
    assert list(tmp_path.iterdir()) == []
