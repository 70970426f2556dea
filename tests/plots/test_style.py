from warpdiff.plots.style import figure, save


def test_log_ticks_are_plain_numbers(tmp_path):
    canvas, [axes] = figure()
    axes.loglog([0.1, 100], [0.4, 6])
    save(canvas, tmp_path / "a.png")
    assert {"0.1", "1", "10", "100"} <= {tick.get_text() for tick in axes.get_xticklabels()}
    assert not any("$" in tick.get_text() for tick in axes.get_yticklabels(which="both"))
