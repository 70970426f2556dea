"""Measures each region from the raw points."""

from dataclasses import dataclass

import numpy as np

from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.runtime.parallel import stream_threads
from warpdiff.signal.windows import Windows, heights
from warpdiff.stats.design import Design
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.logs import unit_means
from warpdiff.stats.moderated.effects import fit_effects
from warpdiff.welch.regions import Regions


@dataclass(frozen=True)
class Candidates:
    """Best first. ``areas`` is (candidate, run): normalised intensity above baseline times seconds.

    An area is NaN where the run was not recording.
    """

    mz: Floats
    rt: Floats
    rt_start: Floats
    rt_end: Floats
    up_in_first: Bools
    score: Floats
    log2_fold_change: Floats
    areas: Floats
    highest_class: Ints | None = None

    @property
    def up(self) -> Ints:
        """The number of each one's higher class."""
        return 1 - self.up_in_first if self.highest_class is None else self.highest_class


def measure(regions: Regions, windows: Windows, design: Design, threads: int = 1) -> Candidates:
    study = windows.study
    up = regions.statistic > 0

    start = np.minimum(regions.rt_start, regions.rt - study.peak_width / 2)
    end = np.maximum(regions.rt_end, regions.rt + study.peak_width / 2)
    times = windows.times(regions.rt)
    inside = (times >= start[:, None]) & (times <= end[:, None])
    averaging = design.averaging(len(study.runs))
    contrast = averaging[design.first].mean(axis=0) - averaging[~design.first].mean(axis=0)
    areas = np.zeros((len(up), len(study.runs)))
    excess = np.zeros(times.shape)
    signal = np.zeros(times.shape)
    moment = np.zeros(times.shape)

    def read(k: int) -> tuple[Floats, Floats, Floats]:
        trace, weighted = windows.read(k, regions.mz_low, regions.mz_high, regions.rt)
        return trace, weighted, heights(trace) * inside

    for k, (trace, weighted, height) in enumerate(
        stream_threads(read, range(len(contrast)), threads)
    ):
        weight = contrast[k]
        areas[:, k] = height.sum(axis=1) * windows.step
        toward = np.where(up, weight, -weight)[:, None]
        excess += toward * height
        signal += np.maximum(toward, 0) * trace
        moment += np.maximum(toward, 0) * weighted
    areas[~study.covers(regions.rt).T] = np.nan

    # Place the candidate on the upper half of the difference between the classes.
    top = np.maximum(excess - excess.max(axis=1, keepdims=True, initial=0) / 2, 0)
    top = np.where(top.any(axis=1, keepdims=True), top, inside)
    amount = (top * signal).sum(axis=1)
    above = (top * moment).sum(axis=1) / np.maximum(amount, 1e-30)
    mz = np.where(amount > 0, regions.mz_low + above, (regions.mz_low + regions.mz_high) / 2)
    rt = ((top * times).sum(axis=1) / np.maximum(top.sum(axis=1), 1e-30)).clip(start, end)
    floor = np.median([run.run.floor for run in study.runs]) * study.peak_width / 2
    change = _log2_fold_change(areas, design, float(floor))
    return Candidates(mz, rt, start, end, up, np.abs(regions.statistic), change, areas)


def _log2_fold_change(areas: Floats, design: Design, floor: float) -> Floats:
    """Return the class effect on log2 areas. ``floor`` keeps that of an absent ion finite."""
    logs = unit_means(np.log2(areas + floor), design)
    return fit_effects(logs, LinearModel.of(design), np.zeros((len(logs), 0))).change
