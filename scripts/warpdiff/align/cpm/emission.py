"""How well each latent state in the band explains an observed point (Listgarten 2007, 4.11).

Offsets are unsigned so that numba adds no checks for negative indices, which would stop loops
vectorising.
"""

import math
from typing import NamedTuple

import numpy as np

from warpdiff.align.cpm.model import Model, Observed
from warpdiff.model.arrays import Floats
from warpdiff.runtime.jit import inner_kernel

_BLOCK_CELLS = 1500  # So many products stay in the processor's fastest cache.
_EXP_SERIES = tuple(math.log(2) ** n / math.factorial(n) for n in range(8, -1, -1))


@inner_kernel
def quick_exp(x: float) -> float:
    """Return ``exp(x)`` to nine digits for -700 < x <= 0, in a form that vectorises."""
    doublings = x * 1.4426950408889634
    power = np.rint(doublings)
    rest = doublings - power
    series = 0.0
    for term in _EXP_SERIES:
        series = series * rest + term
    bits = np.float64(series).view(np.int64) + (np.int64(np.int32(power)) << 52)
    return float(np.int64(bits).view(np.float64))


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
def empty_block(channels: int, band: int) -> Floats:
    """Return room for ``match_block``."""
    return np.empty((min(_BLOCK_CELLS // band + 4, channels // 4 + 1), band))


@inner_kernel
def match_block(emitter: Emitter, start: int, out: Floats) -> None:
    """Fill ``out`` with the weighted products of points from ``start`` on and their latent states.

    It has a row for each point of the block, and a column for each place in the band. Four channels
    at a time go through the whole block, so that their stretch of the latent trace stays in the
    processor's cache. An ion's channel is empty but for its peaks.
    """
    values, precision, latent, _, _, _, first = emitter
    last = len(precision) - 1
    for d in range(0, len(precision), 4):
        b, c, e = min(d + 1, last), min(d + 2, last), min(d + 3, last)
        weights = (
            precision[d],
            precision[b] * (b > d),
            precision[c] * (c > b),
            precision[e] * (e > c),
        )
        for row in range(min(len(out), len(values) - start)):
            i = start + row
            of_d = values[i, d] * weights[0]
            of_b = values[i, b] * weights[1]
            of_c = values[i, c] * weights[2]
            of_e = values[i, e] * weights[3]
            if d and abs(of_d) + abs(of_b) + abs(of_c) + abs(of_e) == 0:
                continue
            for w in range(np.uint64(out.shape[1])):
                j = np.uint64(2 * (first + i)) + w
                part = of_d * latent[d, j] + of_b * latent[b, j] + of_c * latent[c, j]
                out[row, w] = (out[row, w] if d else 0.0) + part + of_e * latent[e, j]


@inner_kernel
def emit(
    match: Floats, row: int, gain: Floats, energy: Floats, levels: Floats, at: int, out: Floats
) -> float:
    """Log emission densities (level, w), up to ``prepare``'s constant.

    Returns a bound a little above the highest, found among integers, whose maximum vectorises.
    """
    start, highest = np.uint64(at), np.int32(-(2**31))
    for q in range(len(levels)):
        level = levels[q]
        for w in range(np.uint64(match.shape[1])):
            value = level * (gain[start + w] * match[row, w] - level * energy[start + w])
            out[q, w] = value
            highest = max(highest, np.int32(min(max(value / 8, -2e9), 2e9)))
    return 8.0 * (float(highest) + 1)
