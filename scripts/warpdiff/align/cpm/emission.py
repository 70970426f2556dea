"""How well each latent state in the band explains an observed point (Listgarten 2007, 4.11).

Offsets are unsigned so that numba adds no checks for negative indices, which would stop loops
vectorising.
"""

import math
from typing import NamedTuple

import numpy as np

from warpdiff.align.cpm.model import Model, Observed
from warpdiff.arrays import Floats
from warpdiff.jit import inner_kernel, kernel

_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(8, -1, -1))


@inner_kernel
def quick_exp(x: float) -> float:
    """``exp`` to nine digits for -700 < x <= 0, in a form that vectorises."""
    power = np.floor(x * 1.4426950408889634 + 0.5)
    rest = x - power * 0.6931471805599453
    series = 0.0
    for term in _EXP_SERIES:
        series = series * rest + term
    return float(series * np.int64((np.int64(np.int32(power)) + 1023) << 52).view(np.float64))


class Emitter(NamedTuple):
    """What one run's emission densities depend on."""

    values: Floats  # (point, channel)
    precision: Floats  # (channel,) weighted
    latent: Floats  # (channel, state)
    gain: Floats  # (state,)
    energy: Floats  # (state,) half the weighted sum of squares of the scaled latent trace
    levels: Floats
    first: int


def prepare(observed: Observed, model: Model, run: int) -> tuple[Emitter, float]:
    """Also gives the terms of the log likelihood that no path changes."""
    points, variance, gain = observed.length[run], model.variance[run], model.gain[run]
    latent, precision = model.latent[observed.group[run]], model.weight / variance
    energy = np.zeros(len(gain))
    _add_squares(latent, precision, energy)
    energy *= 0.5 * gain**2
    spread = model.weight * points * np.log(2 * math.pi * variance).sum()
    values, first = observed.values[run, :points], observed.first[run]
    emitter = Emitter(values, precision, latent, gain, energy, model.levels, first)
    return emitter, -0.5 * float(precision @ observed.squares[run] + spread)


@kernel
def _add_squares(latent: Floats, precision: Floats, out: Floats) -> None:
    for d in range(len(latent)):
        weight = precision[d]
        for j in range(len(out)):
            out[j] += weight * latent[d, j] ** 2


@inner_kernel
def match_point(
    values: Floats, i: int, precision: Floats, latent: Floats, at: int, out: Floats
) -> None:
    """``out[w]`` = the precision-weighted product of point ``i`` and latent state ``at + w``."""
    start, band = np.uint64(at), np.uint64(len(out))
    for w in range(band):
        out[w] = 0.0
    for d in range(len(precision)):
        if values[i, d] != 0:  # an ion's channel is empty but for its peaks
            weighted = values[i, d] * precision[d]
            for w in range(band):
                out[w] += weighted * latent[d, start + w]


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
