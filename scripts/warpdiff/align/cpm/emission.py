"""How well each latent state in the band explains an observed point (Listgarten 2007, 4.11).

Offsets are unsigned so that numba adds no checks for negative indices, which would stop loops
vectorising.
"""

import math
from typing import NamedTuple

import numpy as np

from warpdiff.align.cpm.model import Model, Observed
from warpdiff.arrays import Floats
from warpdiff.jit import inner_kernel

_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(8, -1, -1))


@inner_kernel
def quick_exp(x: float) -> float:
    """Return ``exp(x)`` to nine digits for -700 < x <= 0, in a form that vectorises."""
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
    """Return one run's emitter, and the terms of its log likelihood that no path changes."""
    gain = model.gain[run]
    latent = model.latent[observed.group[run]]
    precision = model.weight / model.variance[run]
    energy = 0.5 * gain**2 * (precision @ latent**2)
    values = observed.values[run, : observed.length[run]]
    emitter = Emitter(values, precision, latent, gain, energy, model.levels, observed.first[run])
    return emitter, float(constant_terms(observed, model, run))


def constant_terms(observed: Observed, model: Model, runs: int | slice) -> Floats:
    """Return the terms of the runs' log likelihoods that no path changes."""
    variance = model.variance[runs]
    spread = observed.length[runs] * np.log(2 * math.pi * variance).sum(axis=-1)
    return -0.5 * model.weight * ((observed.squares[runs] / variance).sum(axis=-1) + spread)


@inner_kernel
def state_energies(latent: Floats, precision: Floats, gain: Floats, out: Floats) -> None:
    """Fill ``out`` with half the weighted sum of squares of each scaled latent state."""
    for j in range(len(out)):
        out[j] = 0.0
    for d in range(len(latent)):
        weight = precision[d]
        for j in range(len(out)):
            out[j] += weight * latent[d, j] ** 2
    for j in range(len(out)):
        out[j] *= 0.5 * gain[j] ** 2


@inner_kernel
def match_point(
    values: Floats, i: int, precision: Floats, latent: Floats, at: int, out: Floats
) -> None:
    """Fill ``out`` with the weighted product of point ``i`` and each latent state from ``at`` on.

    An ion's channel is empty but for its peaks. The others are taken four at a time.
    """
    start = np.uint64(at)
    band = np.uint64(len(out))
    kept = False  # The first channels replace what ``out`` holds.
    waiting = 0
    a = b = c = np.uint64(0)
    for d in range(np.uint64(len(precision))):
        if values[i, d] == 0:
            continue
        if waiting < 3:
            c = b
            b = a
            a = np.uint64(d)
            waiting += 1
            continue
        of_a = values[i, a] * precision[a]
        of_b = values[i, b] * precision[b]
        of_c = values[i, c] * precision[c]
        of_d = values[i, d] * precision[d]
        for w in range(band):
            j = start + w
            part = of_a * latent[a, j] + of_b * latent[b, j] + of_c * latent[c, j]
            out[w] = (out[w] if kept else 0.0) + part + of_d * latent[d, j]
        kept = True
        waiting = 0
    if waiting or not kept:
        of_a = values[i, a] * precision[a] * (waiting > 0)
        of_b = values[i, b] * precision[b] * (waiting > 1)
        of_c = values[i, c] * precision[c] * (waiting > 2)
        for w in range(band):
            j = start + w
            part = of_a * latent[a, j] + of_b * latent[b, j] + of_c * latent[c, j]
            out[w] = (out[w] if kept else 0.0) + part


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
