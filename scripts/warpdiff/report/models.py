"""Figures of what the CPMs and the elastic analysis learn."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from warpdiff.model.warp import Warp
from warpdiff.report.colours import COLOURS
from warpdiff.report.style import Styles, figure, label, legend, styles

_CHANNELS = 3


def uncertainty(warps: Sequence[Warp], classes: Sequence[str], looks: Styles) -> Figure:
    canvas, (spread, gain) = figure(columns=2, height=3)
    for warp, name in zip(warps, classes, strict=True):
        if warp.sd is not None:
            spread.plot(warp.aligned, warp.sd, linewidth=0.7, **looks[name])
            gain.plot(warp.aligned, warp.gain_at(warp.rt), linewidth=0.7, **looks[name])
    spread.set(
        xlabel="Aligned retention time (s)",
        ylabel="Posterior SD of aligned time (s)",
        ylim=(0, None),
    )
    gain.set(xlabel="Aligned retention time (s)", ylabel="Scale of the run (factor)")
    legend(canvas, looks)
    return canvas


def class_traces(table: pd.DataFrame, looks: Styles) -> Figure:
    """Draw the channels in which a difference is likeliest, each above its probability."""
    channels = table.groupby("channel")["p_difference"].sum().nlargest(_CHANNELS).index
    ratios = [2.5, 1] * len(channels)
    canvas, panels = figure(
        rows=len(ratios), height=0.6 + 2.9 * len(channels), sharex=True, height_ratios=ratios
    )
    for channel, upper, lower in zip(channels, panels[::2], panels[1::2], strict=True):
        for name, own in table[table["channel"] == channel].groupby("class"):
            upper.plot(own["rt"], own["mean"], linewidth=0.9, **looks[str(name)])
            upper.fill_between(
                own["rt"],
                own["lower"],
                own["upper"],
                color=looks[str(name)]["color"],
                alpha=0.25,
                linewidth=0,
            )
        upper.set(title=label(channel), ylabel="Signal (channel units)")
        lower.fill_between(own["rt"], own["p_difference"], color="black", linewidth=0.5)
        lower.set(ylabel="P(differ)", ylim=(0, 1.05))
    panels[-1].set_xlabel("Aligned retention time (s)")
    legend(canvas, {name: looks[name] for name in table["class"].unique()})
    return canvas


def principal_paths(paths: pd.DataFrame, fpca: pd.DataFrame) -> Figure:
    canvas, panels = figure(columns=2, rows=2, height=5, sharex=True)
    looks, names = (
        styles(("\u22122 SD", "+2 SD", "mean")),
        {-2: "\u22122 SD", 2: "+2 SD", 0: "mean"},
    )
    places = [(kind, component) for kind in ("vertical", "horizontal") for component in (1, 2)]
    for axes, (kind, component) in zip(panels, places, strict=True):
        own, scores = (
            table[(table["kind"] == kind) & (table["component"] == component)]
            for table in (paths, fpca)
        )
        for sd, name in names.items():
            axes.plot(
                own["rt"][own["sd"] == sd],
                own["value"][own["sd"] == sd],
                linewidth=0.7,
                **looks[name],
            )
        percent = 100 * scores["variance_share"].max()
        title = f"{kind.capitalize()} component {component} ({percent:.0f} % of variance)"
        axes.set(title=title if len(scores) else "", xlabel="Aligned retention time (s)")
        axes.set_ylabel("Signal (detector units)" if kind == "vertical" else "Shift (s)")
    legend(canvas, looks)
    return canvas


def generated(table: pd.DataFrame) -> Figure:
    canvas, panels = figure(columns=2, height=3, sharey=True)
    for axes, (model, own) in zip(panels, table.groupby("model"), strict=True):
        for _, trace in own.groupby("trace"):
            axes.plot(trace["rt"], trace["value"], linewidth=0.5, color=COLOURS[1], alpha=0.5)
        axes.set(
            title=f"{str(model).capitalize()} model",
            xlabel="Retention time (s)",
            ylabel="Signal (detector units)",
        )
    return canvas


def match_curves(table: pd.DataFrame) -> Figure:
    canvas, (axes,) = figure(height=3)
    looks = styles(table["distance"])
    for name, own in table.groupby("distance"):
        axes.plot(own["rank"], own["matched"] / own["runs"], marker=".", **looks[str(name)])
    axes.set(
        xlabel="Nearest runs considered (count)",
        ylabel="Runs with one of their class (fraction)",
        ylim=(0, 1.03),
    )
    legend(canvas, looks)
    return canvas
