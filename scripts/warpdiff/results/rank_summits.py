"""From the summits of Welch's spatial t to the list that users see."""

from dataclasses import replace

import numpy as np

from warpdiff.arrays import Ints, ranges, spread_over
from warpdiff.features.table import Features
from warpdiff.results.candidates import Candidates, measure
from warpdiff.results.isotopes import Isotopes, group_isotopes
from warpdiff.results.ranked import Ranked
from warpdiff.spatial.aligned import AlignedRuns
from warpdiff.spatial.findings import Findings
from warpdiff.spatial.summit_null import q_values
from warpdiff.spatial.windows import Windows
from warpdiff.stats.design import Design

_ISOTOPE_RUNS = 3  # of each class


def rank_summits(
    findings: Findings,
    study: AlignedRuns,
    features: Features,
    design: Design,
    count: int = 1000,
    q_threshold: float = 0.05,
    threads: int = 1,
) -> Ranked:
    """The best ``count`` regions, and any more that may be within ``q_threshold``.

    The isotopes of one ion count as one discovery, or a few strong markers would buy room in the
    list for many false ones.
    """
    regions = findings.regions.distinct(study.peak_width)
    scores, null = np.abs(regions.statistic), (findings.null, findings.labellings)
    hopeful = q_values(scores, np.ones(len(scores), bool), *null) <= q_threshold
    regions = regions.strongest(max(count, int(hopeful.sum())))
    windows = Windows.of_peaks(study)
    found = measure(regions, windows, design, threads)
    isotope_check_runs = [
        k for side in (True, False) for k in spread_over(design.runs_of(side), _ISOTOPE_RUNS)
    ]
    if study.runs[0].run.channels:
        found = replace(found, mz=np.rint(found.mz))
        zeros = np.zeros(len(found.mz), np.int64)
        isotopes = Isotopes(zeros, zeros, found.mz, np.arange(len(found.mz)))
    else:
        isotopes = group_isotopes(found, windows, isotope_check_runs, threads)
    new = isotopes.group == np.arange(len(found.mz))
    feature, unknown = _holding(features, found, study), np.full((3, len(new)), np.nan)
    return Ranked(
        found, isotopes, q_values(found.score, new, *null), feature, unknown[0], unknown[1:]
    )


def _holding(features: Features, found: Candidates, study: AlignedRuns) -> Ints:
    """The shortest feature that holds each candidate, or -1."""
    reach = study.grid.width_at(found.mz)
    row, other = ranges(*features.mz.searchsorted((found.mz - reach, found.mz + reach)))
    inside = (features.rt_start[other] <= found.rt[row]) & (found.rt[row] <= features.rt_end[other])
    pairs = np.flatnonzero(inside)
    pairs = pairs[np.argsort((features.rt_start - features.rt_end)[other[pairs]], kind="stable")]
    feature = np.full(len(found.mz), -1)
    feature[row[pairs]] = other[pairs]
    return feature
