"""Writes what frozen panels hold, how they score each sample, and how well."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from warpdiff.formats.tables.writer import Columns, write_table
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.model.contrast import Contrast
from warpdiff.model.names import order_of_names
from warpdiff.model.sample import UNLABELLED, Sample
from warpdiff.stats.cohort.frozen_panel import FrozenPanel
from warpdiff.stats.cohort.roc import (
    CROSS_VALIDATED,
    FALSE_RATES,
    auc,
    auc_interval,
    roc_band,
    roc_curve,
)
from warpdiff.steps.common.panel import centred_terms

_SCORES = ("contrast", "judged_on", "auc", "auc_low", "auc_high", "subjects")
_CURVES = ("contrast", "judged_on", "false_rate", "true_rate", "true_rate_low", "true_rate_high")
_PREDICTIONS = ("sample", "class", "contrast", "score", "predicted_class", "judged_on")
_FEWEST_TO_JUDGE = 2  # subjects of each class


@dataclass(frozen=True)
class Verdicts:
    """The files of the panels' AUCs, their ROC curves, and their score of each sample."""

    scores: Path
    curves: Path
    predictions: Path


def members(panels: Sequence[FrozenPanel]) -> tuple[Ints, dict[str, Any], dict[str, Any]]:
    """Return the panels' rows of the table of areas, and the columns of their choice and model."""

    def joined(name: str) -> list[Any]:
        each = (np.broadcast_to(getattr(panel, name), len(panel.rows)) for panel in panels)
        return [value for values in each for value in values.tolist()]

    choice = {name: joined(name) for name in ("weight", "chosen_share", "contrast")}
    model = {name: joined(name) for name in ("offset", "centre", "scale", "intercept")}
    choice["weight"] = np.round(choice["weight"], 5).tolist()
    model["intercept"] = np.round(model["intercept"], 5).tolist()
    return np.array(joined("rows"), np.int64), choice, model


def write_verdicts(
    files: Verdicts,
    panels: Sequence[FrozenPanel],
    areas: Floats,
    samples: Sequence[Sample],
    contrasts: Sequence[Contrast],
    noun: str,
) -> None:
    """Score the (row, run) ``areas``, and judge each panel on subjects that it has not seen.

    Those come from the ``contrasts`` of its name, in any set. The column ``noun`` counts its rows.
    """
    scores: list[Columns] = [{title: [] for title in (*_SCORES, noun)}]
    curves: list[Columns] = [{title: [] for title in _CURVES}]
    predictions: list[Columns] = [{title: [] for title in _PREDICTIONS}]
    for panel in panels:
        odds = panel.log_odds(areas, centred_terms(panel.terms, samples))
        sets = {
            "cross-validation": (panel.training.scores, panel.training.is_case, CROSS_VALIDATED)
        }
        unseen = list(_unseen_units(panel, samples, contrasts))
        is_case = np.array([samples[unit[0]].group == panel.classes[0] for unit in unseen], bool)
        if min(is_case.sum(), (~is_case).sum()) >= _FEWEST_TO_JUDGE:
            sets["validation"] = np.array([[odds[unit].mean() for unit in unseen]]), is_case, 1.0
        for name, judged in sets.items():
            score, curve = _judged(panel.contrast, name, *judged)
            scores.append(score | {noun: [np.count_nonzero(panel.weight)]})
            curves.append(curve)
        predictions.append(_predictions(panel, odds, samples, {k for u in unseen for k in u}))
    write_table(files.scores, *scores)
    write_table(files.curves, *curves)
    write_table(files.predictions, *predictions)


def _unseen_units(
    panel: FrozenPanel, samples: Sequence[Sample], contrasts: Sequence[Contrast]
) -> Iterator[list[int]]:
    """Yield the runs of each unit whose subject or pair had no part in the panel's training."""
    names = set(panel.training.names)

    def keys(sample: Sample) -> set[tuple[str, str]]:
        return {("name", sample.name), *((c, sample.cell(c)) for c in ("subject", "pair"))}

    seen = {key for sample in samples if sample.name in names for key in keys(sample) if key[1]}
    for contrast in contrasts:
        for unit in contrast.units if contrast.name == panel.contrast else ():
            if all(seen.isdisjoint(keys(samples[k])) for k in unit):
                yield list(unit)


def _predictions(
    panel: FrozenPanel, odds: Floats, samples: Sequence[Sample], unseen: set[int]
) -> Columns:
    """Return a row for each sample. One of the training gets the score that it had held out."""
    training = panel.training
    held_out = dict(zip(training.names, training.log_odds[training.unit], strict=True))
    rows = []
    for k in order_of_names([sample.name for sample in samples]):
        sample = samples[k]
        if sample.role in ("sample", UNLABELLED):
            score = held_out.get(sample.name, odds[k])
            way = "validation" if k in unseen else "not judged"
            way = "cross-validation" if sample.name in held_out else way
            group = sample.group if sample.role == "sample" else ""
            called = panel.classes[int(score <= 0)]
            rows.append((sample.name, group, panel.contrast, round(score, 4), called, way))
    return dict(zip(_PREDICTIONS, map(list, zip(*rows, strict=True)), strict=True))


def _judged(
    contrast: str, name: str, scores: Floats, is_case: Bools, inflation: float
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the row of the AUC, and the rows of the ROC curve, of (repeat, unit) ``scores``."""
    area = auc(scores, is_case).mean(keepdims=True)
    figures = np.round([area, *auc_interval(area, is_case, inflation)], 3)
    true_rate = roc_curve(scores, is_case)
    band = roc_band(true_rate, figures[1, 0], figures[2, 0])
    texts = ([text] * len(FALSE_RATES) for text in (contrast, name))
    curve = np.round([FALSE_RATES, true_rate, *band], 4)
    return (
        dict(zip(_SCORES, ([contrast], [name], *figures, [len(is_case)]), strict=True)),
        dict(zip(_CURVES, (*texts, *curve), strict=True)),
    )
