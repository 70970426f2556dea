"""Figures of peak matching, protein tests and abundance."""

import pandas as pd
from matplotlib.figure import Figure

from warpdiff.model.contrast import Contrast
from warpdiff.report.colours import COLOURS
from warpdiff.report.markers import draw_volcano
from warpdiff.report.style import GREY, Styles, figure, legend, styles
from warpdiff.results.catalogue import Catalogue


def matching(curve: pd.DataFrame) -> Figure:
    canvas, (by_window, together) = figure(columns=2)
    names = {
        "precision": "precision",
        "recall": "recall",
        "recall_with_wrong": "recall, counting wrong matches",
    }
    looks = styles(names.values())
    for column, name in names.items():
        by_window.plot(curve["window"], curve[column], **looks[name])
    chosen = curve[curve["chosen"] == "true"]
    for window in chosen["window"]:
        by_window.axvline(window, color=GREY, linestyle=":")
    by_window.set(xscale="log", xlabel="Time window (s)", ylabel="Share of held-out ions")
    together.plot(curve["recall"], curve["precision"], color="black")
    together.plot(chosen["recall"], chosen["precision"], "o", color="black", fillstyle="none")
    together.set(
        xlabel="Recall (fraction of held-out ions)", ylabel="Precision (fraction of matches)"
    )
    legend(canvas, looks)
    return canvas


def differences(
    proteins: Catalogue,
    curve: pd.DataFrame,
    contrast: Contrast,
    threshold: float,
    looks: Styles,
) -> Figure:
    canvas, (volcano, paper) = figure(columns=2, height=3.8)
    draw_volcano(volcano, proteins, contrast, threshold, looks)
    paper.set_visible(contrast.is_pair)
    paper.plot(curve["false_discovery_rate"], curve["true_positives"], ".-", color="black")
    paper.set(
        xlabel="False discovery rate, from replicates (fraction)",
        ylabel="True positives in a pair of runs (count)",
    )
    return canvas


def abundance(proteins: pd.DataFrame, ions: pd.DataFrame) -> Figure:
    calibrated = "known_amount" in proteins
    canvas, panels = figure(columns=2 + calibrated)
    shown = [
        (
            ions["efficiency"],
            ions["observed_efficiency"],
            "Predicted efficiency (mean 1)",
            "Count over abundance",
        ),
        (
            proteins["summed_count"],
            proteins["abundance"],
            "Summed spectra (count)",
            "Abundance (spectra per ion)",
        ),
    ]
    if calibrated:
        shown.append(
            (
                proteins["known_amount"],
                proteins["amount"],
                "Known amount (as given)",
                "Estimated amount",
            )
        )
    for axes, (x, y, across, up) in zip(panels, shown, strict=True):
        axes.scatter(x, y, 8, COLOURS[1], alpha=0.3 if x.count() > 300 else 1, linewidths=0)
        axes.set(xlabel=across, ylabel=up)
        if axes is not panels[0] and ((x > 0) & (y > 0)).any():
            axes.set(xscale="log", yscale="log")
    return canvas
