"""From the summits of Welch's spatial t to the list that users see."""

from dataclasses import replace

import numpy as np

from warpdiff.features.table import Features, Quantities
from warpdiff.model.arrays import Ints
from warpdiff.model.matching import near_in_mz, nearest_of
from warpdiff.results.candidates import Candidates, measure
from warpdiff.results.ranked import Isotopes, Ranked
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.signal.windows import Windows
from warpdiff.stats.design import Design
from warpdiff.welch.findings import Findings
from warpdiff.welch.summit_null import q_values


def rank_summits(
    findings: Findings,
    study: AlignedRuns,
    quantities: Quantities,
    design: Design,
    count: int = 1000,
    q_threshold: float = 0.05,
    threads: int = 1,
) -> Ranked:
    """Return the best ``count`` regions, and any more that may be within ``q_threshold``.

    The isotopes of one ion count as one discovery, or a few strong markers would buy room in the
    list for many false ones.
    """
    regions = findings.regions.distinct(study.peak_width)
    scores = np.abs(regions.statistic)
    null = (findings.null, findings.labellings)
    hopeful = q_values(scores, np.ones(len(scores), bool), *null) <= q_threshold
    regions = regions.strongest(max(count, int(hopeful.sum())))
    windows = Windows.of_peaks(study)
    summits = measure(regions, windows, design, threads)
    if study.runs[0].run.channels:
        summits = replace(summits, mz=np.rint(summits.mz))
    feature = _holding(quantities.features, summits, study)
    isotopes = _isotopes(summits, feature, quantities, study.peak_width)
    is_new = isotopes.group == np.arange(len(feature))
    q_value = q_values(summits.score, is_new, *null)
    unknown = np.full((3, len(feature)), np.nan)
    return Ranked(summits, isotopes, q_value, feature, unknown[0], unknown[1:])


def _isotopes(summits: Candidates, feature: Ints, study: Quantities, peak_width: float) -> Isotopes:
    """Give each summit the isotope pattern of the feature that holds it.

    Summits of one pattern are a group if they change the same way at the same time.
    """
    charge = np.r_[study.compounds.charge, 0][feature]
    isotope = np.r_[study.compounds.isotope, 0][feature]
    lightest = np.r_[study.compounds.lightest, -1][feature]
    group = np.arange(len(feature))
    for row in np.flatnonzero(charge):
        is_same = lightest[:row] == lightest[row]
        is_same &= summits.up_in_first[:row] == summits.up_in_first[row]
        is_same &= np.abs(summits.rt[:row] - summits.rt[row]) <= peak_width / 2
        if is_same.any():
            group[row] = group[is_same.argmax()]
    monoisotopic_mz = np.where(charge > 0, np.r_[study.features.mz, 0][lightest], summits.mz)
    return Isotopes(charge, isotope, monoisotopic_mz, group)


def _holding(features: Features, summits: Candidates, study: AlignedRuns) -> Ints:
    """Return the shortest feature that holds each summit, or -1."""
    reach = study.grid.width_at(summits.mz)
    row, other = near_in_mz(features.mz, summits.mz, reach)
    inside = (features.rt_start[other] <= summits.rt[row]) & (
        summits.rt[row] <= features.rt_end[other]
    )
    length = np.where(inside, (features.rt_end - features.rt_start)[other], np.inf)
    return nearest_of(row, other, length, len(summits.mz))
