"""Chooses a panel for each pair of classes, and judges it on subjects that it has not seen."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from warpdiff.formats.tables.writer import Columns
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.model.contrast import Contrast
from warpdiff.stats.cohort.panel import adjusted, cross_validate, fit_panel, nuisance_of
from warpdiff.stats.cohort.roc import (
    CROSS_VALIDATED,
    FALSE_RATES,
    auc,
    auc_interval,
    roc_band,
    roc_curve,
)
from warpdiff.stats.contrast_design import design_of
from warpdiff.stats.design import in_order_of_areas
from warpdiff.steps.common.amounts import log_amounts

FEWEST_SUBJECTS = 8  # of each class; with fewer, an inner fold would fit on under five
_CHOICE = ("weight", "chosen_share", "contrast")
_MODEL = ("offset", "centre", "scale", "intercept")
_SCORES = ("contrast", "judged_on", "auc", "auc_low", "auc_high", "subjects")
_CURVES = ("contrast", "judged_on", "false_rate", "true_rate", "true_rate_low", "true_rate_high")


class Panels(NamedTuple):
    """The ``rows`` of the table of areas that any fold chose, with two groups of their columns.

    ``scores`` and ``curves`` are the parts of two further tables.
    """

    rows: Ints
    choice: dict[str, Any]
    model: dict[str, Any]
    scores: list[Columns]
    curves: list[Columns]


def choose_panels(
    areas: Floats,
    pseudo_count: Floats,
    contrasts: Sequence[Contrast],
    validations: Sequence[Contrast],
    seed: int,
    noun: str,
) -> Panels:
    """Return the panels of the (row, run) ``areas``. The column ``noun`` counts a panel's rows.

    ``validations`` are the same contrasts in the validation set, if there is one.
    """
    members: dict[str, list[Any]] = {title: [] for title in ("row", *_CHOICE, *_MODEL)}
    scores: list[Columns] = [{title: [] for title in (*_SCORES, noun)}]
    curves: list[Columns] = [{title: [] for title in _CURVES}]
    for number, contrast in enumerate(in_order_of_areas(each, areas) for each in contrasts):
        is_case, subject = np.array(contrast.first), np.array(contrast.block)
        fewest = min(len(set(subject[is_case == side])) for side in (True, False))
        if not contrast.is_pair or fewest < FEWEST_SUBJECTS or len(areas) == 0:
            continue
        rng = np.random.default_rng(seed)
        amounts = log_amounts(areas, pseudo_count, contrast).T
        nuisance = nuisance_of(design_of(contrast))
        fitted = fit_panel(adjusted(amounts, nuisance), is_case, subject, rng)
        held_out, share = cross_validate(amounts, is_case, subject, rng, nuisance)
        weight = np.bincount(fitted.compounds, fitted.weight, len(share))
        rows = np.lexsort((-share, -np.abs(weight)))[: np.count_nonzero(np.abs(weight) + share)]
        logs = adjusted(amounts[:, rows], nuisance)
        choice = weight[rows].round(5), share[rows], [contrast.name] * len(rows)
        intercept = [round(fitted.intercept, 5)] * len(rows)
        model = pseudo_count[rows], logs.mean(axis=0), logs.std(axis=0), intercept
        columns: list[Any] = [rows, *choice, *model]
        for cells, more in zip(members.values(), columns, strict=True):
            cells.extend(more)
        sets = {"cross-validation": (held_out, is_case, CROSS_VALIDATED)}
        for later in validations[number : number + 1]:
            amounts = log_amounts(areas, pseudo_count, later).T
            odds = fitted.log_odds(adjusted(amounts, nuisance_of(design_of(later))))
            sets["validation"] = odds[None], np.array(later.first), 1.0
        for name, judged in sets.items():
            score, curve = _judged(contrast.name, name, *judged)
            scores.append(score | {noun: [len(fitted.compounds)]})
            curves.append(curve)
    return Panels(
        np.array(members["row"], np.int64),
        {title: members[title] for title in _CHOICE},
        {title: members[title] for title in _MODEL},
        scores,
        curves,
    )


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
