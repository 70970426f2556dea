"""Figures of a cohort: the panel's ROC curves, and the QC runs' variation."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from warpdiff.arrays import Floats
from warpdiff.report.style import GREY, figure, legend, styles


def roc_curves(curves: pd.DataFrame) -> Figure:
    """``curves`` has the rows of ``roc.tsv`` for one contrast."""
    canvas, (axes,) = figure(width=4.8, height=4.2)
    looks = styles(curves["judged_on"])
    axes.plot([0, 1], [0, 1], color=GREY, linestyle=":")
    for name, look in looks.items():
        own = curves[curves["judged_on"] == name]
        band = own["false_rate"], own["true_rate_low"], own["true_rate_high"]
        axes.fill_between(*band, step="post", color=look["color"], alpha=0.15, linewidth=0)
        axes.step(own["false_rate"], own["true_rate"], where="post", **look)
    axes.set(xlabel="False positive rate", ylabel="True positive rate", aspect="equal")
    legend(canvas, looks)
    return canvas


def qc_variation(variation: Floats) -> Figure:
    """``variation`` is (2, feature): before and after the correction of drift."""
    canvas, (axes,) = figure(width=4.8)
    looks, shares = styles(["before", "after"]), np.linspace(0, 1, 200)
    for values, look in zip(variation, looks.values(), strict=True):
        axes.plot(100 * np.quantile(values, shares), 100 * shares, **look)
    widest = max(110 * np.quantile(variation, 0.97), 10)
    axes.set(
        xlabel="Variation in held-out QC runs (CV, %)",
        ylabel="Features below it (%)",
        xlim=(0, widest),
    )
    legend(canvas, looks)
    return canvas
