"""Reduces binned runs to the channels on which they are aligned."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from warpdiff.model.arrays import Floats, Ints, spread_over
from warpdiff.model.filters import baseline, smooth
from warpdiff.model.runs import BinnedRun, pooled_spectrum
from warpdiff.model.traces import Traces
from warpdiff.runtime.lazy import Lazy

_BASELINE_REACH = 1.25  # peak widths
_POINTS_PER_PEAK = 8  # at least these are kept
_FLOORS = 10.0  # the log scale levels off at this many times the weakest signal
_FEWEST_TO_JUDGE, _STRANGE, _ALIKE = 20, 0.2, 0.5

# Takes traces that are computed on demand, and stores them: in memory, or on disk.
Keep = Callable[[Sequence[Traces]], Sequence[Traces]]


@dataclass(frozen=True)
class Channels:
    """``runs[k].values[:, d]`` follows the ion, or the band centred, at ``mz[d]``.

    Only the runs in ``guides`` steer the alignment. ``peak_width`` is in seconds. Logs are taken
    above a ``floor``, which chromatograms do not have. Bands lie between the bins ``edges``, and
    each has its ``lowest`` log level.
    """

    runs: Sequence[Traces]
    mz: Floats
    guides: list[int]
    peak_width: float
    floor: float | None = None
    edges: Ints | None = None
    lowest: Floats | None = None

    def traces(self, run: BinnedRun, scale: float) -> Traces:
        """Return these channels in any run, whose intensities are multiplied by ``scale``."""
        if self.floor is None:
            return Traces(run.rt, run.ion_traces(self.mz) * scale)
        if self.edges is None:
            raw = run.ion_traces(self.mz) * np.float32(scale)
            return peaks_only(run.rt, raw, self.floor, self.peak_width)
        logs = np.log(_band_counts(run, self.edges, scale) + self.floor)
        return Traces(run.rt, (logs - np.asarray(self.lowest)).astype(np.float32))


def peaks_only(rt: Floats, raw: Floats, floor: float, peak_width: float) -> Traces:
    """Smoothed log intensity less its baseline, so that weak and strong ions weigh alike."""
    points = peak_width / float(np.median(np.diff(rt)))
    kept = np.unique(np.r_[0 : len(rt) : max(int(points / _POINTS_PER_PEAK), 1), len(rt) - 1])
    level = np.log(smooth(raw, points / 8)[kept] + np.float32(_FLOORS * floor))
    level -= baseline(level, max(round(_BASELINE_REACH * points * len(kept) / len(rt)), 2))
    return Traces(rt[kept], level.astype(np.float32))


def informative_channels(
    runs: Sequence[BinnedRun],
    scales: Floats,
    samples: Sequence[int],
    ions: Floats,
    count: int,
    peak_width: float,
    keep: Keep = list,
) -> Channels:
    """The ``count`` of ``ions`` (m/z) whose peaks stand out most in the runs ``samples``.

    An ion counts for what it shows in its weaker runs, so a marker of one class ranks low.
    """
    floor = float(np.median([runs[k].run.floor for k in samples]))
    found = Channels([], ions, [], peak_width, floor)
    if len(ions) > count:
        sampled = (found.traces(runs[k], scales[k]) for k in spread_over(samples, 8))
        energy = [np.mean(traces.values**2, axis=0) for traces in sampled]
        ions = ions[np.argsort(-np.quantile(energy, 0.25, axis=0), kind="stable")[:count]]
    found = replace(found, mz=np.sort(ions))
    traces = keep(Lazy(found.traces, runs, list(scales)))
    return replace(found, runs=traces, guides=familiar(traces, samples))


def familiar(runs: Sequence[Traces], samples: Sequence[int]) -> list[int]:
    """Return the ``samples`` whose strong ions are the study's, unlike a failed injection's."""
    heights = np.array([runs[k].values.max(axis=0) for k in samples], dtype=np.float64)
    if heights.shape[1] < _FEWEST_TO_JUDGE or len(samples) < 3:
        return list(samples)
    heights = np.r_[heights, [np.median(heights, axis=0)]]
    heights -= heights.mean(axis=1, keepdims=True)
    heights /= np.linalg.norm(heights, axis=1, keepdims=True) + 1e-30
    alike = heights[:-1] @ heights[-1]
    least = _STRANGE if np.median(alike) > _ALIKE else -np.inf
    return [k for k, value in zip(samples, alike, strict=True) if value >= least]


def chromatogram_channels(
    runs: Sequence[BinnedRun],
    scales: Floats,
    samples: Sequence[int],
    count: int,
    peak_width: float,
    keep: Keep = list,
) -> Channels:
    """Chromatograms as they are, but for their scale: the ``count`` that vary most."""
    numbers = np.arange(1.0, len(runs[0].run.channels) + 1)
    spread = np.median(
        [runs[k].ion_traces(numbers).var(axis=0) for k in spread_over(samples, 8)], axis=0
    )
    numbers = np.sort(numbers[np.argsort(-spread, kind="stable")[:count]])
    found = Channels([], numbers, [], peak_width)
    traces = keep(Lazy(found.traces, runs, list(scales)))
    guides = [k for k in samples if np.ptp(traces[k].values) > 0] or list(samples)
    return replace(found, runs=traces, guides=guides)


def band_channels(
    runs: Sequence[BinnedRun],
    scales: Floats,
    samples: Sequence[int],
    count: int,
    peak_width: float,
    keep: Keep = list,
) -> Channels:
    """Log ion counts of ``count`` adjoining m/z bands of equal total (Listgarten 2007, 6.4.1)."""
    bins, total = pooled_spectrum([runs[k] for k in spread_over(samples, 16)])
    fraction = (np.cumsum(total) - total / 2) / total.sum()
    firsts = np.unique(np.searchsorted(fraction, np.arange(count) / count).clip(max=len(bins) - 1))
    edges = np.r_[bins[firsts], bins[-1] + 1]

    def raw(k: int) -> Floats:
        return _band_counts(runs[k], edges, scales[k])

    floor = np.median([0.1 * raw(k).mean() for k in samples])
    lowest = np.median([np.quantile(np.log(raw(k) + floor), 0.05, axis=0) for k in samples], axis=0)
    centres = runs[0].grid.mz((edges[1:] + edges[:-1]) / 2)
    found = Channels([], centres, list(samples), peak_width, float(floor), edges, lowest)
    return replace(found, runs=keep(Lazy(found.traces, runs, list(scales))))


def _band_counts(run: BinnedRun, edges: Ints, scale: float) -> Floats:
    """Return the (scan, band) scaled ion counts between the bins ``edges``."""
    return np.column_stack([run.trace(run.in_bins(*band)) * scale for band in pairwise(edges)])
