"""Scans, m/z grids and sparse binned runs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from warpdiff.model.arrays import Bools, Floats, Ints, group_starts, ranges
from warpdiff.runtime.parallel import stream_threads

INDEX_STRIDE = 256
MOST_POINTS = 2**31 - 1  # of a run
_CHUNK = 1 << 20
_CROWDED = 8  # From so many points in a bin on, a search is faster than their logarithms.


class Scan(NamedTuple):
    """One MS1 spectrum. ``polarity`` is +1, -1, or 0 where the file does not say.

    ``window`` is the m/z range that was scanned. ``mode`` tells other kinds of scan apart.
    """

    rt: float
    mz: Floats
    intensity: Floats
    profile: bool = False
    polarity: int = 0
    window: tuple[float, float] | None = None
    mode: str = ""


@dataclass(frozen=True)
class MzGrid:
    """Bins of ``size`` Th, or of ``size`` ppm if ``relative``. Bin 0 begins ``phase`` bins up."""

    size: float
    relative: bool = False
    phase: float = 0.0

    def position(self, mz: Any) -> Floats:
        """m/z in units of bins: bin ``i`` holds the positions from ``i`` up to ``i + 1``."""
        mz = np.asarray(mz, dtype=np.float64)
        scaled = np.log(mz) / np.log1p(self.size * 1e-6) if self.relative else mz / self.size
        return scaled - self.phase

    def mz(self, position: Any) -> Floats:
        """The inverse of ``position``."""
        scaled = np.asarray(position, dtype=np.float64) + self.phase
        return np.exp(scaled * np.log1p(self.size * 1e-6)) if self.relative else scaled * self.size

    def index(self, mz: Any) -> Ints:
        return np.floor(self.position(mz)).astype(np.int64)

    def width_at(self, mz: Any) -> Floats:
        """The width in Th of a bin at ``mz``."""
        mz = np.asarray(mz, dtype=np.float64)
        return mz * self.size * 1e-6 if self.relative else np.full_like(mz, self.size)

    def __str__(self) -> str:
        return f"{self.size:g} {'ppm' if self.relative else 'Th'}"


class Column(Protocol):
    """An array, or something that reads a stretch of one from disk."""

    def __getitem__(self, stretch: slice, /) -> NDArray[Any]: ...


class Points(NamedTuple):
    """Centroids, sorted by m/z."""

    mz: Floats
    scan: Ints
    intensity: Floats

    def take(self, rows: Ints | Bools) -> "Points":
        return Points(self.mz[rows], self.scan[rows], self.intensity[rows])


@dataclass(frozen=True)
class Run:
    """A run's centroids sorted by m/z, so that any m/z bin is one stretch of each column.

    ``rt`` is strictly increasing, in seconds, and ``tic`` is each scan's total. ``index`` holds
    every ``INDEX_STRIDE``-th m/z and the last. ``floor`` is the level of the weakest signals, and
    ``scatter_ppm`` and ``weak_scatter_ppm`` how far a strong and a weak ion's m/z move between
    scans, where that can be measured. A run made from chromatograms has the names of its
    ``channels``. ``scanned`` is the m/z range that the instrument covered, and ``polarity`` is +1
    or -1, where the file says. ``clipped`` is the (2, point) m/z and time of the points at the
    detector's ceiling. ``started`` is the file's time stamp, in seconds.
    Nothing was recorded below the ``threshold``, which is the lowest point of a typical scan.
    ``wide_scans`` counts the MS2 scans of wide windows, as in DIA. Each scan was stitched from
    so many ``windows`` that took turns. ``saturation_ppm`` is the m/z error that the detector gave
    the highest point, and which was removed.
    """

    rt: Floats
    tic: Floats
    floor: float
    scatter_ppm: float | None
    profile: bool
    index: Floats
    mz: Column
    scan: Column
    intensity: Column
    channels: list[str] = field(default_factory=list)
    scanned: list[float] | None = None
    weak_scatter_ppm: float | None = None
    polarity: int = 0
    clipped: Floats | None = None
    started: float | None = None
    threshold: float | None = None
    wide_scans: int = 0
    windows: int = 1
    saturation_ppm: float = 0.0

    @property
    def detection_limit(self) -> float:
        """The intensity below which the run shows nothing: its threshold, or else its floor."""
        return self.threshold or self.floor

    @property
    def sort_key(self) -> list[float]:
        """The numbers by which runs are put in order, with the strongest first.

        They are sums over all scans, which rounding in a file hardly moves. The root tells apart
        runs that were scaled to one total, and the second sum those that differ only by a shift.
        """
        roots = np.sqrt(self.tic)
        return [-math.fsum(roots), math.fsum(roots * self.rt)]

    def between(self, low: float, high: float) -> Points:
        """The points from m/z ``low`` up to but not including ``high``."""
        start = max(int(self.index.searchsorted(low)) - 1, 0) * INDEX_STRIDE
        mz = self.mz[start : int(self.index.searchsorted(high)) * INDEX_STRIDE].astype(np.float64)
        first, stop = mz.searchsorted((low, high))
        stretch = slice(start + first, start + stop)
        return Points(mz[first:stop], self.scan[stretch], self.intensity[stretch])

    def within(self, low: Floats, high: Floats) -> tuple[Ints, Points]:
        """As ``between``, for many ranges in one pass. Also numbers each point's range.

        The points of each range keep their order.
        """
        parts = []
        for mz, scan, intensity in self.chunks():
            mz = mz.astype(np.float64)
            owner, place = ranges(*mz.searchsorted((low, high)))
            parts.append((owner, mz[place], scan[place], intensity[place]))
        owner, *columns = map(np.concatenate, zip(*parts, strict=True))
        return owner, Points(*columns)

    def chunks(self) -> Iterator[Points]:
        for start in range(0, (len(self.index) - 1) * INDEX_STRIDE, _CHUNK):
            stretch = slice(start, start + _CHUNK)
            yield Points(self.mz[stretch], self.scan[stretch], self.intensity[stretch])


class Spectrum(NamedTuple):
    """A run with time taken out: the occupied bins, their summed and their highest intensity."""

    bins: Ints
    total: Floats
    apex: Floats


@dataclass(frozen=True)
class MzDrift:
    """By how many ppm a run's m/z are too high: ``by_scan``, plus a curve through the ``knots``."""

    by_scan: Floats
    knots: Floats
    by_mz: Floats

    @property
    def reach(self) -> float:
        """A bound on the relative change of any m/z."""
        return 1.001e-6 * float(np.abs(self.by_scan).max() + np.abs(self.by_mz).max())

    def removed(self, mz: Floats, scan: Ints) -> Floats:
        return mz / (1 + 1e-6 * (self.by_scan[scan] + np.interp(mz, self.knots, self.by_mz)))


@dataclass(frozen=True)
class BinnedRun:
    """A run as a sparse (m/z bin, scan) matrix.

    Every m/z is first rid of any ``drift``, and multiplied by ``calibration``. The raw points are
    kept, so other bins need no second reading and no m/z is rounded away. Points outside the m/z
    ``limits`` are never seen. ``lost`` marks the scans in which the signal failed, if any did.
    """

    run: Run
    grid: MzGrid
    calibration: float = 1.0
    limits: tuple[float, float] = (0.0, np.inf)
    drift: MzDrift | None = None
    lost: Bools | None = None

    @property
    def rt(self) -> Floats:
        return self.run.rt

    def between(self, low: float, high: float) -> Points:
        low, high = (min(max(mz, self.limits[0]), self.limits[1]) for mz in (low, high))
        points = self._calibrated(self.run.between(*self._widened(low, high)))
        if self.drift is None:
            return points
        order = np.argsort(points.mz, kind="stable")
        order = order[slice(*points.mz[order].searchsorted((low, high)))]
        return points.take(order)

    def within(self, low: Floats, high: Floats) -> tuple[Ints, Points]:
        """As ``Run.within``, but a range's points may be out of order."""
        low, high = low.clip(*self.limits), high.clip(*self.limits)
        owner, points = self.run.within(*self._widened(low, high))
        points = self._calibrated(points)
        if self.drift is None:
            return owner, points
        inside = (points.mz >= low[owner]) & (points.mz < high[owner])
        return owner[inside], points.take(inside)

    def _widened(self, low: Any, high: Any) -> tuple[Any, Any]:
        """The range of raw m/z that holds a calibrated one."""
        reach = self.drift.reach if self.drift else 0.0
        return low / self.calibration * (1 - reach), high / self.calibration * (1 + reach)

    def calibrated(self, mz: Floats, rt: Floats) -> Floats:
        """Any m/z that were measured at the run's own times ``rt``."""
        scan = self.rt.searchsorted(rt).clip(max=len(self.rt) - 1)
        return self._calibrated(Points(mz, scan, mz)).mz

    def _calibrated(self, points: Points) -> Points:
        mz: Floats = points.mz.astype(np.float64, copy=False)
        mz = self.drift.removed(mz, points.scan) if self.drift else mz
        return points._replace(mz=mz * self.calibration)

    def in_bins(self, first: int, stop: int) -> Points:
        """The points of bins ``first`` up to but not including ``stop``."""
        low, high = self.grid.mz([first, stop])
        return self.between(low, high)

    def near(self, mz: float) -> Points:
        """The points within one bin's width of ``mz``, wherever the bins' edges lie."""
        reach = float(self.grid.width_at(mz))
        return self.between(mz - reach, mz + reach)

    def trace(self, points: Points) -> Floats:
        """The intensity of ``points`` in each scan."""
        return np.bincount(points.scan, points.intensity, len(self.rt)).astype(np.float64)

    def ion_traces(self, ions: Floats) -> Floats:
        """(scan, ion) intensities within one bin's width of each m/z in ``ions``."""
        ion, points = self.within(*(ions + np.outer([-1, 1], self.grid.width_at(ions))))
        cell, shape = points.scan.astype(np.int64) * len(ions) + ion, (len(self.rt), len(ions))
        traces = np.bincount(cell, points.intensity, shape[0] * shape[1])
        return traces.astype(np.float32).reshape(shape)

    def spectrum(self) -> Spectrum:
        parts = []
        for mz, _, intensity in map(self._calibrated, self.run.chunks()):
            inside = (mz >= self.limits[0]) & (mz < self.limits[1])
            if not inside.all():
                mz, intensity = mz[inside], intensity[inside]
            parts.append(self._spectrum_of(mz, intensity))
        return _by_bin(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def _spectrum_of(self, mz: Floats, intensity: Floats) -> Spectrum:
        """Where sorted points far outnumber their bins, the bins' edges are sought among them."""
        first, last = self.grid.index(mz[[0, -1]]) if len(mz) else (0, 0)
        if self.drift or len(mz) <= _CROWDED * (last - first):
            return _by_bin(self.grid.index(mz), intensity, intensity)
        bins = np.arange(first, last + 1)
        starts = np.r_[0, mz.searchsorted(self.grid.mz(bins[1:]))]
        is_occupied = np.diff(starts, append=len(mz)) > 0
        return _reduced(bins[is_occupied], starts[is_occupied], intensity, intensity)


def _by_bin(bins: Ints, total: Floats, apex: Floats) -> Spectrum:
    if (bins[1:] < bins[:-1]).any():
        order = np.argsort(bins, kind="stable")
        bins, total, apex = bins[order], total[order], apex[order]
    starts = group_starts(bins)
    return _reduced(bins[starts], starts, total, apex)


def _reduced(bins: Ints, starts: Ints, total: Floats, apex: Floats) -> Spectrum:
    """Return the spectrum of ``bins`` whose values begin at ``starts``."""
    summed = np.add.reduceat(total, starts, dtype=np.float64)
    return Spectrum(bins, summed, np.maximum.reduceat(apex, starts))


def pooled_spectrum(runs: Sequence[BinnedRun], threads: int = 1) -> tuple[Ints, Floats]:
    """The bins that any run occupies, and their intensity summed over runs and time."""
    bins, total = np.zeros(0, np.int64), np.zeros(0)
    for spectrum in stream_threads(BinnedRun.spectrum, runs, threads):
        both = np.r_[bins, spectrum.bins]
        order = np.argsort(both, kind="stable")  # a merge, as each half is sorted
        starts = group_starts(both[order])
        bins, total = (
            both[order[starts]],
            np.add.reduceat(np.r_[total, spectrum.total][order], starts),
        )
    return bins, total
