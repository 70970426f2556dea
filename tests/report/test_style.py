import numpy as np
import pytest

from warpdiff.report.style import figure, legend, save, styles
from warpdiff.welch.whole_signal import Picture


def test_log_ticks_are_plain_numbers(tmp_path):
    canvas, [axes] = figure()
    axes.loglog([0.1, 100], [0.4, 6])
    save(canvas, tmp_path / "a.png")
    assert {"0.1", "1", "10", "100"} <= {tick.get_text() for tick in axes.get_xticklabels()}
    assert not any("$" in tick.get_text() for tick in axes.get_yticklabels(which="both"))


@pytest.mark.parametrize("name", ["c", "a class with a long name, number "])
def test_a_legend_of_nine_classes_fits(name):
    canvas, _ = figure(width=4.8)
    legend(canvas, styles(f"{name}{n}" for n in range(9)))
    canvas.draw_without_rendering()
    box = canvas.legends[0].get_window_extent()
    assert 0 <= box.x0 < box.x1 <= canvas.bbox.width


def test_sparse_times_leave_no_stripes():
    picture = Picture.blank([0, 1], [0, 100])
    picture.draw(np.array([0.5]), np.linspace(0, 100, 70)[None], np.ones((1, 70)))
    assert picture.values.any(axis=0).all()
