"""Figures that compare methods and settings."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from warpdiff.report.style import figure, label, legend, styles

MEASURES = {
    "average_precision": "Average precision",
    "discoveries": "Discoveries (count)",
    "protein_discoveries": "Proteins called (count)",
    "held_out_error": "Held-out error (s)",
    "run_correlation": "Correlation between runs",
}
_MOST_LINES = 28


class Curves(NamedTuple):
    """A method's precision and recall under the swept ``values``: by m/z and time, and by m/z."""

    method: str
    values: Mapping[str, str]
    by_time: pd.DataFrame
    by_mz: pd.DataFrame


def precision_recall(curves: Sequence[Curves]) -> Figure:
    """Draw every curve by m/z and time, and beside that the thesis's curve by m/z alone.

    Settings that give a method the same curves share a line. Of too many lines to tell apart,
    each takes the colour of its method.
    """
    lines = _distinct(curves)
    is_crowded = len(lines) > _MOST_LINES
    looks = styles(dict.fromkeys(each.method for each in curves) if is_crowded else lines)
    canvas, panels = figure(columns=2, sharey=True, height=3.4 + 0.06 * len(looks))
    for name, each in lines.items():
        look = looks[each.method] | {"alpha": 0.4} if is_crowded else looks[name]
        for axes, curve in zip(panels, (each.by_time, each.by_mz), strict=True):
            axes.plot(curve["recall"], curve["precision"], **look)
    for axes, title in zip(
        panels, ("By m/z, and by time where it is known", "By m/z alone"), strict=True
    ):
        axes.set(
            title=title, xlabel="Recall (fraction of known markers)", xlim=(0, 1.02), ylim=(0, 1.03)
        )
    panels[0].set_ylabel("Precision (fraction of candidates)")
    legend(canvas, looks)
    return canvas


def _distinct(curves: Sequence[Curves]) -> dict[str, Curves]:
    """Return each different pair of curves, named by the values that all of its settings have."""
    alike: dict[tuple[str, str], list[Curves]] = {}
    for each in curves:
        alike.setdefault((each.method, each.by_time.to_csv() + each.by_mz.to_csv()), []).append(
            each
        )
    lines: dict[str, Curves] = {}
    for first, *others in alike.values():
        values = {k: v for k, v in first.values.items() if all(o.values[k] == v for o in others)}
        if _name(first.method, values) in lines:
            values = dict(first.values)
        lines[_name(first.method, values)] = first
    return lines


def _name(method: str, values: Mapping[str, str]) -> str:
    swept = ((name, value) for name, value in values.items() if name != "align.methods")
    return ", ".join(
        [method, *(f"{name.rsplit('.')[-1]} {_plain(value)}" for name, value in swept)]
    )


def _plain(value: str) -> str:
    """Return a swept section or list without its JSON punctuation."""
    return re.sub(r'["{}\[\]]', "", value).replace(": ", " ") or "default"


def sweep(table: pd.DataFrame, swept: Sequence[str]) -> Figure:
    """Draw results against the setting with the most values, with a line for each other mix."""
    table = table.assign(**{name: table[name].map(_plain) for name in swept})
    across = max(swept, key=lambda name: table[name].nunique())
    others = [name for name in swept if name not in (across, "align.methods")]
    names = table["method"]
    for name in others:
        names = names + f", {name.rsplit('.')[-1]} " + table[name]
    looks = styles(names.unique()[:_MOST_LINES])
    measures = [name for name in MEASURES if name in table and table[name].notna().any()][:3]
    canvas, panels = figure(columns=max(len(measures), 1), height=3.4 + 0.06 * len(looks))
    places = {value: place for place, value in enumerate(table[across].unique())}
    for axes, measure in zip(panels, measures, strict=False):
        for name, look in looks.items():
            rows = table[names == name]
            axes.plot(rows[across].map(places), rows[measure], marker="o", markersize=4, **look)
        crowded = len(places) > 3 and sum(map(len, places)) > 24
        texts = [label(text) if crowded else textwrap.fill(label(text), 16) for text in places]
        axes.set_xticks(
            range(len(places)), texts, rotation=45 * crowded, ha="right" if crowded else "center"
        )
        axes.margins(x=0.15)
        axes.set(xlabel=across, ylabel=MEASURES[measure])
    legend(canvas, looks)
    return canvas
