"""How well each latent state in the band explains an observed point (Listgarten 2007, 4.11).

Offsets are unsigned so that numba adds no checks for negative indices, which would stop loops
vectorising.
"""

import math

import numpy as np

from warpdiff.align.cpm.model import Model, Observed
from warpdiff.arrays import Floats
from warpdiff.jit import inner_kernel, kernel

_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(8, -1, -1))


@kernel
def quick_exp(x: float) -> float:
    """``exp`` to nine digits for -700 < x <= 0, in a form that vectorises."""
    power = np.floor(x * 1.4426950408889634 + 0.5)
    rest = x - power * 0.6931471805599453
    series = 0.0
    for term in _EXP_SERIES:
        series = series * rest + term
    return float(series * np.int64((np.int64(np.int32(power)) + 1023) << 52).view(np.float64))


@kernel
def prepare(observed: Observed, model: Model, run: int) -> tuple[Floats, Floats, float]:
    """Weighted precisions, each state's half weighted energy, and the terms that no
    path changes.
    """
    latent, gain = model.latent[observed.group[run]], model.gain[run]
    precision = model.weight / model.variance[run]
    energy = np.zeros(len(gain))
    constant = 0.0
    for d in range(len(precision)):
        for j in range(len(gain)):
            energy[j] += 0.5 * precision[d] * (gain[j] * latent[d, j]) ** 2
        spread = observed.length[run] * math.log(2 * math.pi * model.variance[run, d])
        constant -= 0.5 * (precision[d] * observed.squares[run, d] + model.weight * spread)
    return precision, energy, constant


@inner_kernel
def match_point(
    values: Floats, i: int, precision: Floats, latent: Floats, at: int, out: Floats
) -> None:
    """``out[w]`` = the precision-weighted product of point ``i`` and latent state ``at + w``."""
    start, band, channels = np.uint64(at), np.uint64(len(out)), len(precision)
    for d in range(0, channels - 3, 4):
        a, b = values[i, d] * precision[d], values[i, d + 1] * precision[d + 1]
        c, e = values[i, d + 2] * precision[d + 2], values[i, d + 3] * precision[d + 3]
        for w in range(band):
            j = start + w
            part = a * latent[d, j] + b * latent[d + 1, j] + c * latent[d + 2, j]
            out[w] = (out[w] if d else 0.0) + part + e * latent[d + 3, j]
    for d in range(channels - channels % 4, channels):
        a = values[i, d] * precision[d]
        for w in range(band):
            out[w] = (out[w] if d else 0.0) + a * latent[d, start + w]


@inner_kernel
def emit(
    match: Floats, gain: Floats, energy: Floats, levels: Floats, at: int, out: Floats
) -> float:
    """Log emission densities (level, w), up to ``prepare``'s constant.

    Returns a bound a little above the highest, found among integers, whose maximum vectorises.
    """
    start, highest = np.uint64(at), np.int32(-(2**31))
    for q in range(len(levels)):
        level = levels[q]
        for w in range(np.uint64(len(match))):
            value = level * (gain[start + w] * match[w] - level * energy[start + w])
            out[q, w] = value
            highest = max(highest, np.int32(min(max(value / 8, -2e9), 2e9)))
    return 8.0 * (float(highest) + 1)
