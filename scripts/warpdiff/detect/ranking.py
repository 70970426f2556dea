"""From a test's findings to the list that users see."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Floats, spread_over
from warpdiff.detect.aligned import AlignedRuns
from warpdiff.detect.candidates import Candidates, measure
from warpdiff.detect.design import Design
from warpdiff.detect.fdr import q_values
from warpdiff.detect.findings import Findings
from warpdiff.detect.isotopes import Isotopes, group_isotopes
from warpdiff.detect.windows import Windows

_ISOTOPE_RUNS = 3  # of each class


class Ranked(NamedTuple):
    candidates: Candidates
    isotopes: Isotopes
    q_value: Floats


def rank(
    findings: Findings,
    study: AlignedRuns,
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
    windows = Windows(replace(study, scales=findings.scales))
    found = measure(regions, windows, design, threads)
    witnesses = [
        k for side in (True, False) for k in spread_over(design.runs_of(side), _ISOTOPE_RUNS)
    ]
    if study.runs[0].run.channels:
        found = replace(found, mz=np.rint(found.mz))
        zeros = np.zeros(len(found.mz), np.int64)
        isotopes = Isotopes(zeros, zeros, found.mz, np.arange(len(found.mz)))
    else:
        isotopes = group_isotopes(found, windows, witnesses, threads)
    new = isotopes.group == np.arange(len(found.mz))
    return Ranked(found, isotopes, q_values(found.score, new, *null))
