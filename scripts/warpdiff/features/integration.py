"""Integrates features between limits that the user has set."""

from dataclasses import replace

import numpy as np

from warpdiff.features.table import Features
from warpdiff.model.arrays import Floats
from warpdiff.signal.aligned import AlignedRuns


def integrated(features: Features, start: float, end: float, study: AlignedRuns) -> Features:
    """Return the features as the plain sums of their signal between two common times in seconds.

    Their backgrounds are taken off. The areas are at the runs' scales in the ``study``.
    """
    areas = np.zeros((len(features), len(study.runs)), np.float32)
    for k, times in enumerate(study.scan_times):
        seconds = np.gradient(study.runs[k].rt) * ((times >= start) & (times <= end))
        for row, limits in enumerate(zip(features.mz_low, features.mz_high, strict=True)):
            _, scan, intensity = study.points(k, *limits)
            areas[row, k] = intensity @ seconds[scan] - features.background[row] * seconds.sum()
        if not study.recording(k, np.array([(start + end) / 2]))[0]:
            areas[:, k] = np.nan
    edges: Floats = np.outer([start, end], np.ones(len(features)))
    return replace(
        features,
        areas=np.maximum(areas, 0),
        rt=features.rt if start <= features.rt.mean() <= end else edges.mean(axis=0),
        rt_start=edges[0],
        rt_end=edges[1],
    )
