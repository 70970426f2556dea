"""Writes what the report's browser shows of the compounds."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.arrays import Floats, spread_over
from warpdiff.contrast import Contrast
from warpdiff.features.table import Quantities
from warpdiff.formats.atomic import write_text
from warpdiff.formats.store import load
from warpdiff.report import views as packing
from warpdiff.report.colours import COLOURS, colour_order
from warpdiff.results.listing import Listing
from warpdiff.spatial.aligned import AlignedRuns
from warpdiff.steps._aligned import aligned_runs_if_any

_BEYOND, _FEWEST = 20, 100  # rows of a contrast: past its last discovery, and in all
_BACKGROUND = 1500  # other points of a volcano plot
_TRACED, _TRACE_POINTS, _AMOUNTS = 30, 5e6, 3e6  # runs, and the numbers that the page has room for
_TEXTS = (
    "contrast",
    "up_in",
    "forms",
    "name",
    "evidence",
    "flags",
    "peptide",
    "protein",
    "channel",
    "feature",
)
_NUMBERS = (
    *("compound", "mz", "rt", "rt_start", "rt_end", "neutral_mass", "score", "q_value"),
    *("log2_fold_change", "log2_fold_change_low", "log2_fold_change_high", "candidate"),
    *("auc", "auc_low", "auc_high"),
)
Row = dict[str, Any]


def run(
    runs: list[Path],
    overview: Path,
    warps: Path | None,
    quantities: Path,
    annotation: Path,
    compounds: Path,
    candidates: Path,
    views: Path,
    names: list[str],
    classes: list[str],
    contrasts: list[Contrast],
    outcomes: list[float],
    q_threshold: float,
) -> None:
    study = aligned_runs_if_any(runs, overview, warps)
    measured = load(quantities, Quantities)
    rows, panels = _rows(load(compounds, Listing), contrasts, q_threshold)
    # A compound has one view for all contrasts. A summit outside all features has its own.
    first = {row["compound"] or -row["candidate"]: row for row in reversed(rows)}
    place = {key: number for number, key in enumerate(first)}
    subjects, count = list(first.values()), max(len(first), 1)
    traced = _of_each_class(classes, min(_TRACED, _TRACE_POINTS / packing.POINTS / count))
    counted = _of_each_class(classes, _AMOUNTS / count)
    traced.sort(key=names.__getitem__)
    counted.sort(key=names.__getitem__)
    details = zip(
        _traces(study, measured.scales, traced, subjects) if study else [None] * len(subjects),
        _amounts(measured, candidates, subjects)[:, counted],
        _ions_and_spectra(measured, load(annotation, Annotation), subjects),
        strict=True,
    )
    order = colour_order(contrasts, classes)
    content = {
        "threshold": q_threshold,
        "contrasts": panels,
        "colours": [[name, COLOURS[n % len(COLOURS)]] for n, name in enumerate(order)],
        "runs": [{"name": name, "class": own} for name, own in zip(names, classes, strict=True)],
        "outcomes": outcomes,
        "traced": traced,
        "counted": counted,
        "warps": study and packing.packed_warps([study.warps[k] for k in traced], study.span),
        "rows": [row | {"view": place[row["compound"] or -row["candidate"]]} for row in rows],
        "views": [
            {"traces": traces, "amounts": packing.packed_amounts(amounts)} | more
            for traces, amounts, more in details
        ],
    }
    write_text(views, json.dumps(content, separators=(",", ":"), allow_nan=False))


def _rows(
    table: Listing, contrasts: Sequence[Contrast], threshold: float
) -> tuple[list[Row], list[Row]]:
    """The rows that can be opened, and each contrast with the other points of its volcano plot."""
    numbers = {name: table[name] for name in _NUMBERS}
    of, shown, panels = table["contrast"], list[int](), []
    for contrast in contrasts:
        own = np.flatnonzero(of == contrast.name)
        count = max(int((numbers["q_value"][own] <= threshold).sum()) + _BEYOND, _FEWEST)
        shown += own[:count].tolist()
        rest = spread_over(own[count:].tolist(), _BACKGROUND) if len(own) > count else []
        others = [
            numbers[name][rest].round(contrast.decimals - 1).tolist()
            for name in ("log2_fold_change", "score")
        ]
        panels.append({"name": contrast.name, "others": others} | _layout(contrast))
    texts = {name: table[name] for name in _TEXTS if name in table}
    rows = [
        {name: cells[row] for name, cells in texts.items()}
        | {name: None if math.isnan(v[row]) else float(v[row]) for name, v in numbers.items()}
        for row in sorted(shown)
    ]
    return rows, panels


def _layout(contrast: Contrast) -> Row:
    """How its amounts are drawn. For an interaction, each run has its level of either factor."""
    later = sorted({tuple(own) for own in contrast.second}, key=lambda own: own[::-1])
    steps = [later.index(tuple(own)) for own in contrast.second]
    cells = zip(contrast.units, contrast.level, steps, strict=False)
    levels = [[k, contrast.classes[n], step] for unit, n, step in cells for k in unit]
    names = sorted(dict(zip(steps, contrast.second_level, strict=True)).items())
    return {
        "ratio": contrast.ratio,
        "outcome": bool(contrast.span),
        "levels": levels,
        "steps": names,
    }


def _of_each_class(classes: Sequence[str], most: float) -> list[int]:
    """All runs, or an equal number of each class, and at least two."""
    if len(classes) <= most:
        return list(range(len(classes)))
    members: dict[str, list[int]] = {}
    for k, name in enumerate(classes):
        members.setdefault(name, []).append(k)
    each = max(int(most / len(members)), 2)
    return sorted(k for runs in members.values() for k in spread_over(runs, each))


def _traces(study: AlignedRuns, scales: Floats, traced: list[int], rows: list[Row]) -> list[Row]:
    mz, start, end = (
        np.array([row[n] for row in rows], float) for n in ("mz", "rt_start", "rt_end")
    )
    start, end = start - 2 * study.peak_width, end + 2 * study.peak_width
    edges = np.linspace(start, end, packing.POINTS + 1).T
    low, high = mz + np.outer(
        [-1, 1], study.grid.width_at(mz) * (1 if study.grid.relative else 0.5)
    )
    traces = np.zeros((len(rows), len(traced), packing.POINTS), np.float32)
    for place, k in enumerate(traced if rows else []):
        own = study.warps[k].inverse(edges.ravel()).reshape(edges.shape)
        traces[:, place] = scales[k] * packing.sampled_traces(study.runs[k], own, low, high)
    return [
        packing.packed_traces(own) | {"start": round(first, 4), "end": round(last, 4)}
        for own, first, last in zip(traces, start.tolist(), end.tolist(), strict=True)
    ]


def _amounts(measured: Quantities, candidates: Path, rows: list[Row]) -> Floats:
    """(row, run). A summit outside all features has the areas of its candidate."""
    amounts = np.zeros((len(rows), len(measured.scales)), np.float32)
    inside = np.array([bool(row["compound"]) for row in rows], bool)
    amounts[inside] = measured.summed()[0][[int(r["compound"]) - 1 for r in rows if r["compound"]]]
    areas = load(candidates, Listing).areas
    if areas is not None:
        amounts[~inside] = areas[[int(r["candidate"]) - 1 for r in rows if not r["compound"]]]
    return amounts.clip(min=0)


def _ions_and_spectra(measured: Quantities, known: Annotation, rows: list[Row]) -> list[Row]:
    features, groups = measured.features, measured.compounds
    size, given = features.mean_area(), known.given_names(groups.compound)
    order = np.argsort(groups.compound, kind="stable")

    def describe(number: int) -> Row:
        own = order[slice(*groups.compound[order].searchsorted((number, number + 1)))].tolist()
        ions = [
            [
                round(features.mz[f], 4),
                float(f"{size[f]:.4g}"),
                groups.form[f],
                int(groups.isotope[f]),
                int(known.charge[f]),
            ]
            for f in own
            if features.mz[f] > 0
        ]
        compared = [row for row in given.get(number, []) if known.names.similarity[row] >= 0]
        options = [known.names.feature[row] for row in compared] + sorted(
            own, key=lambda f: -size[f]
        )
        for feature in options:
            if (best := known.spectra.row_of(feature)) is not None:
                found = {
                    "precursor": round(features.mz[feature], 4),
                    "run": int(known.spectra.run[best]),
                }
                found |= {"peaks": packing.packed_peaks(known.spectra.peaks[best])}
                for row in compared[:1]:
                    found |= {"library": packing.packed_peaks(known.names.peaks[row])}
                    found |= {"name": known.names.name[row]}
                return {"ions": ions, "spectrum": found}
        return {"ions": ions}

    return [describe(int(row["compound"] or 0) - 1) for row in rows]
