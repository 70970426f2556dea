"""Figures of the markers: the volcano plot, and the best markers' amounts."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from warpdiff.model.arrays import Floats, finite_mean
from warpdiff.model.contrast import Contrast
from warpdiff.report.layout import Heights, Layout, volcano_heights
from warpdiff.report.style import GREY, MOST_VECTORS, Styles, figure, label, legend
from warpdiff.results.catalogue import Catalogue

_NAMED = 10
_NAME_ROOM = 0.55  # This much of the points' own width is added on a side that has names.
_NAME_GAP = 0.05  # Names are at least this share of the axis apart.
_MARKERS_DRAWN = 6
_FEWEST_FOR_A_BOX = 5


def volcano(catalogue: Catalogue, contrast: Contrast, threshold: float, looks: Styles) -> Figure:
    """Draw every tested row of a contrast, and name its best discoveries."""
    canvas, (axes,) = figure(width=6.4, height=4.4)
    heights = draw_volcano(axes, catalogue, contrast, threshold, looks)
    rows = catalogue.rows_of(contrast.name)
    best = np.flatnonzero(catalogue.listing["q_value"][rows] <= threshold)[:_NAMED]
    change = catalogue.listing["log2_fold_change"][rows[best]]
    _name_points(axes, change, heights.values[best], [catalogue.label(row) for row in rows[best]])
    return canvas


def draw_volcano(
    axes: Axes, catalogue: Catalogue, contrast: Contrast, threshold: float, looks: Styles
) -> Heights:
    """Draw the points, the threshold and the legend, and return the points' heights."""
    rows = catalogue.rows_of(contrast.name)
    change, q_value, up_in = (
        catalogue.listing[name][rows] for name in ("log2_fold_change", "q_value", "up_in")
    )
    heights = volcano_heights(catalogue.listing, rows, threshold)
    is_called = q_value <= threshold
    groups = {"not called": (~is_called & catalogue.listing.is_tested[rows], GREY)}
    for name in contrast.classes:
        groups[contrast.direction(name)] = is_called & (up_in == name), looks[name]["color"]
    marks: dict[str, dict[str, Any]] = {}
    for name, (is_member, colour) in groups.items():
        count = int(is_member.sum())
        look: dict[str, Any] = {
            "color": colour,
            "marker": "o",
            "linestyle": "",
            "markeredgewidth": 0,
        }
        points = change[is_member], heights.values[is_member]
        size = 3 if colour == GREY or count > 200 else 4.5
        axes.plot(*points, markersize=size, alpha=0.75, rasterized=count > MOST_VECTORS, **look)
        if count:
            marks[f"{label(name, 30)} ({count:,})"] = look
    if heights.line is not None:
        marks[heights.line_text] = {"color": "black", "linestyle": "--", "linewidth": 0.7}
        axes.axhline(heights.line, **marks[heights.line_text])
    axes.set(xlabel=f"log2 fold change, {label(contrast.ratio, 56)}", ylabel=heights.title)
    if marks:
        legend(axes.figure, marks)  # type: ignore[arg-type]
    return heights


def _name_points(axes: Axes, x: Floats, y: Floats, names: Sequence[str]) -> None:
    """Stack the names beside the points on either side, so that none covers another."""
    left, right = axes.get_xlim()
    bottom, top = axes.get_ylim()
    room = _NAME_ROOM * (right - left) * (1.6 if (x < 0).any() and (x >= 0).any() else 1)
    gap = _NAME_GAP * (top - bottom)
    axes.set_xlim(left - room * (x < 0).any(), right + room * (x >= 0).any())
    for is_side, edge, towards in ((x < 0, left, 1), (x >= 0, right, 0)):
        order = [n for n in np.argsort(-y, kind="stable").tolist() if is_side[n]]
        height = top
        for place, n in enumerate(order):
            height = max(min(y[n], height - gap), bottom + gap * (len(order) - place))
            axes.plot([x[n], edge], [y[n], height], color=GREY, linewidth=0.4, zorder=1)
            side = "right" if towards else "left"
            place_of_text = edge + (-0.01 if towards else 0.01) * room, height
            axes.text(*place_of_text, label(names[n], 26), size=7.5, ha=side, va="center")


def amounts(
    catalogue: Catalogue, contrast: Contrast, layout: Layout, threshold: float, looks: Styles
) -> Figure:
    """Draw the amounts of a contrast's best rows, one to a panel."""
    rows = catalogue.rows_of(contrast.name)[:_MARKERS_DRAWN]
    lines = 1 + (len(rows) > 3)
    canvas, panels = figure(columns=3, rows=lines, width=7.2, height=2.5 * lines)
    for axes, row in zip(panels, rows.tolist(), strict=False):
        _draw_amounts(axes, catalogue.areas[catalogue.entry[row]], layout, looks)
        q_value = catalogue.listing["q_value"][row]
        verdict = f"\nq = {q_value:.2g}" if np.isfinite(q_value) else ""
        verdict += ", not called" if q_value > threshold else ""
        axes.set_title(label(catalogue.label(row), 28) + verdict, size=8, loc="center")
    for axes in panels[len(rows) :]:
        axes.set_visible(False)
    canvas.supylabel("Normalised area" if catalogue.kind == "compound" else "Amount", size=10)
    if layout.title:
        drawn = {name for name, x in zip(layout.group, layout.x, strict=True) if x is not None}
        marks = {name: {"color": look["color"]} for name, look in looks.items() if name in drawn}
        legend(canvas, {n: look | {"marker": "o", "linestyle": ""} for n, look in marks.items()})
    return canvas


def _draw_amounts(axes: Axes, areas: Floats, layout: Layout, looks: Styles) -> None:
    # Powers of a thousand go into the labels, where an axis's own exponent would meet the title.
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:.3g}".replace("e+0", "e"))
    x = np.array(layout.x, float)
    width = 0.6 * np.diff(sorted(box.x for box in layout.boxes)).min(initial=1)
    for box in layout.boxes:
        values = areas[box.runs][np.isfinite(areas[box.runs])]
        if len(values):
            low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
            sides = box.x - width / 2, box.x + width / 2
            colour = looks[box.group]["color"]
            axes.plot(sides, [median, median], color=colour)
            if len(values) >= _FEWEST_FOR_A_BOX:
                axes.fill_between(sides, low, high, color=colour, alpha=0.15, linewidth=0)
    joined = [
        [(x[unit].mean(), finite_mean(areas[unit][None], 1)[0]) for unit in units]
        for units in layout.lines
    ]
    axes.add_collection(LineCollection(joined, colors=GREY, linewidths=0.5, alpha=0.7, zorder=1))
    colours = [looks[name]["color"] for name in layout.group]
    axes.scatter(
        x, areas, 14 if len(x) < 80 else 5, colours, alpha=0.8, linewidths=0, clip_on=False
    )
    if layout.ticks:
        places, texts = zip(*layout.ticks, strict=True)
        room = max(28 // len(texts), 4)
        axes.set_xticks(places, [textwrap.fill(label(text, 2 * room), room) for text in texts])
    axes.set_xlabel(label(layout.title, 28), size=8)
    axes.set_ylim(bottom=0)
    axes.tick_params(labelsize=7.5)
