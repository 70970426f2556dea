"""Trains the model by expectation-maximisation (Listgarten 2007, 4.5)."""

from typing import NamedTuple

import numpy as np

from warpdiff.align.cpm.forward_backward import expect, workspace
from warpdiff.align.cpm.model import Expected, Model, Observed, Priors
from warpdiff.align.cpm.updates import log_prior, maximise
from warpdiff.model.arrays import Floats, interpolate_rows

_TOUCHING = 0.3  # a path is at the band's edge once it is there with this probability
_LEVEL_RANGE = 1.5
_SMALL = 500_000  # An M-step over fewer sums is done before a second thread would wake.


class Fit(NamedTuple):
    """``found`` belongs to ``model``. ``history`` is the penalised log likelihood at each step."""

    model: Model
    found: Expected
    history: list[float]


def initial_model(
    observed: Observed, start: Floats, reach: int, weight: float, levels: int = 1, knots: int = 1
) -> Model:
    """Return the first model (4.5.3), with the trace ``start`` and ``reach`` states to a side."""
    runs, points = len(observed.length), len(start)
    states = np.arange(-reach, 2 * (points - 1) + reach + 1)
    latent = interpolate_rows(states / 2, np.arange(points, dtype=float), start).T
    mean = observed.values.sum(axis=(0, 1), dtype=np.float64) / observed.length.sum()
    variance = observed.squares.sum(axis=0) / observed.length.sum() - mean**2
    return Model(
        latent=np.ascontiguousarray(np.tile(latent, (observed.group.max() + 1, 1, 1))),
        variance=np.tile(np.maximum(variance, 1e-3), (runs, 1)),
        scale=np.ones((runs, knots)),
        gain=np.ones((runs, len(states))),
        moves=np.tile([0.3, 0.4, 0.3], (runs, 1)),
        levels=_LEVEL_RANGE ** np.linspace(-1, 1, levels) if levels > 1 else np.ones(1),
        level_moves=np.array([0.9, 0.05] if levels > 1 else [1.0, 0.0]),
        band=2 * reach + 1,
        weight=float(weight),
    )


def train(
    observed: Observed,
    model: Model,
    priors: Priors,
    iterations: int,
    tolerance: float = 0.0,
    threads: int = 1,
) -> Fit:
    """Up to ``iterations`` M-steps, until one gains less than ``tolerance`` per observed value."""
    found = Expected.empty(observed, model)
    least_gain = tolerance * model.weight * observed.length.sum() * observed.values.shape[2]
    history: list[float] = []
    alphas = [workspace(observed, model) for _ in range(min(threads, len(model.scale)))]
    while True:
        expect(observed, model, found, alphas)
        history.append(float(found.log_likelihood.sum()) + log_prior(observed, model, priors))
        settled = tolerance > 0 and len(history) > 1 and history[-1] - history[-2] < least_gain
        if settled or len(history) > iterations:
            return Fit(model, found, history)
        maximise(observed, model, found, priors, threads if found.sums.size > _SMALL else 1)


def touches_edge(fit: Fit) -> bool:
    return bool(fit.found.position[:, :, 2].max() > _TOUCHING)


def widened(model: Model) -> Model:
    """Return the same model in a band that is twice as wide."""
    more, (runs, knots) = model.band // 2, model.scale.shape
    latent = np.pad(model.latent, ((0, 0), (0, 0), (more, more)), mode="edge")
    places = np.linspace(0, knots - 1, latent.shape[2])
    gain = np.array([np.interp(places, np.arange(knots), model.scale[k]) for k in range(runs)])
    return model._replace(latent=latent, gain=gain, band=model.band + 2 * more)
