"""Figures of the alignment."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from warpdiff.model.arrays import Floats
from warpdiff.model.runs import BinnedRun, MzDrift
from warpdiff.model.warp import Warp
from warpdiff.report.colours import COLOURS
from warpdiff.report.style import GREY, Styles, draw_lines, figure, legend, plain_figure, styles


def traces(
    signals: Sequence[tuple[Floats, Floats]],
    warps: Sequence[Warp],
    classes: Sequence[str],
    looks: Styles,
    unit: str,
) -> Figure:
    """Draw each run's (rt, signal) before and after its warp."""
    canvas, (before, after) = plain_figure(looks, columns=1, rows=2, height=4.2)
    moved = [(warp(rt), signal) for (rt, signal), warp in zip(signals, warps, strict=True)]
    for axes, lines in ((before, signals), (after, moved)):
        draw_lines(
            axes, list(map(np.column_stack, lines)), classes, looks, linewidth=0.7, alpha=0.8
        )
    for axes, title in ((before, "Before alignment"), (after, "After alignment")):
        axes.set_title(title, loc="center", y=1)  # clear of the axis's exponent
        axes.set_ylabel(unit)
    after.set_xlabel("Retention time (s)")
    return canvas


def shifts(warps: Sequence[Warp], classes: Sequence[str], looks: Styles) -> Figure:
    canvas, (axes,) = figure(width=4.8)
    for warp, name in zip(warps, classes, strict=True):
        axes.plot(warp.rt, warp.aligned - warp.rt, linewidth=0.9, **looks[name])
    axes.set(xlabel="Retention time in the run (s)", ylabel="Shift to common time (s)")
    legend(canvas, looks)
    return canvas


def mass_errors(table: pd.DataFrame) -> Figure:
    """Draw the rows of ``mass_errors.tsv``: each known ion's error, and the curve through them."""
    canvas, (axes,) = figure(width=5.2)
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.plot(table["mz"], table["error"], "o", color=GREY, markersize=3)
    axes.plot(table["mz"], table["correction"], color=COLOURS[1])
    axes.set(xlabel="Measured m/z", ylabel=f"Measured less known m/z ({table['error_unit'][0]})")
    return canvas


def calibration(runs: Sequence[BinnedRun], classes: Sequence[str], looks: Styles) -> Figure:
    """Draw each run's m/z error along time, and along m/z."""
    canvas, (by_time, by_mz) = figure(columns=2, height=3, sharey=True)
    for run, name in zip(runs, classes, strict=True):
        drift = run.drift or MzDrift(np.zeros(len(run.rt)), run.run.index[[0, -1]], np.zeros(2))
        offset = 1e6 * (1 / run.calibration - 1)
        by_time.plot(run.rt, offset + drift.by_scan, linewidth=0.9, **looks[name])
        by_mz.plot(drift.knots, offset + drift.by_mz, linewidth=0.9, **looks[name])
    by_time.set(xlabel="Retention time in the run (s)", ylabel="m/z error (ppm)")
    by_mz.set(xlabel="m/z (Th)")
    legend(canvas, looks)
    return canvas


def tvd_curve(time_width: Floats, mz_width: Floats, tvd: Floats) -> Figure:
    canvas, (axes,) = figure(width=4.8)
    names = {width: f"{width:g} m/z bin{'s' * int(width > 1)}" for width in np.unique(mz_width)}
    looks = styles(names.values())
    for width, name in names.items():
        axes.plot(time_width[mz_width == width], tvd[mz_width == width], marker=".", **looks[name])
    best = tvd.argmin()
    axes.plot(time_width[best], tvd[best], "o", markersize=11, fillstyle="none", color="black")
    axes.set(xlabel="Length of the Hamming filter (s)", ylabel="Total variation distance (0 to 1)")
    legend(canvas, looks)
    return canvas
