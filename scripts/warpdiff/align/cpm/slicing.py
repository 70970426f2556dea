"""Slice sampling, with stepping out and shrinkage (Neal 2003), on the log of a positive
parameter.
"""

import math

import numpy as np
from numpy.random import Generator

from warpdiff.align.cpm.impulse_chain import chain_sums, log_density
from warpdiff.align.cpm.model import Expected, Model, Observed
from warpdiff.align.cpm.updates import gain_evidence, update_knots
from warpdiff.model.arrays import Floats
from warpdiff.runtime.jit import kernel

_MOST_STEPS = 20
_ALPHA, _RHO, _SCALE = range(3)


@kernel
def _height(
    kind: int, x: float, terms: Floats, impulses: Floats, prior: tuple[float, float]
) -> float:
    """``terms`` is (curvature, pull) for a scale, and else the chain's sums and its other
    parameter.
    """
    value = math.exp(x)
    if kind == _SCALE:
        fit = value * (terms[1] - terms[0] * value / 2)
    elif kind == _ALPHA:
        fit = log_density(terms, impulses, value, terms[3])
    else:
        fit = log_density(terms, impulses, terms[3], value)
    return fit - (x - prior[0]) ** 2 / (2 * prior[1])


@kernel
def _slice(
    kind: int,
    value: float,
    width: float,
    terms: Floats,
    impulses: Floats,
    prior: tuple[float, float],
    rng: Generator,
) -> float:
    """One update of ``value``, whose log has the normal ``prior`` (mean, variance)."""
    x = math.log(value)
    level = _height(kind, x, terms, impulses, prior) - rng.standard_exponential()
    low = x - width * rng.random()
    high, left = low + width, int(_MOST_STEPS * rng.random())
    for _ in range(left):
        if _height(kind, low, terms, impulses, prior) <= level:
            break
        low -= width
    for _ in range(_MOST_STEPS - 1 - left):
        if _height(kind, high, terms, impulses, prior) <= level:
            break
        high += width
    for _ in range(200):
        tried = low + (high - low) * rng.random()
        if _height(kind, tried, terms, impulses, prior) > level:
            return math.exp(tried)
        low, high = (tried, high) if tried < x else (low, tried)
    return value


@kernel
def draw_chain_parameters(
    trace: Floats,
    impulses: Floats,
    chain: tuple[float, float],
    centres: tuple[float, float],
    variance: float,
    rng: Generator,
) -> tuple[float, float]:
    """New (alpha, rho), each log-normal about its entry in ``centres``."""
    (alpha, rho), terms, by_state = chain, np.zeros(4), impulses.T.copy()
    terms[:3], width = chain_sums(trace, impulses), min(10 / math.sqrt(trace.size), 1.0)
    terms[3] = rho
    alpha = _slice(_ALPHA, alpha, width, terms, by_state, (math.log(centres[0]), variance), rng)
    terms[3] = alpha
    return alpha, _slice(_RHO, rho, width, terms, by_state, (math.log(centres[1]), variance), rng)


def draw_scales(
    observed: Observed, model: Model, found: Expected, variance: float, rng: Generator
) -> None:
    """Every run's global scale, or each control point of its spline."""

    def draw(curvature: float, pull: float, value: float) -> float:
        width, terms = 3 / math.sqrt(curvature + 1 / variance), np.array([curvature, pull])
        return _slice(_SCALE, value, width, terms, np.zeros((0, 0)), (0.0, variance), rng)

    def draw_each(curvature: Floats, pull: Floats, values: Floats) -> Floats:
        return np.array(list(map(draw, curvature, pull, values)))

    update_knots(gain_evidence(observed, model, found), model, draw_each)
