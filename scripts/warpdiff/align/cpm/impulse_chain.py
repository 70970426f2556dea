"""Energy impulse chains, each step in O(M) (Listgarten 2007, 5.4 and 5.5).

A trace ``d`` with impulses ``r`` is normal with the precision ``P = I / rho + L / alpha``, where
``L`` is the Laplacian of a chain, and the mean ``P^-1 r / rho``. All arrays are (row, state).
"""

import math

import numpy as np
from numpy.random import Generator

from warpdiff.align.cpm.updates import solve_chain
from warpdiff.model.arrays import Bools, Floats
from warpdiff.runtime.jit import kernel


@kernel
def times_precision(trace: Floats, alpha: float, rho: float) -> Floats:
    """``P`` times each row."""
    out = trace / rho
    for row in range(len(trace)):
        for j in range(trace.shape[1] - 1):
            pull = (trace[row, j] - trace[row, j + 1]) / alpha
            out[row, j] += pull
            out[row, j + 1] -= pull
    return out


@kernel
def _add_noise(diagonal: Floats, link: float, rng: Generator, out: Floats) -> None:
    """Add noise with the covariance ``diag(diagonal) + link * L`` to each row."""
    root, last = math.sqrt(link), out.shape[1] - 1
    for row in range(len(out)):
        before = 0.0
        for j in range(last + 1):
            after = root * rng.standard_normal() if j < last else 0.0
            out[row, j] += math.sqrt(diagonal[row, j]) * rng.standard_normal() + after - before
            before = after


@kernel
def draw_trace(diagonal: Floats, link: float, right: Floats, rng: Generator) -> Floats:
    """A draw with the precision ``Q = diag(diagonal) + link * L`` and mean ``Q^-1 right``.

    Uses up both.
    """
    _add_noise(diagonal, link, rng, right)
    solve_chain(diagonal, link, right)
    return right


@kernel
def draw_impulses(
    trace: Floats, alpha: float, rho: float, mean: float, variance: Floats, rng: Generator
) -> Floats:
    """Impulses given their trace and their prior N(``mean``, ``variance``).

    ``rho P d`` is the impulses plus noise of covariance ``rho^2 P``. A draw from the prior,
    corrected by the Kalman gain towards that with fresh noise, is a draw from the posterior.
    """
    drawn, gap = np.empty_like(trace), times_precision(trace, alpha, rho)
    for row in range(len(trace)):
        for j in range(trace.shape[1]):
            drawn[row, j] = mean + math.sqrt(variance[row, j]) * rng.standard_normal()
            gap[row, j] = rho * gap[row, j] - drawn[row, j]
    _add_noise(np.full(trace.shape, rho), rho * rho / alpha, rng, gap)
    solve_chain(variance + rho, rho * rho / alpha, gap)
    return drawn + variance * gap


@kernel
def _pivots(states: int, alpha: float, rho: float) -> Floats:
    """Of eliminating ``P`` from its first state on. They settle within a few smoothing lengths."""
    pivots, link = np.empty(states), 1 / alpha
    pivots[0], settled = 1 / rho + link, False
    for j in range(1, states):
        pivots[j] = pivots[j - 1] if settled else 1 / rho + 2 * link - link * link / pivots[j - 1]
        settled = pivots[j] == pivots[j - 1]
    pivots[states - 1] -= link
    return pivots


@kernel
def chain_sums(trace: Floats, impulses: Floats) -> Floats:
    """What ``log_density`` needs of the trace: its summed squares, steps and products with the
    impulses.
    """
    squares = steps = products = 0.0
    for row in range(len(trace)):
        for j in range(trace.shape[1]):
            squares += trace[row, j] ** 2
            products += trace[row, j] * impulses[row, j]
        for j in range(trace.shape[1] - 1):
            steps += (trace[row, j + 1] - trace[row, j]) ** 2
    return np.array([squares, steps, products])


@kernel
def log_density(sums: Floats, impulses: Floats, alpha: float, rho: float) -> float:
    """Of the traces given (state, row) ``impulses``, up to a constant.

    This includes the thesis's Z_r.
    """
    states, rows = impulses.shape
    pivots, carried = _pivots(states, alpha, rho), np.zeros(rows)
    explained = log_determinant = log_pivot = inverse = factor = 0.0
    for j in range(states):
        if j == 0 or pivots[j] != pivots[j - 1]:
            log_pivot, inverse = math.log(pivots[j]), 1 / pivots[j]
        squares = 0.0
        for row in range(rows):
            carried[row] = impulses[j, row] + factor * carried[row]
            squares += carried[row] ** 2
        explained, log_determinant, factor = (
            explained + squares * inverse,
            log_determinant + log_pivot,
            inverse / alpha,
        )
    energy = (sums[0] - 2 * sums[2]) / rho + sums[1] / alpha + explained / (rho * rho)
    return (rows * log_determinant - energy) / 2


@kernel
def shift_impulses(
    impulses: Floats,
    outlier: Bools,
    evidence: tuple[Floats, Floats],
    chain: tuple[float, float],
    mixture: tuple[float, float, float],
    rng: Generator,
) -> Floats:
    """Redraw each impulse and its indicator in turn, with the trace moving along.

    Gives the trace's change.

    The plain steps hold the trace fixed, under which an indicator hardly ever flips. Here the
    chain's own noise is held instead. ``evidence`` is the data's precision and pull on the trace,
    ``chain`` is (alpha, rho), and ``mixture`` is both variances and the fraction of outliers. An
    impulse moves the trace by a column of ``P^-1``, whose entries fall off by fixed ratios, so
    running sums suffice.
    """
    (precision, pull), (alpha, rho), (small, large, fraction) = evidence, chain, mixture
    states = impulses.shape[1]
    pivots = _pivots(states, alpha, rho)
    down, up = (
        1 / (alpha * pivots),
        1 / (alpha * pivots[::-1]),
    )  # from j + 1 to j, and from j - 1 to j
    reach = 1 / (rho * pivots)  # how far a unit impulse moves the trace at its own state
    reach[:-1] = 1 / (rho * (pivots[:-1] - up[1:] / alpha))
    odds = math.log(fraction / (1 - fraction))
    moved, right = np.zeros_like(impulses), np.zeros((2, states))
    for row in range(len(impulses)):
        for j in range(states - 2, -1, -1):
            right[0, j] = up[j + 1] * (pull[row, j + 1] + right[0, j + 1])
            right[1, j] = up[j + 1] ** 2 * (precision[row, j + 1] + right[1, j + 1])
        left_pull = left_weight = carry = 0.0
        for j in range(states):
            left_pull += pull[row, j] - precision[row, j] * carry
            left_weight += precision[row, j]
            weight = reach[j] ** 2 * (left_weight + right[1, j])
            force = (
                reach[j] * (left_pull + right[0, j] - carry * right[1, j])
                + weight * impulses[row, j]
            )
            tight, loose = 1 / (weight + 1 / small), 1 / (weight + 1 / large)
            against = math.exp(min(force * force * (tight - loose) / 2 - odds, 700.0))
            outlier[row, j] = (
                rng.random() * (1 + against * math.sqrt(tight * large / (small * loose))) < 1
            )
            variance = loose if outlier[row, j] else tight
            moved[row, j] = (
                force * variance + math.sqrt(variance) * rng.standard_normal() - impulses[row, j]
            )
            impulses[row, j] += moved[row, j]
            step = reach[j] * moved[row, j]
            left_pull, left_weight = (
                down[j] * (left_pull - step * left_weight),
                down[j] ** 2 * left_weight,
            )
            carry = (carry + step) * up[min(j + 1, states - 1)]
    solve_chain(np.full(moved.shape, 1.0), rho / alpha, moved)
    return moved
