"""Lets a few channels over time pass through the stages as if each were an ion."""

from collections.abc import Sequence

import numpy as np

from warpdiff.model.arrays import robust_sd
from warpdiff.model.runs import INDEX_STRIDE, MzGrid, Run
from warpdiff.model.traces import Traces

# Channel d lies at m/z d + 1, in the middle of a bin with an empty one on each side.
CHANNEL_GRID = MzGrid(0.5, phase=0.5)


def chromatogram_run(traces: Traces, names: Sequence[str]) -> Run:
    """Every value is kept, also zeros and those below, as a detector's baseline may be anywhere."""
    points, channels = traces.values.shape
    mz = np.repeat(np.arange(1, channels + 1, dtype=np.float32), points)
    above = traces.values - np.minimum(traces.values.min(axis=0), 0)
    noise = robust_sd(np.diff(traces.values, 2, axis=0)) / np.sqrt(6) if points > 2 else 0.0
    return Run(
        rt=traces.rt,
        tic=above.sum(axis=1, dtype=np.float64),
        floor=max(3 * noise, 1e-3 * float(np.ptp(traces.values)), 1e-30),
        scatter_ppm=None,
        profile=False,
        index=np.r_[mz[::INDEX_STRIDE], mz[-1]].astype(np.float64),
        mz=mz,
        scan=np.tile(
            np.arange(points, dtype=np.uint16 if points <= 1 << 16 else np.int32), channels
        ),
        intensity=traces.values.T.astype(np.float32).ravel(),
        channels=list(names),
    )
