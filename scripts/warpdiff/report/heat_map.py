"""The clustered heat map of a contrast's discoveries."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy.cluster import hierarchy

from warpdiff.model.area_table import log_areas
from warpdiff.model.arrays import Floats, Ints, by_rows
from warpdiff.model.contrast import Contrast
from warpdiff.model.sample import Sample
from warpdiff.report.colours import BATCH_COLOURS
from warpdiff.report.style import Styles, label
from warpdiff.results.catalogue import Catalogue

_MOST_ROWS = 50
_MOST_NAMED_RUNS = 100
_MOST_IN_LEGEND = 12
_FARTHEST = 2.5  # The colours end so many standard deviations from a row's mean.
_SPACE = "\u00a0"  # An SVG viewer would drop a plain space.
# These lengths are in inches.
_ROW = 0.135
_TREE = 0.6
_STRIP = 0.13
_LETTER = 0.062
_LEGEND = 1.7


def heat_map(
    catalogue: Catalogue,
    contrast: Contrast,
    samples: Sequence[Sample],
    threshold: float,
    looks: Styles,
) -> Figure:
    """Draw standardised log amounts in the tested runs, with both axes in Ward's clusters."""
    runs = np.array(contrast.runs)
    rows, title = _chosen_rows(catalogue, contrast, threshold)
    logs = catalogue.logs(catalogue.entry[rows])[:, runs]
    scores = (logs - logs.mean(axis=1, keepdims=True)) / (logs.std(axis=1, keepdims=True) + 1e-12)
    row_order, row_tree = _clusters(scores)
    run_order, run_tree = _clusters(scores.T)
    scores[np.isnan(catalogue.areas[catalogue.entry[rows]][:, runs])] = np.nan
    names = [label(catalogue.label(row), 32) for row in rows[row_order]]
    shown = [samples[k] for k in runs[run_order]]
    run_names = [label(sample.name, 24) for sample in shown] * (len(runs) <= _MOST_NAMED_RUNS)
    strips = _strips(contrast, shown, runs[run_order].tolist(), looks)

    width = min(max(0.11 * len(run_names), 0.3 * min(len(runs), 20), 2.4), 11)
    height = max(_ROW * len(rows), 0.6)
    bottom = 0.35 + _LETTER * max(map(len, run_names), default=0)
    right = _TREE + width + 0.15 + _LETTER * max(map(len, names))
    top = bottom + height + _STRIP * len(strips) + 0.04
    keys = sum(min(len(key), _MOST_IN_LEGEND) + 2 for _, key in strips.values())
    canvas = Figure(figsize=(right + _LEGEND, max(top + _TREE + 0.35, 1.3 + 0.15 * keys)))
    canvas.suptitle(title, x=0.01, ha="left", size=9, y=1 - 0.08 / canvas.get_figheight())

    axes = _place(canvas, _TREE, bottom, width, height)
    image = axes.imshow(
        scores[np.ix_(row_order, run_order)],
        cmap="PuOr_r",
        vmin=-_FARTHEST,
        vmax=_FARTHEST,
        aspect="auto",
        interpolation="none",
    )
    image.set_cmap(image.get_cmap().with_extremes(bad="#777777"))
    for number, name in enumerate(names):
        axes.text(len(runs) - 0.5, number, _SPACE + name, size=7, va="center")
    for number, name in enumerate(run_names):
        axes.text(
            number, len(rows) - 0.5, name + _SPACE, size=7, rotation=90, ha="center", va="top"
        )
    if not run_names:
        axes.text(len(runs) / 2, len(rows), f"{len(runs):,} runs", size=8, ha="center", va="top")
    _draw_tree(_place(canvas, 0.05, bottom, _TREE - 0.08, height), row_tree, len(rows), True)
    _draw_tree(_place(canvas, _TREE, top + 0.02, width, _TREE), run_tree, len(runs), False)

    level = canvas.get_figheight() - 0.6
    bar = canvas.colorbar(image, _place(canvas, right + 0.1, level, 1.2, 0.1), location="bottom")
    bar.ax.set_axis_on()
    bar.ax.tick_params(labelsize=7)
    bar.ax.set_title("Log amount (z-score)", size=7.5)
    level -= 0.3
    for number, (name, (cells, key)) in enumerate(strips.items()):
        strip = _place(canvas, _TREE, top - _STRIP * (number + 1), width, 0.9 * _STRIP)
        strip.imshow([[to_rgb(key[cell]) for cell in cells]], aspect="auto", interpolation="none")
        strip.text(len(runs) - 0.5, 0, _SPACE + label(name, 24), size=7, va="center", weight="bold")
        _draw_key(canvas, name, key, right + 0.05, level)
        level -= 0.15 * (min(len(key), _MOST_IN_LEGEND) + 2)
    return canvas


def _chosen_rows(catalogue: Catalogue, contrast: Contrast, threshold: float) -> tuple[Ints, str]:
    """Return the best discoveries, and a title.

    With under two of them, the rows are those that vary most. The best of many rows would part
    the classes even in pure noise.
    """
    rows = catalogue.rows_of(contrast.name)
    called = rows[catalogue.listing["q_value"][rows] <= threshold]
    if len(called) > _MOST_ROWS:
        return called[:_MOST_ROWS], f"The best {_MOST_ROWS} of {len(called):,} discoveries"
    if len(called) > 1:
        return called, f"The {len(called)} discoveries"
    spread = by_rows(
        lambda *block: log_areas(*block)[:, contrast.runs].std(axis=1),
        catalogue.areas,
        catalogue.pseudo_count,
    )
    rows = rows[np.argsort(-spread[catalogue.entry[rows]], kind="stable")[:_MOST_ROWS]]
    return rows, f"The {len(rows)} {catalogue.kind}s that vary most, whatever the class"


def _clusters(values: Floats) -> tuple[Ints, Floats]:
    """Return the order of the rows, and the (branch, corner, 2) lines of their tree."""
    if len(values) < 2:
        return np.arange(len(values)), np.zeros((0, 4, 2))
    links = hierarchy.linkage(values, "ward")
    order = hierarchy.leaves_list(links)
    nodes = [(float(place), 0.0) for place in np.argsort(order)]
    branches = []
    for one, other, height, _ in links:
        first = nodes[int(one)]
        second = nodes[int(other)]
        branches.append([first, (first[0], height), (second[0], height), second])
        nodes.append(((first[0] + second[0]) / 2, height))
    return order, np.array(branches)


def _strips(
    contrast: Contrast, shown: Sequence[Sample], runs: Sequence[int], looks: Styles
) -> dict[str, tuple[list[str], dict[str, str]]]:
    """Return each coloured strip's cell for each run, and the colour of each cell."""
    side = {k: n for n, unit in zip(contrast.levels, contrast.units, strict=True) for k in unit}
    title = contrast.name if contrast.span else [*contrast.columns, "class"][0]
    colours = {name: looks[name]["color"] for name in contrast.classes}
    strips = {title: ([contrast.classes[side[k]] for k in runs], colours)}
    for column in (*contrast.columns[1:], "batch"):
        cells = [sample.cell(column) for sample in shown]
        levels = sorted(set(cells), key=lambda cell: (len(cell), cell))
        if len(levels) > 1:
            palette = BATCH_COLOURS if column == "batch" else BATCH_COLOURS[::-1]
            strips[column] = cells, {c: palette[n % len(palette)] for n, c in enumerate(levels)}
    return strips


def _place(canvas: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """Add bare axes at a place that is given in inches."""
    across, up = canvas.get_size_inches()
    axes = canvas.add_axes((left / across, bottom / up, width / across, height / up))
    axes.set_axis_off()
    return axes


def _draw_tree(axes: Axes, tree: Floats, leaves: int, is_sideways: bool) -> None:
    lines = tree[..., ::-1] if is_sideways else tree
    axes.add_collection(LineCollection(list(lines), colors="#333333", linewidths=0.5))
    highest = 1.02 * tree[..., 1].max(initial=1e-9)
    if is_sideways:
        axes.set(xlim=(highest, 0), ylim=(leaves - 0.5, -0.5))
    else:
        axes.set(xlim=(-0.5, leaves - 0.5), ylim=(0, highest))


def _draw_key(canvas: Figure, title: str, key: dict[str, str], left: float, top: float) -> None:
    """Labels are set afterwards, as Matplotlib drops any that starts with _."""
    names = list(key)[:_MOST_IN_LEGEND]
    box = canvas.legend(
        [Patch(color=key[name]) for name in names],
        ["x"] * len(names),
        title=label(title, 22),
        loc="upper left",
        bbox_to_anchor=(left / canvas.get_figwidth(), top / canvas.get_figheight()),
        alignment="left",
        fontsize=7,
        title_fontsize=7.5,
        handlelength=1,
    )
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set_text(label(name, 22))
