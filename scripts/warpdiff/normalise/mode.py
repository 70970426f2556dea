"""Scales runs so that the most common change is none.

Where many rows change in one direction, a median quotient lies between the changed and the
unchanged ones, and so every unchanged row seems to change the other way. The changed rows make a
principal axis of the runs. Along it, the unchanged rows form a narrow mode, which belongs at zero.
No label is used.
"""

import numpy as np

from warpdiff.model.arrays import Floats, finite_mean

_FEWEST_ROWS = 50
_AXES = 3
_GRID = 101
_PRIOR_DF = 6.0  # A row's variance is shrunk to the median one as if by so many runs.
_WIDTH = 0.7  # Each row's kernel is as wide as this share of its standard error.
_SURE = 3.0  # The mode must be so many standard errors denser than zero is.
_LEAST_UNCHANGED = 0.4  # It must also be as dense as this share of unchanged rows would make it.


def mode_offsets(quotients: Floats, samples: list[int]) -> Floats:
    """Return what to subtract from each run of the (row, run) log ``quotients``.

    They are NaN in gaps. Only the runs numbered in ``samples`` define the axes and the modes.
    """
    offsets = np.zeros(quotients.shape[1])
    df = len(samples) - 2
    if len(quotients) < _FEWEST_ROWS or df < 2:
        return offsets
    values = np.nan_to_num(quotients - finite_mean(quotients[:, samples], 1)[:, None])
    tested = values[:, samples]
    squares = (tested**2).sum(axis=1)
    for axis in _principal_axes(values / (np.sqrt(squares)[:, None] + 1e-12), samples):
        change = tested @ axis[samples]
        residual = (squares - change**2).clip(min=0)
        variance = (residual + _PRIOR_DF * np.median(residual) / df) / (df + _PRIOR_DF)
        offsets += axis * _sure_mode(change, np.sqrt(variance) + 1e-9)
    return offsets


def _principal_axes(values: Floats, samples: list[int]) -> Floats:
    """Return the first (axis, run) axes of the ``samples``, with the other runs' places on them."""
    values = values - values.mean(axis=0)
    tested = values[:, samples]
    if len(tested) < len(samples):
        loadings = np.linalg.eigh(tested @ tested.T)[1][:, -_AXES:]
    else:
        loadings = tested @ np.linalg.eigh(tested.T @ tested)[1][:, -_AXES:]
    axes = loadings.T @ values
    lengths = np.linalg.norm(axes[:, samples], axis=1, keepdims=True)
    return axes / np.where(lengths > 1e-9, lengths, np.inf)


def _sure_mode(change: Floats, error: Floats) -> float:
    """Return the densest value of the rows' ``change``, or zero if it is no sure mode."""

    def density(at: float) -> Floats:
        return np.exp(-0.5 * ((change - at) / (_WIDTH * error)) ** 2)

    low, high = np.quantile(change, [0.1, 0.9])
    grid = np.linspace(low, high, _GRID)
    mode = float(max(grid, key=lambda at: density(at).sum()))
    gain = density(mode) - density(0)
    unchanged = density(mode).mean() * np.hypot(1, _WIDTH) / _WIDTH
    return mode * bool(gain.sum() > _SURE * np.linalg.norm(gain) and unchanged > _LEAST_UNCHANGED)
