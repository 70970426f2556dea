"""Ranks one contrast's candidates, by either statistic."""

import logging
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from warpdiff.features.table import Quantities
from warpdiff.model.arrays import Bools
from warpdiff.results.comparison import Comparison
from warpdiff.results.flags import is_below_threshold
from warpdiff.results.rank_features import (
    located,
    may_be_shifted,
    may_be_suppressed,
    rank_features,
    whole_signal,
)
from warpdiff.results.rank_summits import rank_summits
from warpdiff.results.ranked import Ranked
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.stats.cohort.power import detectable_fold_change
from warpdiff.stats.design import FEWEST_LABELLINGS, Design
from warpdiff.stats.moderated.stages import MOST_DIFFER
from warpdiff.welch.findings import Findings
from warpdiff.welch.whole_signal import WholeSignal

_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Limits:
    """A list has ``max_candidates`` rows, and any more that are within the ``q_threshold``."""

    max_candidates: int
    q_threshold: float
    threads: int


class Outcome(NamedTuple):
    """``facts`` are the contrast's row of ``tests.tsv``, but for what is counted later.

    ``marks`` has the flags that only this statistic can give.
    """

    ranked: Ranked
    marks: dict[str, Bools]
    signal: WholeSignal
    facts: dict[str, Any]


def moderated(
    study: AlignedRuns | None,
    quantities: Quantities,
    comparison: Comparison,
    design: Design,
    limits: Limits,
) -> Outcome:
    tested = comparison.compounds
    ranked = rank_features(quantities, comparison, limits.max_candidates, limits.q_threshold)
    marks = {}
    if study:
        ranked = located(ranked, study, quantities, design, limits.threads)
        features = quantities.features
        marks["shifted"] = may_be_shifted(
            study, features, comparison.ions, ranked, limits.q_threshold
        )
        if study.grid.relative:
            width = features.width[ranked.feature]
            marks["threshold"] = is_below_threshold(
                ranked.candidates, width, study, quantities.scales, design
            )
        if design.terms == 1 and not study.runs[0].run.channels:
            marks["suppression"] = may_be_suppressed(quantities, tested, ranked, study.peak_width)
    kind = design.null_kind(tested.labellings)
    if tested.labellings and design.labelling_count() < FEWEST_LABELLINGS:
        kind = "parametric (normal errors)"
    facts = {
        "null": kind,
        "labellings": tested.labellings,
        "tested": int((~quantities.is_left_out).sum()),
        "inflation": round(tested.inflation, 3),
        "detectable_fold_change": round(detectable_fold_change(tested), 2)
        if design.is_pair
        else np.nan,
        "filter_sd": round(quantities.sigma, 2),
        "farthest_shift": round(quantities.farthest_shift, 2),
        "warning": "most signals differ" if tested.most_differ else "",
    }
    if tested.most_differ:
        _LOG.warning("%s", MOST_DIFFER)
    return Outcome(ranked, marks, whole_signal(study, quantities, comparison.ions, design), facts)


def welch(
    study: AlignedRuns,
    quantities: Quantities,
    found: Findings,
    design: Design,
    limits: Limits,
) -> Outcome:
    ranked = rank_summits(
        found, study, quantities, design, limits.max_candidates, limits.q_threshold, limits.threads
    )
    signal = WholeSignal(found.picture, found.products, found.scales)
    facts = {"null": found.null_kind, "labellings": found.labellings}
    return Outcome(ranked, {}, signal, facts)
