"""The kernels that match pooled peaks to one run at each shift."""

import numpy as np

from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import kernel
from warpdiff.runtime.vectors import load, store

_LANES = 24  # So many shifts are tried at once.


@kernel
def match_shapes(height: Floats, shape: Floats, energy: Floats, noise: Floats, fit: Floats) -> None:
    """Fill (feature, shift) ``fit`` with each shape's fit to its height, as a share of its best.

    ``energy`` is each shape's sum of squares, and ``noise`` that of a height with no peak.
    """
    shifts = np.uint64(fit.shape[1])
    most = shifts // np.uint64(2)
    points = np.uint64(height.shape[1])
    padded = np.empty(height.shape[1] + fit.shape[1] + _LANES, np.float32)
    padded.fill(0)
    row = np.empty(fit.shape[1] + _LANES, np.float32)
    for f in range(len(height)):
        for t in range(points):
            padded[most + t] = height[f, t]
        for first in range(0, fit.shape[1], _LANES):
            products = load(padded, first, _LANES) * shape[f, 0]
            for t in range(1, height.shape[1]):
                if shape[f, t] != 0:
                    products += load(padded, first + t, _LANES) * shape[f, t]
            products = products * np.float32(1 / np.sqrt(energy[f]))
            store(row, first, products * products)
        best = np.float32(0)
        for s in range(shifts):
            best = max(best, row[s])
        # A run that is far below the others, or in the noise, has no peak to follow.
        share = np.float32(1 / (best + 0.1 * energy[f] + noise[f]))
        for s in range(shifts):
            fit[f, s] = row[s] * share


@kernel
def add_rows(values: Floats, source: Ints, target: Ints, weight: Floats, out: Floats) -> None:
    """Add each ``source`` row of ``values``, times its ``weight``, to its ``target`` row of out."""
    for n in range(len(source)):
        one = np.uint64(source[n])
        other = np.uint64(target[n])
        factor = np.float32(weight[n])
        for column in range(np.uint64(values.shape[1])):
            out[other, column] += factor * values[one, column]


@kernel
def climb(curves: Floats, leap: float, out: Ints) -> None:
    """Fill ``out`` with where each row peaks when it is climbed from its middle.

    If its highest point is above that summit by more than ``leap``, that point is taken.
    """
    middle = curves.shape[1] // 2
    for row in range(len(curves)):
        curve = curves[row]
        earlier = later = middle
        while earlier > 0 and curve[earlier - 1] > curve[earlier]:
            earlier -= 1
        while later < len(curve) - 1 and curve[later + 1] > curve[later]:
            later += 1
        nearest = earlier if curve[earlier] > curve[later] else later
        highest = 0
        for at in range(len(curve)):
            if curve[at] > curve[highest]:
                highest = at
        out[row] = highest if curve[highest] - curve[nearest] > leap else nearest
