"""Figures of a cohort: the panel's ROC curves, and the QC runs' variation."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from warpdiff.model.arrays import Floats
from warpdiff.report.style import GREY, Drawings, Styles, figure, legend, styles


def roc_drawing(curves: pd.DataFrame, scores: pd.DataFrame, contrast: str) -> Drawings:
    """Return how to draw a contrast's ROC curves, if it has a panel."""
    curves, scores = (each[each["contrast"] == contrast] for each in (curves, scores))
    return {"roc": partial(roc_curves, curves, scores)} if len(curves) else {}


def roc_curves(curves: pd.DataFrame, scores: pd.DataFrame) -> Figure:
    """Draw one contrast's rows of ``roc.tsv``, with its ``scores`` from ``panel_scores.tsv``."""
    canvas, (axes,) = figure(width=4.8, height=4.6)
    looks = styles(curves["judged_on"])
    axes.plot([0, 1], [0, 1], color=GREY, linestyle=":")
    for name, look in looks.items():
        own = curves[curves["judged_on"] == name]
        band = own["false_rate"], own["true_rate_low"], own["true_rate_high"]
        axes.fill_between(*band, color=look["color"], alpha=0.15, linewidth=0)
        axes.plot([0, *own["false_rate"]], [0, *own["true_rate"]], **look)
    axes.set(xlabel="False positive rate", ylabel="True positive rate", aspect="equal")
    form = "{judged_on}, AUC {auc:.2f} ({auc_low:.2f}\u2013{auc_high:.2f})"
    texts = [form.format_map(row) for _, row in scores.iterrows()]
    legend(canvas, dict(zip(texts, looks.values(), strict=True)))
    return canvas


def qc_variation(variation: Floats, colour: str) -> Figure:
    """Draw the (2, feature) variation in the QC runs, before and after the correction of drift.

    ``colour`` is the one that the QC runs have in the other figures.
    """
    canvas, (axes,) = figure(width=4.8)
    looks: Styles = {"before": {"color": colour, "linestyle": ":"}, "after": {"color": colour}}
    shares = np.linspace(0, 1, 200)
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
