"""Forward-backward in a band (Listgarten 2007, appendix B).

Forward probabilities are (point, level, band + 2), with a zero on each side of the band.
"""

import math

import numpy as np

from warpdiff.align.cpm.emission import (
    Emitter,
    constant_terms,
    emit,
    empty_block,
    match_block,
    prepare,
    quick_exp,
    state_energies,
)
from warpdiff.align.cpm.model import Expected, Model, Observed
from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import inner_kernel, kernel
from warpdiff.runtime.parallel import map_threads, shares

# Every state can follow any other with this chance, so no scan can bring the likelihood to zero.
_ESCAPE = 1e-140
_LEAST_LOG = -340.0
_NEGLIGIBLE = 1e-15
_ONE, _TWO = np.uint64(1), np.uint64(2)


@inner_kernel
def _advance(
    alpha: Floats, i: int, moves: Floats, level_moves: Floats, low: int, high: int, out: Floats
) -> None:
    """Fill ``out[:, low:high]`` with the chance of each state at the point after ``i``."""
    levels, start, width = alpha.shape[1], np.uint64(low), np.uint64(high - low)
    for q in range(levels):
        for p in range(max(q - 1, 0), min(q + 2, levels)):
            chance, first = level_moves[abs(p - q)], p == max(q - 1, 0)
            slow, even, fast = chance * moves[0], chance * moves[1], chance * moves[2]
            for w in range(width):
                v = start + w
                arriving = slow * alpha[i, p, v + _TWO] + even * alpha[i, p, v + _ONE]
                out[q, v] = (_ESCAPE if first else out[q, v]) + arriving + fast * alpha[i, p, v]


def forward(observed: Observed, model: Model, run: int, alpha: Floats) -> float:
    """Fill ``alpha`` with filtered state probabilities. Returns the run's log likelihood."""
    emitter, constant = prepare(observed, model, run)
    return constant + _filter_run(emitter, model.moves[run], model.level_moves, alpha)


@kernel
def _filter_run(emitter: Emitter, moves: Floats, level_moves: Floats, alpha: Floats) -> float:
    """Let Python call ``_filter``. EM does not, and so is spared compiling it twice."""
    return _filter(emitter, moves, level_moves, alpha)


@inner_kernel
def _filter(emitter: Emitter, moves: Floats, level_moves: Floats, alpha: Floats) -> float:
    """Do the forward pass, and return the part of the log likelihood that depends on paths."""
    values, _, _, gain, energy, levels, first = emitter
    shape = len(levels), alpha.shape[2] - 2
    prior = np.empty(shape)
    prior.fill(1 / prior.size)
    emission = np.empty(shape)
    match = empty_block(values.shape[1], shape[1])
    band, log_likelihood = np.uint64(shape[1]), 0.0
    for i in range(len(values)):
        row = i % len(match)
        if row == 0:
            match_block(emitter, i, match)
        best = emit(match, row, gain, energy, levels, 2 * (first + i), emission)
        total = 0.0
        for q in range(len(levels)):
            for w in range(band):
                joint = prior[q, w] * quick_exp(max(emission[q, w] - best, _LEAST_LOG))
                alpha[i, q, w + _ONE] = joint
                total += joint
        inverse = 1 / total
        for q in range(len(levels)):
            for w in range(band):
                alpha[i, q, w + _ONE] *= inverse
        log_likelihood += best + math.log(total)
        _advance(alpha, i, moves, level_moves, 0, shape[1], prior)
    return log_likelihood


@inner_kernel
def _step_back(
    alpha: Floats,
    i: int,
    ratio: Floats,
    chances: Floats,
    low: int,
    high: int,
    gamma: Floats,
    counts: Floats,
) -> None:
    """Add point ``i``'s posterior to ``gamma``, given the next point's posterior over its prior.

    ``chances`` and ``counts`` hold the three moves in time, then staying at or changing level.
    """
    levels, start = alpha.shape[1], np.uint64(low)
    for q in range(levels):
        for p in range(max(q - 1, 0), min(q + 2, levels)):
            chance = chances[3 + abs(p - q)]
            to_slow, to_even, to_fast = (
                chance * chances[0],
                chance * chances[1],
                chance * chances[2],
            )
            slow = even = fast = 0.0
            for w in range(np.uint64(high - low)):
                v = start + w
                here = alpha[i, q, v + _ONE]
                a, b = here * to_slow * ratio[p, v], here * to_even * ratio[p, v + _ONE]
                c = here * to_fast * ratio[p, v + _TWO]
                gamma[q, v] += a + b + c
                slow, even, fast = slow + a, even + b, fast + c
            counts[0] += slow
            counts[1] += even
            counts[2] += fast
            counts[3 + abs(p - q)] += slow + even + fast


@inner_kernel
def _support(gamma: Floats, levels: int, low: int, high: int) -> tuple[int, int]:
    """Return the part of ``low:high`` outside which the posterior ``gamma`` is negligible."""
    new_low, new_high = high - 1, low + 1
    for q in range(levels):
        left, right = low, high
        while left < new_low and gamma[q, left] < _NEGLIGIBLE:
            left += 1
        while right > new_high and gamma[q, right - 1] < _NEGLIGIBLE:
            right -= 1
        new_low, new_high = left, right
    return new_low, max(new_high, new_low + 1)


@inner_kernel
def _locate(
    gamma: Floats, levels: Floats, low: int, high: int, moments: Floats
) -> tuple[float, float]:
    """Return the posterior mean and variance of the place in the band.

    ``moments`` is filled with the expected level and its square.
    """
    start, mean, square = np.uint64(low), 0.0, 0.0
    for w in range(np.uint64(high - low)):
        moments[0, w] = moments[1, w] = 0.0
    for q in range(len(levels)):
        level = levels[q]
        for w in range(np.uint64(high - low)):
            chance, place = gamma[q, start + w], float(np.int32(w))
            moments[0, w] += chance * level
            moments[1, w] += chance * level * level
            mean += chance * place
            square += chance * place * place
    return low + mean, max(square - mean * mean, 0.0)


@inner_kernel
def _backward(
    values: Floats,
    first: int,
    alpha: Floats,
    chances: Floats,
    levels: Floats,
    totals: tuple[Floats, Floats, Floats, Floats],
) -> None:
    """Turn filtered probabilities into posteriors, last point first, and sum what EM needs.

    ``totals`` are the run's occupancy, sums and position, as in ``Expected``, and its counts.
    """
    occupancy, sums, position, counts = totals
    band, moves, level_moves = alpha.shape[2] - 2, chances[:3], chances[3:]
    gamma = np.empty((len(levels), band))
    prior = np.empty((len(levels), band))
    ratio = np.empty((len(levels), band + 2))
    ratio.fill(0.0)
    moments = np.empty((2, band))
    for q in range(len(levels)):
        for w in range(band):
            gamma[q, w] = alpha[len(values) - 1, q, w + 1]
    low, high = filled = 0, band
    for i in range(len(values) - 1, -1, -1):
        low, high = _support(gamma, len(levels), low, high)
        start, width, at = np.uint64(low), np.uint64(high - low), np.uint64(2 * (first + i) + low)
        position[i, 0], position[i, 1] = _locate(gamma, levels, low, high, moments)
        position[i, 2] = 0.0
        for q in range(len(levels)):
            position[i, 2] += (low == 0) * gamma[q, 0] + (high == band) * gamma[q, band - 1]
        for w in range(width):
            occupancy[at + w] += moments[1, w]
        for d in range(values.shape[1]):
            value = values[i, d]
            if value != 0:
                for w in range(width):
                    sums[d, at + w] += value * moments[0, w]
        if i == 0:
            break
        _advance(alpha, i - 1, moves, level_moves, low, high, prior)
        escaped = 0.0
        for q in range(len(levels)):
            for w in range(np.uint64(filled[0]), np.uint64(filled[1])):
                ratio[q, w + _ONE] = 0.0
            for w in range(width):
                ratio[q, start + w + _ONE] = gamma[q, start + w] / prior[q, start + w]
                escaped += ratio[q, start + w + _ONE] * _ESCAPE
        escaped *= escaped > _NEGLIGIBLE
        filled = (low, high)
        low, high = (0, band) if escaped else (max(low - 1, 0), min(high + 1, band))
        for q in range(len(levels)):
            for w in range(np.uint64(low), np.uint64(high)):
                gamma[q, w] = escaped * alpha[i - 1, q, w + _ONE]
        _step_back(alpha, i - 1, ratio, chances, low, high, gamma, counts)


def expect(observed: Observed, model: Model, out: Expected, alphas: list[Floats]) -> None:
    """Do the E-step, with a thread for each ``workspace`` in ``alphas``.

    Each takes its share of the runs in one call, so that none waits for the interpreter.
    """
    precision = model.weight / model.variance

    def take(share: tuple[Ints, Floats]) -> None:
        runs, alpha = share
        _expect_runs(observed, model, precision, runs, alpha, out)

    parts = zip(shares(len(precision), len(alphas)), alphas, strict=False)
    map_threads(take, list(parts), len(alphas))
    out.log_likelihood[:] += constant_terms(observed, model, slice(None))


@kernel
def _expect_runs(
    observed: Observed,
    model: Model,
    precision: Floats,
    runs: Ints,
    alpha: Floats,
    out: Expected,
) -> None:
    """Do the E-step for some ``runs``. ``alpha`` is work space."""
    energy = np.empty(model.gain.shape[1])
    chances = np.empty(5)
    counts = np.empty(5)
    levels = model.levels
    for run in runs:
        values = observed.values[run, : observed.length[run]]
        latent = model.latent[observed.group[run]]
        gain = model.gain[run]
        first = observed.first[run]
        state_energies(latent, precision[run], gain, energy)
        emitter = Emitter(values, precision[run], latent, gain, energy, levels, first)
        out.log_likelihood[run] = _filter(emitter, model.moves[run], model.level_moves, alpha)
        for n in range(5):
            chances[n] = model.moves[run, n] if n < 3 else model.level_moves[n - 3]
            counts[n] = 0.0
        out.occupancy[run].fill(0.0)
        out.sums[run].fill(0.0)
        totals = out.occupancy[run], out.sums[run], out.position[run], counts
        _backward(values, first, alpha, chances, levels, totals)
        for n in range(3):
            out.moves[run, n] = counts[n]
        for n in range(2):
            out.level_moves[run, n] = counts[3 + n]


def workspace(observed: Observed, model: Model) -> Floats:
    """Return room for one run's forward probabilities."""
    return np.zeros((observed.values.shape[1], len(model.levels), model.band + 2))
