"""Says of every feature how far it can be trusted, whatever the contrast."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warpdiff.annotate.masses import main_features
from warpdiff.features.table import Quantities
from warpdiff.model.arrays import Floats, by_rows, finite_mean, variation
from warpdiff.model.sample import UNLABELLED
from warpdiff.results.flags import BACKGROUND, UNSTABLE, blank_ratio, flag_texts

_OVERLAPPED = 0.3  # This share of its neighbours' changes could show in a feature's own.


class Quality(NamedTuple):
    """One entry per feature or compound, under the names of the tables' columns."""

    detection_rate: Floats
    blank_ratio: Floats
    qc_cv: Floats
    flags: list[str]


def compound_quality(study: Quantities, classes: Sequence[str], types: Sequence[str]) -> Quality:
    """Judge every compound by its main ion, given the ``classes`` and the ``types`` of the runs."""
    main = main_features(study.compounds, study.features.mean_area() + 1e-30)
    rate, ratio, cv, flags = feature_quality(study, classes, types)
    return Quality(rate[main], ratio[main], cv[main], [flags[k] for k in main.tolist()])


def feature_quality(study: Quantities, classes: Sequence[str], types: Sequence[str]) -> Quality:
    """Judge every feature, given the ``classes`` and the ``types`` of the runs."""
    areas = study.features.areas
    kinds = ("sample", UNLABELLED), ("blank",), ("qc",)
    samples, blanks, qc = (np.flatnonzero(np.isin(types, kind)).tolist() for kind in kinds)
    members = [[k for k in samples if classes[k] == name] for name in {classes[k] for k in samples}]

    def measures(block: Floats, pseudo_count: Floats) -> Floats:
        is_detected = np.where(np.isnan(block), np.nan, block > pseudo_count[:, None])
        ratio = blank_ratio(block, study.scales, members, blanks)
        return np.c_[finite_mean(is_detected[:, samples], 1), ratio, variation(block[:, qc])]

    rate, ratio, cv = by_rows(measures, areas, study.pseudo_count).T
    leaked = np.zeros(len(areas))
    if study.leaks is not None:
        leaked += np.bincount(study.leaks.row, study.leaks.share, len(areas))
    lobes = np.zeros(0, np.int64) if study.side_lobes is None else study.side_lobes
    marks = {
        "noise": ~(rate > 0),
        "background": ratio > BACKGROUND,
        "unstable": cv > UNSTABLE,
        "overlapped": leaked > _OVERLAPPED,
        "side lobe": np.isin(np.arange(len(areas)), lobes),
        "no peak": study.features.scale == study.broad,
    }
    return Quality(rate.round(3), ratio.round(3), cv.round(3), flag_texts(marks))
