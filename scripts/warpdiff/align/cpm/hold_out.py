"""Chooses the penalties by how well the latent traces explain held-out runs (Listgarten
2007, 4.9).
"""

import itertools
import logging

import numpy as np

from warpdiff.align.cpm import em
from warpdiff.align.cpm.model import Model, Observed, Priors
from warpdiff.model.arrays import Bools

_LOG = logging.getLogger(__name__)
SMOOTHNESSES = (0.01, 0.1, 1.0, 10.0, 100.0)
TIES = (0.0, 0.01, 0.1, 1.0)
_ITERATIONS, _TOLERANCE = 15, 1e-3


def _part(observed: Observed, model: Model, runs: Bools) -> tuple[Observed, Model]:
    own = {name: getattr(model, name)[runs] for name in ("variance", "scale", "gain", "moves")}
    shared = {name: getattr(model, name).copy() for name in ("latent", "level_moves")}
    return Observed._make(column[runs] for column in observed), model._replace(**own, **shared)


def choose_penalties(
    observed: Observed, model: Model, priors: Priors, smoothness: bool, tie: bool, threads: int = 1
) -> Priors:
    """``priors`` with the marked penalties chosen. Every third run of each group is held out."""
    place = np.array(
        [(observed.group[:k] == group).sum() for k, group in enumerate(observed.group)]
    )
    held = place % 3 == 1
    if not held.any():
        return priors
    scores = {}
    for values in itertools.product(
        SMOOTHNESSES if smoothness else [priors.smoothness], TIES if tie else [priors.tie]
    ):
        tried = priors._replace(smoothness=values[0], tie=values[1])
        trained = em.train(
            *_part(observed, model, ~held), tried, _ITERATIONS, _TOLERANCE, threads
        ).model
        # A held-out run learns only what is its own, and its variance needs no limit.
        others, start = _part(
            observed, model._replace(latent=trained.latent, level_moves=trained.level_moves), held
        )
        restricted = tried._replace(learn_latent=False, variance_ratio=1e12)
        scores[tried] = em.train(
            others, start, restricted, _ITERATIONS, _TOLERANCE, threads
        ).found.log_likelihood.sum()
        _LOG.info("smoothness %g, tie %g: held-out log likelihood %.1f", *values, scores[tried])
    return max(scores, key=scores.__getitem__)
