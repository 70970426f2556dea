"""Where points lie in a volcano plot and in a plot of amounts, for the page and the figures."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warpdiff.formats.tables.cells import parse_number
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.contrast import Contrast
from warpdiff.model.sample import Sample
from warpdiff.results.listing import Listing

_GOLDEN = 0.6180339887  # Its multiples spread evenly between zero and one.


class Heights(NamedTuple):
    """The ``values`` up a volcano plot's axis, and the ``line`` that marks the threshold."""

    values: Floats
    title: str
    line: float | None
    line_text: str


def volcano_heights(listing: Listing, rows: Ints, threshold: float) -> Heights:
    """Return the heights of one contrast's ``rows``. Welch's t has scores, and no p-values.

    Calls follow the score, so a faint compound can lie above the line and not be called.
    """
    p_value = listing["p_value"][rows]
    is_called = listing["q_value"][rows] <= threshold
    has_p = np.isfinite(p_value).any() or "score" not in listing
    values = -np.log10(p_value.clip(min=1e-300)) if has_p else listing["score"][rows]
    title = "\u2212log10 p" if has_p else "Score (Welch's t, smoothed)"
    if is_called.any():
        line = float(values[is_called].min())
        return Heights(values, title, line, f"weakest call at q \u2264 {threshold:g}")
    if has_p and np.isfinite(listing["q_value"][rows]).any():
        line = float(-np.log10(threshold / max(listing.is_tested[rows].sum(), 1)))
        return Heights(values, title, line, f"needed for a lone call at q \u2264 {threshold:g}")
    return Heights(values, title, None, "")


class Box(NamedTuple):
    """These ``runs`` are drawn about one ``x``, in the colour of their ``group``."""

    x: float
    group: str
    runs: list[int]


class Layout(NamedTuple):
    """Each run has an ``x``, which is None if it is not drawn, and the ``group`` of its colour.

    Each of the ``lines`` joins the units of one subject, and each unit is a list of runs.
    """

    x: list[float | None]
    group: list[str]
    boxes: list[Box]
    lines: list[list[list[int]]]
    ticks: list[tuple[float, str]]
    title: str


def amounts_layout(contrast: Contrast, samples: Sequence[Sample], with_others: bool) -> Layout:
    """Lay out the runs by class, along the outcome, or along an interaction's second factor.

    ``with_others`` adds the runs that were not tested, where classes lie along the axis.
    """
    x: list[float | None] = [None] * len(samples)
    group = [sample.group for sample in samples]
    if contrast.span:
        for k in (k for unit in contrast.units for k in unit):
            x[k] = parse_number(samples[k].cell(contrast.name))
        return Layout(x, group, [], _subject_lines(contrast, x), [], contrast.name)
    boxes, ticks = _by_visit(contrast) if contrast.second else _by_class(contrast)
    if with_others and not contrast.second:
        tested = {k for box in boxes for k in box.runs}
        others: dict[str, list[int]] = {}
        for k in sorted(set(range(len(samples))) - tested, key=group.__getitem__):
            remark = ", not tested" * (group[k] in contrast.classes)
            others.setdefault(group[k] + remark, []).append(k)
        for name, runs in others.items():
            boxes.append(Box(len(ticks), group[runs[0]], runs))
            ticks.append((len(ticks), name))
    # The runs of one subject have the same offset in each box.
    subject = {k: n for n, unit in zip(contrast.block, contrast.units, strict=True) for k in unit}
    width = 0.4 / len(contrast.classes) if contrast.second else 0.4
    for box in boxes:
        for k in box.runs:
            x[k] = round(box.x + width * (subject.get(k, k) * _GOLDEN % 1 - 0.5), 3)
            group[k] = box.group
    title = contrast.columns[1] if contrast.second else ""
    return Layout(x, group, boxes, _subject_lines(contrast, x), ticks, title)


def _by_class(contrast: Contrast) -> tuple[list[Box], list[tuple[float, str]]]:
    boxes = [Box(number, name, []) for number, name in enumerate(contrast.classes)]
    for level, unit in zip(contrast.levels, contrast.units, strict=True):
        boxes[level].runs.extend(unit)
    return boxes, [(box.x, box.group) for box in boxes]


def _by_visit(contrast: Contrast) -> tuple[list[Box], list[tuple[float, str]]]:
    visits = list(contrast.second_levels)
    count = len(contrast.classes)
    boxes: dict[tuple[int, str], Box] = {}
    for level, visit, unit in zip(
        contrast.level, contrast.second_level, contrast.units, strict=True
    ):
        x = visits.index(visit) + 0.7 / count * (level - (count - 1) / 2)
        boxes.setdefault((level, visit), Box(x, contrast.classes[level], [])).runs.extend(unit)
    return list(boxes.values()), list(enumerate(visits))


def _subject_lines(contrast: Contrast, x: Sequence[float | None]) -> list[list[list[int]]]:
    subjects: dict[int, list[list[int]]] = {}
    for subject, unit in zip(contrast.block, contrast.units, strict=True):
        subjects.setdefault(subject, []).append(unit)
    lines = (units for units in subjects.values() if len(units) > 1)
    return [sorted(units, key=lambda unit: x[unit[0]] or 0) for units in lines]
