"""Figures of the test and its candidates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from warpdiff.arrays import Floats
from warpdiff.contrast import Contrast
from warpdiff.filters import running
from warpdiff.report.style import GREY, Styles, draw_lines, figure, label, legend, plain_figure
from warpdiff.warp import Warp

_MARKERS = "os^DvP"


def statistic_map(
    values: Floats, extent: Sequence[float], contrast: Contrast, looks: Styles, channels: int
) -> Figure:
    """``values`` is (m/z, time). Each is drawn a few pixels high, or single ions would not show."""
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
    canvas.colorbar(image, extend="both", label=f"t, positive if up in {label(classes[0])}")
    axes.set(xlabel="Aligned retention time (s)", ylabel="m/z (Th)")
    if channels:
        axes.set(
            ylabel="Channel (number)",
            ylim=(0.5, channels + 0.5),
            yticks=range(1, channels + 1, 1 + channels // 12),
        )
    return canvas


def volcano(
    candidates: pd.DataFrame, contrast: Contrast, threshold: float, looks: Styles
) -> Figure:
    canvas, (axes,) = figure(width=4.8, height=3.8)
    draw_volcano(canvas, axes, candidates, contrast, threshold, looks)
    return canvas


def draw_volcano(
    canvas: Figure,
    axes: Axes,
    candidates: pd.DataFrame,
    contrast: Contrast,
    threshold: float,
    looks: Styles,
) -> None:
    called = candidates["q_value"] <= threshold
    groups = {"not called": (~called, GREY)}
    groups |= {
        f"up in {n}": (called & (candidates["up_in"] == n), looks[n]["color"])
        for n in contrast.classes
    }
    for rows, colour in groups.values():
        axes.scatter(
            candidates["log2_fold_change"][rows],
            candidates["score"][rows],
            12,
            colour,
            linewidths=0,
        )
    axes.set(
        xlabel=f"log2 fold change, {label(contrast.ratio)}",
        ylabel="Score (|t|)",
    )
    legend(
        canvas,
        {name: {"color": c, "marker": ".", "linestyle": ""} for name, (_, c) in groups.items()},
    )


def components(pca: pd.DataFrame, classes: Sequence[str], looks: Styles) -> Figure:
    """``pca`` has the rows of ``pca.tsv`` for one contrast."""
    canvas, (axes,) = figure(width=4.8, height=3.8)
    x, y = (pca[pca["component"] == number] for number in (1, 2))
    marks = {
        name: {"color": look["color"], "marker": _MARKERS[n % len(_MARKERS)], "linestyle": ""}
        for n, (name, look) in enumerate(looks.items())
    }
    for across, up, sample, name in zip(x["score"], y["score"], x["sample"], classes, strict=True):
        axes.plot(across, up, **marks[name])
        if len(classes) <= 24:
            axes.annotate(
                label(sample), (across, up), (4, 3), textcoords="offset points", fontsize=6
            )
    xlabel, ylabel = (
        f"PC {n} ({100 * c['variance_share'].iloc[0]:.0f} % of variance)"
        for n, c in ((1, x), (2, y))
    )
    axes.set(xlabel=xlabel, ylabel=ylabel)
    axes.margins(0.15)
    legend(canvas, marks)
    return canvas


def ion_traces(
    signals: Sequence[tuple[Floats, Floats]],
    warps: Sequence[Warp],
    classes: Sequence[str],
    looks: Styles,
    region: tuple[float, float],
    margin: float,
) -> Figure:
    """One ion's (rt, intensity) in each run around ``region``, before and after the warps."""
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
