"""Gathers a run's MS2 scans."""

from dataclasses import dataclass, field

import numpy as np

from warpdiff.binning.centroid import centroid
from warpdiff.binning.scan_times import rounded_times
from warpdiff.model.arrays import Floats
from warpdiff.model.spectra import FragmentScan, FragmentSpectra, PeakLists

_MOST_PEAKS = 200  # the highest; searches of peptides and of small molecules use fewer


@dataclass
class FragmentCollector:
    """Keeps the scans of one precursor, and counts the ``damaged`` and the ``wide`` ones."""

    damaged: int = 0
    wide: int = 0
    _scans: list[tuple[float, float, int, float]] = field(default_factory=list)
    _names: list[str] = field(default_factory=list)
    _peaks: list[Floats] = field(default_factory=list)

    def add(self, found: FragmentScan | None) -> None:
        if found is None or not 0 <= found.precursor < np.inf:
            self.damaged += 1
            return
        if not found.precursor:
            self.wide += 1
            return
        rt, mz, intensity, *_ = centroid(found.scan)
        kept = np.flatnonzero(intensity)
        if len(kept) > _MOST_PEAKS:
            kept = np.sort(np.argpartition(intensity, -_MOST_PEAKS)[-_MOST_PEAKS:])
        if len(kept):
            self._peaks.append(np.array([mz[kept], intensity[kept]], np.float32).T)
            self._scans.append((rt, found.precursor, found.charge, intensity.sum()))
            self._names.append(found.name)

    def spectra(self) -> FragmentSpectra | None:
        if not self._scans:
            return None
        rt, precursor, charge, total = np.array(self._scans).T
        rt = rounded_times(rt)
        peaks = PeakLists.of(self._peaks)
        return FragmentSpectra(rt, precursor, charge.astype(np.int64), total, self._names, peaks)
