"""Measures how wide the chromatographic peaks are."""

from collections.abc import Iterator, Sequence

import numpy as np

from warpdiff.model.arrays import Floats, spread_over
from warpdiff.model.filters import baseline, smooth
from warpdiff.model.runs import BinnedRun

_RUNS, _IONS = 6, 150
_PEAKS_OF_A_CHANNEL = 12
_FEWEST_PEAKS = 10  # of a run; with fewer among its strongest ions, weaker ones are asked too


def measure_peak_width(runs: Sequence[BinnedRun], ions: Floats) -> float:
    """The median width at half height, in seconds, of the strong ions' highest peaks.

    Noise and a baseline that follows too closely both make a peak look narrow. So a first
    measurement sets the smoothing and the baseline of a second.
    """
    interval = float(np.median([np.median(np.diff(run.rt)) for run in runs]))
    sampled, chromatogram = spread_over(runs, _RUNS), bool(runs[0].run.channels)
    traces: list[tuple[Floats, Floats]] = []

    def widths(scans: float) -> list[float]:
        return [width for rt, trace in traces for width in _widths(rt, trace, chromatogram, scans)]

    found: list[float] = []
    for start in range(0, len(ions), _IONS):
        some = ions[start : start + _IONS]
        traces += [(run.rt, own) for run in sampled for own in run.ion_traces(some).T.astype(float)]
        found = widths(0)
        if len(found) >= _FEWEST_PEAKS * len(sampled):
            break
    if found and not chromatogram:
        found = widths(float(np.median(found)) / interval) or found
    return max(float(np.median(found)) if found else 8 * interval, 2 * interval)


def _widths(rt: Floats, trace: Floats, chromatogram: bool, scans: float) -> Iterator[float]:
    """Of an ion's highest peak if it stands clear of its baseline, or a chromatogram's several
    highest.

    ``scans`` is the expected width, or zero. A chromatogram's peaks crowd each other, so its
    baseline follows it closely.
    """
    trace = smooth(trace, max(scans / 10, 0.7))
    reach = len(trace) // 25 if chromatogram else round(4 * scans) or len(trace) // 2
    above = trace - baseline(trace, max(reach, 2))
    left = above.copy()
    for _ in range(_PEAKS_OF_A_CHANNEL if chromatogram else 1):
        apex = int(left.argmax())
        low = np.flatnonzero(above <= above[apex] / 2)
        before, after = low[low < apex], low[low > apex]
        if left[apex] <= max(0.2 * above.max(), 0 if chromatogram else 0.7 * trace[apex]) or not (
            len(before) and len(after)
        ):
            return
        sides = [before[-1], before[-1] + 1], [after[0], after[0] - 1]
        start, end = (np.interp(above[apex] / 2, above[side], rt[side]) for side in sides)
        # The flank of a peak that is already counted is not one of its own.
        if above[before[-1] : after[0]].max() <= above[apex]:
            yield float(end - start)
        left[max(2 * before[-1] - apex, 0) : 2 * after[0] - apex] = 0
