"""Finds the peak in its own run that each identified spectrum was taken from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from warpdiff.annotate.link import features_holding
from warpdiff.features.fit.envelopes import Targets, sight_targets
from warpdiff.features.table import Features, Quantities
from warpdiff.model.arrays import Floats, largest_of_groups
from warpdiff.model.matching import near_in_mz
from warpdiff.proteins.peaks import Peaks, Psms
from warpdiff.proteins.places import SpectrumPeaks, agreed_targets, spectrum_table
from warpdiff.runtime.parallel import map_threads
from warpdiff.signal.aligned import AlignedRuns

_OFFSET_REACH = 50e-6  # The m/z scale may be off by this share.
_CLEAR_TOP = 0.2  # A peak stands above its surroundings by this share of its height.
_SPECTRUM_SPREAD = 0.7  # A spectrum is taken within about so many widths of its peak's top.


def find_spectrum_peaks(
    block: AlignedRuns,
    runs: Sequence[int],
    measured: Quantities,
    peaks: Peaks,
    psms: Psms,
    threads: int = 1,
) -> SpectrumPeaks:
    """Return the peaks of the spectra that have an m/z, in a ``block`` of the numbered ``runs``."""
    rows = np.flatnonzero(np.isin(psms.run, runs) & (psms.mz > 0))
    if len(rows) == 0 or block.runs[0].run.channels:
        return SpectrumPeaks.joined([])
    by_run = [np.flatnonzero(psms.run[rows] == k) for k in runs]
    own_time = psms.rt[rows]
    time = np.zeros(len(rows))
    for warp, own in zip(block.warps, by_run, strict=True):
        time[own] = warp(own_time[own])
    mz = pd.Series(psms.mz[rows]).groupby(psms.ion[rows]).transform("median").to_numpy()
    mz = mz * (1 + _scale_offset(block, measured.features, mz, time))
    charge = peaks.ion_charges[psms.ion[rows]]
    feature = np.full(len(rows), -1)
    # The spectrum knows its charge better than the grouping of features does.
    any_charge = np.zeros(len(measured.features), np.int64)
    for k, own in enumerate(by_run):
        precursors = mz[own], own_time[own], charge[own]
        feature[own] = features_holding(block, measured, any_charge, k, *precursors)

    found = SpectrumPeaks(rows, mz, time, feature, np.zeros(len(rows)))
    spectra = spectrum_table(found, measured.features, peaks, psms, block.peak_width)
    targets, _ = agreed_targets(spectra, block.peak_width)
    tops = map_threads(
        lambda k: _apexes(block, k, targets, spectra.iloc[by_run[k]]), range(len(runs)), threads
    )
    for own, apex in zip(by_run, tops, strict=True):
        found.apex[own] = apex
    return found


def _scale_offset(study: AlignedRuns, features: Features, mz: Floats, time: Floats) -> float:
    """Return by which share the study's m/z scale lies above that of the identifications."""
    reach = np.maximum(_OFFSET_REACH * mz, study.grid.width_at(mz))
    row, other = near_in_mz(features.mz, mz, reach)
    is_there = (features.rt_start[other] <= time[row]) & (time[row] <= features.rt_end[other])
    row, other = row[is_there], other[is_there]
    clearest = largest_of_groups(row, features.signal_to_noise[other])
    errors = features.mz[other[clearest]] / mz[row[clearest]] - 1
    return float(np.median(errors)) if len(errors) else 0.0


def _apexes(study: AlignedRuns, k: int, targets: Targets, spectra: pd.DataFrame) -> Floats:
    """Return the top of the peak from which run ``k`` took each of its ``spectra``.

    Of a peptide's spectra, that nearest to its place leads the way. One that was taken far down a
    tail meets no top, and then has its feature's.
    """
    apex = np.full(len(targets), np.nan)
    peptide = spectra["peptide"].to_numpy()
    apart = np.abs(spectra["time"].to_numpy() - targets.rt[peptide])
    nearest = spectra.iloc[largest_of_groups(peptide, -apart)]
    rows = nearest["peptide"].to_numpy()
    own = replace(targets.take(rows), rt=nearest["time"].to_numpy())
    points = study.runs[k].between(0, np.inf)
    seen = sight_targets(study, k, points, own, _SPECTRUM_SPREAD * own.width)
    apex[rows] = np.where(seen.prominence > _CLEAR_TOP, seen.apex, nearest["rt"])
    return apex[peptide]
