"""Rounds the times of scans, so that the unit in which a file saved them changes no result."""

import numpy as np

from warpdiff.model.arrays import Floats

_DECIMALS = 3  # of a second
_FEWEST_STEPS = 32  # between two scans
_MOST_GAPS = 1e10  # Times that are so much larger than their gaps have no digits to spare.
# Just off one half, as the times of a file with more decimals often lie exactly halfway.
_HALF = 0.5 + 1 / 3000


def rounded_times(seconds: Floats) -> Floats:
    """Round (scan,) times in seconds to milliseconds, or more finely if scans lie that close.

    Converting minutes to seconds moves a time's last bits, and an alignment would magnify that.
    Times that differ stay apart, and those that are whole milliseconds stay as they are.
    """
    gaps = np.diff(np.sort(seconds))
    least_gap = gaps[gaps > 0].min(initial=1.0)
    if np.abs(seconds).max(initial=1.0) > _MOST_GAPS * least_gap:
        return seconds
    steps_per_second = 10.0 ** max(_DECIMALS, np.ceil(np.log10(_FEWEST_STEPS / least_gap)))
    return np.floor(seconds * steps_per_second + _HALF) / steps_per_second
