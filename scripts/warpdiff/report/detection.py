"""Figures of the raw signal: the statistic over time and m/z, and one ion's traces."""

from collections.abc import Sequence

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from warpdiff.model.arrays import Floats
from warpdiff.model.contrast import Contrast
from warpdiff.model.filters import running, smooth
from warpdiff.report.style import GREY, Styles, draw_lines, figure, label, plain_figure
from warpdiff.signal.aligned import AlignedRuns


def statistic_map(
    values: Floats, extent: Sequence[float], contrast: Contrast, looks: Styles, channels: int
) -> Figure:
    """Draw the (m/z, time) statistic. Each value is a few pixels high, so that single ions show."""
    canvas, (axes,) = figure(height=4.8)
    reach = max(int(0.2 * len(values) / (extent[3] - extent[2])), 2) if channels else 2
    high, low = running(np.maximum, values, reach), running(np.minimum, values, reach)
    limit = float(np.clip(np.abs(values).max(), 4, 10))
    classes = contrast.classes
    first, second = (
        looks[classes[0]]["color"],
        "dimgrey" if classes[2:] else looks[classes[1]]["color"],
    )
    colours = LinearSegmentedColormap.from_list(
        "", [(0, second), (0.42, "white"), (0.58, "white"), (1, first)]
    )
    image = axes.imshow(
        np.where(high > -low, high, low),
        cmap=colours,
        vmin=-limit,
        vmax=limit,
        origin="lower",
        aspect="auto",
        extent=(extent[0], extent[1], extent[2], extent[3]),
        interpolation="nearest",
    )
    canvas.colorbar(
        image, extend="both", label=f"t, positive if {label(contrast.direction(classes[0]))}"
    )
    axes.set(xlabel="Aligned retention time (s)", ylabel="m/z (Th)")
    if channels:
        axes.set(
            ylabel="Channel (number)",
            ylim=(0.5, channels + 0.5),
            yticks=range(1, channels + 1, 1 + channels // 12),
        )
    return canvas


def ion_traces(
    study: AlignedRuns,
    shown: Sequence[int],
    classes: Sequence[str],
    looks: Styles,
    mz: float,
    region: tuple[float, float],
) -> Figure:
    """Draw one ion around ``region`` in the ``shown`` runs, before and after their warps.

    ``classes`` are those of the shown runs.
    """
    sigma = study.peak_width / study.interval / 16
    margin = 2 * study.peak_width
    warps = [study.warps[k] for k in shown]
    signals = []
    for k in shown:
        run = study.runs[k]
        signals.append((run.rt, smooth(run.trace(run.near(mz)), sigma) * study.scales[k]))
    canvas, (before, after) = plain_figure(looks, columns=2, rows=1, height=2.0)
    own = np.array([warp.inverse(region) for warp in warps])
    start, end = min(own.min(), region[0]) - margin, max(own.max(), region[1]) + margin
    moved = [(warp(rt), signal) for (rt, signal), warp in zip(signals, warps, strict=True)]
    for axes, whole in ((before, signals), (after, moved)):
        lines = [np.c_[rt, signal][(rt >= start) & (rt <= end)] for rt, signal in whole]
        draw_lines(axes, lines, classes, looks, linewidth=0.9, alpha=0.85)
    highest = max(
        signal[(rt >= first) & (rt <= last)].max(initial=0)
        for (rt, signal), (first, last) in zip(signals, own, strict=True)
    )
    after.axvspan(*region, color=GREY, alpha=0.15, linewidth=0)
    before.set(
        title="Before alignment", xlabel="Retention time (s)", ylabel="Signal (detector units)"
    )
    after.set(
        title="After alignment",
        xlabel="Aligned retention time (s)",
        ylim=np.array([-0.04, 1.15]) * (highest or 1),
    )
    return canvas
