"""Chooses a panel for each pair of classes, and judges it on subjects that it has not seen."""

from pathlib import Path
from typing import Any

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.arrays import Bools, Floats
from warpdiff.contrast import Contrast
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.formats.table_writer import Columns, write_table
from warpdiff.stats.design import Design, in_order_of_areas
from warpdiff.stats.panel import adjusted, cross_validate, fit_panel, nuisance_of
from warpdiff.stats.roc import CROSS_VALIDATED, FALSE_RATES, auc, auc_interval, roc_band, roc_curve
from warpdiff.steps._amounts import log_amounts
from warpdiff.steps._columns import id_column

FEWEST_SUBJECTS = 8  # of each class; with fewer, an inner fold would fit on under five
_PANEL = "compound weight chosen_share contrast mz rt offset centre scale intercept"
_SCORES = "contrast judged_on auc auc_low auc_high subjects compounds"
_CURVES = "contrast judged_on false_rate true_rate true_rate_low true_rate_high"


def run(
    quantities: Path,
    annotation: Path,
    panel: Path,
    scores: Path,
    curves: Path,
    contrasts: list[Contrast],
    validations: list[Contrast],
    seed: int,
) -> None:
    """``validations`` are the same contrasts in the validation set, if there is one."""
    study, main = load(quantities, Quantities), load(annotation, Annotation).main
    areas, pseudo_count = study.summed()
    members = [_empty(_PANEL) | id_column(study, main[:0])]
    judged: list[Columns] = [_empty(_SCORES)]
    drawn = [_empty(_CURVES)]
    for number, contrast in enumerate(in_order_of_areas(each, areas) for each in contrasts):
        is_case, subject = np.array(contrast.first), np.array(contrast.block)
        fewest = min(len(set(subject[is_case == side])) for side in (True, False))
        if not contrast.is_pair or fewest < FEWEST_SUBJECTS or len(areas) == 0:
            continue
        rng = np.random.default_rng(seed)
        amounts = log_amounts(areas, pseudo_count, contrast).T
        nuisance = nuisance_of(Design.of(contrast))
        fitted = fit_panel(adjusted(amounts, nuisance), is_case, subject, rng)
        held_out, share = cross_validate(amounts, is_case, subject, rng, nuisance)
        weight = np.bincount(fitted.compounds, fitted.weight, len(share))
        rows = np.lexsort((-share, -np.abs(weight)))[: np.count_nonzero(np.abs(weight) + share)]
        places = study.features.mz[main[rows]].round(5), study.features.rt[main[rows]].round(2)
        logs = adjusted(amounts[:, rows], nuisance)
        units = pseudo_count[rows], logs.mean(axis=0), logs.std(axis=0)
        cells = rows + 1, weight[rows].round(5), share[rows], [contrast.name] * len(rows)
        intercept = np.full(len(rows), round(fitted.intercept, 5))
        member = dict(zip(_PANEL.split(), (*cells, *places, *units, intercept), strict=True))
        members.append(member | id_column(study, main[rows]))
        sets = {"cross-validation": (held_out, is_case, CROSS_VALIDATED)}
        for later in validations[number : number + 1]:
            amounts = log_amounts(areas, pseudo_count, later).T
            odds = fitted.log_odds(adjusted(amounts, nuisance_of(Design.of(later))))
            sets["validation"] = odds[None], np.array(later.first), 1.0
        for name, (values, labels, inflation) in sets.items():
            judged.append(
                _judged(contrast.name, name, values, labels, inflation, len(fitted.compounds))
            )
            texts = ([text] * len(FALSE_RATES) for text in (contrast.name, name))
            true_rate = roc_curve(values, labels)
            band = roc_band(true_rate, judged[-1]["auc_low"][0], judged[-1]["auc_high"][0])
            curve = np.round([FALSE_RATES, true_rate, *band], 4)
            drawn.append(dict(zip(_CURVES.split(), (*texts, *curve), strict=True)))
    write_table(panel, *members)
    write_table(scores, *judged)
    write_table(curves, *drawn)


def _empty(names: str) -> dict[str, Any]:
    return {name: [] for name in names.split()}


def _judged(
    contrast: str, name: str, scores: Floats, is_case: Bools, inflation: float, size: int
) -> Columns:
    area = auc(scores, is_case).mean(keepdims=True)
    figures = np.round([area, *auc_interval(area, is_case, inflation)], 3)
    return dict(
        zip(_SCORES.split(), ([contrast], [name], *figures, [len(is_case)], [size]), strict=True)
    )
