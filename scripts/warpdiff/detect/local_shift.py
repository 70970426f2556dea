"""Follows ions that drift on their own: a small shift per run, patch and time, blind to labels."""

from collections.abc import Sequence

import numpy as np

from warpdiff.arrays import Floats, interpolate_rows
from warpdiff.filters import smooth

_SHIFTS = np.arange(-4, 4.5, 0.5)  # grid points; one peak width each way
_NEIGHBOURHOOD = 4.0  # grid points
_QUIET = 0.005  # a trace with less energy than this has nothing to match
_RELUCTANCE, _SHARPNESS = 0.01, 20.0


def shift_locally(level: Floats, voters: Sequence[int]) -> Floats:
    """Move each run's (time, run, patch) trace towards the mean of the other runs."""
    points = np.arange(len(level), dtype=float)
    own = np.isin(np.arange(level.shape[1]), voters)[:, None].astype(np.float32)
    others = (level[:, list(voters)].sum(axis=1, keepdims=True) - own * level) / (len(voters) - own)
    others -= smooth(others, _NEIGHBOURHOOD)
    energy = smooth(others**2, _NEIGHBOURHOOD) + _QUIET
    total, weighted = np.zeros(level.shape), np.zeros(level.shape)
    for shift in _SHIFTS:
        moved = interpolate_rows(points + shift, points, level.reshape(len(level), -1))
        match = smooth(moved.reshape(level.shape).astype(np.float32) * others, _NEIGHBOURHOOD)
        fit = np.clip(match / energy, -10, 10).astype(np.float64) - _RELUCTANCE * shift**2
        weight = np.exp(_SHARPNESS * fit)
        total += weight
        weighted += weight * shift
    position = (points[:, None, None] + smooth(weighted / total, 2.0)).clip(0, len(level) - 1)
    left = np.minimum(position.astype(np.int64), len(level) - 2)
    before, after = (np.take_along_axis(level, at, axis=0) for at in (left, left + 1))
    return (before + (position - left) * (after - before)).astype(np.float32)
