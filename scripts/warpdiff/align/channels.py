"""Reduces binned runs to the channels on which they are aligned."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from warpdiff.model.arrays import Floats, spread_over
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

    Only the runs in ``guides`` steer the alignment. ``peak_width`` is in seconds.
    """

    runs: Sequence[Traces]
    mz: Floats
    guides: list[int]
    peak_width: float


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

    def traces(k: int, mz: Floats) -> Traces:
        raw = runs[k].ion_traces(mz) * np.float32(scales[k])
        return peaks_only(runs[k].rt, raw, floor, peak_width)

    if len(ions) > count:
        energy = [np.mean(traces(k, ions).values ** 2, axis=0) for k in spread_over(samples, 8)]
        ions = ions[np.argsort(-np.quantile(energy, 0.25, axis=0), kind="stable")[:count]]
    mz = np.sort(ions)
    channels = keep(Lazy(lambda k: traces(k, mz), range(len(runs))))
    return Channels(channels, mz, _familiar(channels, samples), peak_width)


def _familiar(runs: Sequence[Traces], samples: Sequence[int]) -> list[int]:
    """``samples`` less any run whose strong ions are not the study's, such as a failed
    injection.
    """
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
    traces = keep(
        Lazy(lambda run, scale: Traces(run.rt, run.ion_traces(numbers) * scale), runs, list(scales))
    )
    return Channels(
        traces,
        numbers,
        [k for k in samples if np.ptp(traces[k].values) > 0] or list(samples),
        peak_width,
    )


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
        bands = (runs[k].in_bins(*band) for band in pairwise(edges))
        return np.column_stack([runs[k].trace(points) * scales[k] for points in bands])

    floor = np.median([0.1 * raw(k).mean() for k in samples])
    lowest = np.median([np.quantile(np.log(raw(k) + floor), 0.05, axis=0) for k in samples], axis=0)

    def traces(k: int) -> Traces:
        return Traces(runs[k].rt, (np.log(raw(k) + floor) - lowest).astype(np.float32))

    centres = runs[0].grid.mz((edges[1:] + edges[:-1]) / 2)
    return Channels(keep(Lazy(traces, range(len(runs)))), centres, list(samples), peak_width)
