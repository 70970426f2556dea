"""Carries out either statistic for one contrast."""

import logging
from typing import Any, NamedTuple

import numpy as np

from warpdiff.arrays import Bools
from warpdiff.features.table import Quantities
from warpdiff.results.rank_features import located, may_be_shifted, rank_features, whole_signal
from warpdiff.results.rank_summits import rank_summits
from warpdiff.results.ranked import Ranked
from warpdiff.spatial.aligned import AlignedRuns
from warpdiff.spatial.findings import Findings
from warpdiff.spatial.whole_signal import WholeSignal
from warpdiff.stats.design import FEWEST_LABELLINGS, Design
from warpdiff.stats.moderated import Options, Tested, moderated_test

_LOG = logging.getLogger(__name__)
_INFLATED = 1.5  # standard errors grown by this much lose half the calls at the margin


class Outcome(NamedTuple):
    """``facts`` are the contrast's row of ``tests.tsv``, but for what is counted later."""

    ranked: Ranked
    shifted: Bools
    signal: WholeSignal
    facts: dict[str, Any]
    tested: Tested | None = None


def moderated(
    study: AlignedRuns,
    quantities: Quantities,
    design: Design,
    options: Options,
    count: int,
    q_threshold: float,
    threads: int,
) -> Outcome:
    tested = moderated_test(quantities, design, options)
    ranked = rank_features(quantities, tested, design, count, q_threshold)
    ranked = located(ranked, study, quantities, design, threads)
    kind = design.null_kind(tested.labellings)
    if tested.labellings and design.labelling_count() < FEWEST_LABELLINGS:
        kind = "parametric (normal errors)"
    facts = {
        "null": kind,
        "labellings": tested.labellings,
        "tested": len(tested.score),
        "inflation": round(tested.inflation, 3),
        "detectable_fold_change": round(tested.detectable, 2),
        "filter_sd": round(quantities.sigma, 2),
        "farthest_shift": round(quantities.farthest_shift, 2),
        "warning": "most signals differ" if tested.inflation >= _INFLATED else "",
    }
    if facts["warning"]:
        _LOG.warning(
            "Most signals differ between the classes, as a batch effect would make them. "
            "Standard errors were multiplied by %.1f.",
            tested.inflation,
        )
    shifted = may_be_shifted(study, quantities.features, tested, ranked, q_threshold)
    return Outcome(ranked, shifted, whole_signal(study, quantities, tested, design), facts, tested)


def welch(
    study: AlignedRuns,
    quantities: Quantities,
    found: Findings,
    design: Design,
    count: int,
    q_threshold: float,
    threads: int,
) -> Outcome:
    ranked = rank_summits(found, study, quantities.features, design, count, q_threshold, threads)
    signal = WholeSignal(found.picture, found.products, found.scales)
    facts = {"null": found.null_kind, "labellings": found.labellings}
    return Outcome(ranked, np.zeros(len(ranked.q_value), bool), signal, facts)
