"""Says what was wrong with single runs."""

from collections.abc import Iterator

import numpy as np

from warpdiff.model.arrays import stretches
from warpdiff.model.runs import BinnedRun

_FAINT = 20.0  # times less signal than the typical run
_MOST_STRETCHES = 4


def run_troubles(run: BinnedRun, scale: float) -> Iterator[str]:
    """Each follows the run's name in a sentence. ``scale`` brings it to the typical run's total."""
    if scale > _FAINT:
        yield f"has only 1/{scale:.0f} of the typical run's signal"
    if run.lost is not None:
        spans = [f"{run.rt[a]:.0f} to {run.rt[b - 1]:.0f} s" for a, b in stretches(run.lost)]
        more = f" and {len(spans) - _MOST_STRETCHES} more times" * (len(spans) > _MOST_STRETCHES)
        listed = " and from ".join(spans[:_MOST_STRETCHES])
        yield f"lost its signal from {listed}{more}, and is tested without that"
    if run.drift is not None:
        for errors, along in ((run.drift.by_scan, "time"), (run.drift.by_mz[1:-1], "m/z")):
            if errors.any():
                span = np.ptp(np.quantile(errors, [0.02, 0.98]) if along == "time" else errors)
                yield f"has an m/z error that moves by {span:.0f} ppm along {along}, now corrected"
    if run.run.clipped is not None and run.run.clipped.size:
        yield "reaches the detector's ceiling, so its saturated ions are flagged"
