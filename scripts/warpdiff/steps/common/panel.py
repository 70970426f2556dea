"""Chooses a panel for each pair of classes, and freezes it."""

from collections.abc import Sequence

import numpy as np

from warpdiff.formats.tables.cells import parse_number
from warpdiff.model.area_table import smallest_areas
from warpdiff.model.arrays import Floats
from warpdiff.model.contrast import Contrast
from warpdiff.model.sample import Sample
from warpdiff.stats.cohort.frozen_panel import FrozenPanel, Term, Training
from warpdiff.stats.cohort.panel import adjusted, cross_validate, fit_panel, nuisance_of
from warpdiff.stats.contrast_design import design_of
from warpdiff.stats.design import in_order_of_areas
from warpdiff.steps.common.amounts import log_amounts

FEWEST_SUBJECTS = 8  # of each class; with fewer, an inner fold would fit on under five


def choose_panel(
    areas: Floats,
    pseudo_count: Floats,
    contrast: Contrast,
    samples: Sequence[Sample],
    covariates: Sequence[str],
    seed: int,
) -> FrozenPanel | None:
    """Return the panel of the (row, run) ``areas``, if two classes have enough subjects for one.

    ``samples`` are the runs' rows of the sheet, and ``covariates`` names some of its columns.
    """
    contrast = in_order_of_areas(contrast, areas)
    is_case = np.array(contrast.first)
    subject = np.array(contrast.block)
    fewest = min(len(set(subject[is_case == side])) for side in (True, False))
    if not contrast.is_pair or fewest < FEWEST_SUBJECTS or len(areas) == 0:
        return None
    rng = np.random.default_rng(seed)
    amounts = log_amounts(areas, pseudo_count, contrast).T
    nuisance = nuisance_of(design_of(contrast))
    fitted = fit_panel(adjusted(amounts, nuisance), is_case, subject, rng)
    held_out = cross_validate(amounts, is_case, subject, rng, nuisance)
    share = held_out.chosen_share
    weight = np.bincount(fitted.compounds, fitted.weight, len(share)).astype(np.float64)
    rows = np.lexsort((-share, -np.abs(weight)))[: np.count_nonzero(np.abs(weight) + share)]
    logs = adjusted(amounts[:, rows], nuisance)

    units = [[samples[k] for k in unit] for unit in contrast.units]
    firsts = [unit[0] for unit in units]
    terms = [_term(column, firsts) for column in dict.fromkeys(("batch", *covariates))]
    removed = amounts[:, rows] - logs
    names = [sample.name for unit in units for sample in unit]
    unit_of = np.repeat(np.arange(len(units)), [len(unit) for unit in units])
    return FrozenPanel(
        contrast=contrast.name,
        classes=list(contrast.classes),
        rows=rows,
        weight=weight[rows],
        chosen_share=share[rows],
        offset=pseudo_count[rows],
        least=smallest_areas(areas[rows][:, contrast.runs]) / 2,
        centre=logs.mean(axis=0),
        scale=logs.std(axis=0),
        intercept=float(fitted.intercept),
        terms=terms,
        effects=np.linalg.pinv(centred_terms(terms, firsts)) @ removed,
        training=Training(names, unit_of, is_case, held_out.scores, held_out.log_odds),
    )


def centred_terms(terms: Sequence[Term], samples: Sequence[Sample]) -> Floats:
    """Return the (sample, column) values of a panel's terms, less their means in its training."""
    cells = ([sample.cell(term.column) for sample in samples] for term in terms)
    return np.hstack([t.centred(own, _numbers(own)) for t, own in zip(terms, cells, strict=True)])


def _term(column: str, samples: Sequence[Sample]) -> Term:
    cells = [sample.cell(column) for sample in samples]
    numbers = _numbers(cells)
    if column != "batch" and np.isfinite(numbers).all():
        return Term(column, [], numbers.mean(keepdims=True))
    levels, counts = np.unique(cells, return_counts=True)
    return Term(column, levels.tolist(), counts / len(cells))


def _numbers(cells: Sequence[str]) -> Floats:
    return np.array([parse_number(cell) for cell in cells], np.float64)
