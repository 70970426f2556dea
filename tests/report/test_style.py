import numpy as np
import pytest

from warpdiff.model.sample import Sample
from warpdiff.report.components import components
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


def test_the_names_of_crowded_runs_do_not_cover_each_other():
    scores = np.random.default_rng(0).standard_cauchy((20, 2))
    samples = [Sample(f"subject number {k}", "a") for k in range(20)]
    canvas = components(scores, np.array([0.5, 0.2]), samples, styles(["a"]))
    canvas.draw_without_rendering()
    boxes = [text.get_window_extent() for text in canvas.axes[0].texts]
    assert 3 < len(boxes) < 20
    assert {box.count_overlaps(boxes) for box in boxes} == {1}


def test_sparse_times_leave_no_stripes():
    picture = Picture.blank([0, 1], [0, 100])
    picture.draw(np.array([0.5]), np.linspace(0, 100, 70)[None], np.ones((1, 70)))
    assert picture.values.any(axis=0).all()
