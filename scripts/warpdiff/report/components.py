"""The figure of the runs' principal components."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from warpdiff.model.arrays import Floats
from warpdiff.model.sample import Sample
from warpdiff.report.style import Styles, figure, label, legend

_MARKERS = "os^vP*"
_OF_TYPES = {"qc": "D", "blank": "X"}
_MOST_NAMED = 24
_FEWEST_FOR_AN_ELLIPSE = 5
_RADIUS = 2.448  # So many deviations hold 95 % of a normal distribution in two dimensions.


def components(scores: Floats, shares: Floats, samples: Sequence[Sample], looks: Styles) -> Figure:
    """Draw the first two of the (run, component) ``scores``, with their ``shares`` of variance."""
    canvas, (axes,) = figure(width=5.2, height=4.4)
    marks = {}
    for number, (name, look) in enumerate(looks.items()):
        runs = [k for k, sample in enumerate(samples) if sample.group == name]
        if runs:
            role = samples[runs[0]].role
            marker = _OF_TYPES.get(role, _MARKERS[number % len(_MARKERS)])
            marks[name] = {"color": look["color"], "marker": marker, "linestyle": ""}
            size = 6 if len(samples) < 60 else 4
            points = scores[runs, :2]
            axes.plot(*points.T, markersize=size, markeredgewidth=0, alpha=0.85, **marks[name])
            if role == "sample" and len(runs) >= _FEWEST_FOR_AN_ELLIPSE:
                _draw_ellipse(axes, points, look["color"])
    across, up = (f"PC {n + 1} ({100 * shares[n]:.0f} % of variance)" for n in range(2))
    axes.set(xlabel=across, ylabel=up)
    axes.margins(0.1)
    legend(canvas, marks)
    if len(samples) <= _MOST_NAMED:
        _name_runs(canvas, axes, scores[:, :2], [label(sample.name, 20) for sample in samples])
    return canvas


def _name_runs(canvas: Figure, axes: Axes, points: Floats, names: Sequence[str]) -> None:
    """Name the (run, 2) points from the outside in, but none whose name would cover another."""
    canvas.draw_without_rendering()
    boxes: list[Bbox] = []
    for k in np.argsort(-np.hypot(*(points - np.median(points, axis=0)).T), kind="stable").tolist():
        text = axes.annotate(names[k], points[k], (4, 3), textcoords="offset points", size=6)
        text.set_in_layout(False)
        box = text.get_window_extent().padded(1)
        if box.count_overlaps(boxes):
            text.remove()
        else:
            boxes.append(box)


def _draw_ellipse(axes: Axes, points: Floats, colour: str) -> None:
    variances, directions = np.linalg.eigh(np.cov(points.T))
    angle = np.linspace(0, 2 * np.pi, 80)
    circle = np.c_[np.cos(angle), np.sin(angle)] * _RADIUS * np.sqrt(variances.clip(min=0))
    outline = points.mean(axis=0) + circle @ directions.T
    axes.fill(*outline.T, color=colour, alpha=0.1, linewidth=0)
