"""Measures how wide the chromatographic peaks are."""

from collections.abc import Iterator, Sequence

import numpy as np

from warpdiff.arrays import Floats, spread_over
from warpdiff.filters import baseline, smooth
from warpdiff.runs import BinnedRun

_RUNS, _IONS = 6, 150
_PEAKS_OF_A_CHANNEL = 12


def measure_peak_width(runs: Sequence[BinnedRun], ions: Floats) -> float:
    """The median width at half height, in seconds, of the strong ions' highest peaks."""
    widths = [
        width
        for run in spread_over(runs, _RUNS)
        for mz in ions[:_IONS]
        for width in _widths(run.rt, run.trace(run.near(mz)), bool(run.run.channels))
    ]
    interval = float(np.median([np.median(np.diff(run.rt)) for run in runs]))
    return max(float(np.median(widths)) if widths else 8 * interval, 2 * interval)


def _widths(rt: Floats, trace: Floats, chromatogram: bool) -> Iterator[float]:
    """Of an ion's highest peak if it stands clear of its baseline, or a chromatogram's several
    highest.

    A chromatogram's peaks crowd each other, so its baseline follows it more closely.
    """
    trace = smooth(trace, 0.7)
    above = trace - baseline(trace, max(len(trace) // (25 if chromatogram else 10), 2))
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
