"""The arrays of the Continuous Profile Model.

The latent trace has two states per observed point, and a run moves on by one, two or three states
from point to point. Paths stay in a band: point ``i`` of run ``k`` may be at the latent states
``2 * (first[k] + i) + w`` for ``w`` in ``range(band)``, so a move changes ``w`` by -1, 0 or +1.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Floats, Ints


class Observed(NamedTuple):
    values: Floats  # (run, point, channel), zero beyond a run's length
    length: Ints  # (run,)
    first: Ints  # (run,) where each begins on the shared time grid
    squares: Floats  # (run, channel) sums of squared values
    group: Ints  # (run,) which latent trace each run follows

    @classmethod
    def of(
        cls, runs: Sequence[Floats], first: Sequence[int], group: Sequence[int] | None = None
    ) -> "Observed":
        length = np.array([len(run) for run in runs])
        values = np.zeros((len(runs), length.max(), runs[0].shape[1]), runs[0].dtype)
        for row, run in zip(values, runs, strict=True):
            row[: len(run)] = run
        groups = np.zeros(len(runs), np.int64) if group is None else np.array(group, np.int64)
        squares = np.einsum("kid,kid->kd", values, values, dtype=np.float64)
        return cls(values, length, np.array(first, np.int64), squares, groups)


class Model(NamedTuple):
    """The parameters, which EM changes in place. The thesis's symbols are in brackets."""

    latent: Floats  # (group, channel, state) [z]
    variance: Floats  # (run, channel) [xi]
    scale: Floats  # (run, control point) [u, or the spline's mu]
    gain: Floats  # (run, state) the scale, interpolated to every state
    moves: Floats  # (run, 3) the chances of moving on by 1, 2 and 3 states [kappa]
    levels: Floats  # (level,) the factor of each scale state [phi]
    level_moves: Floats  # (2,) the chances of staying and of going to either neighbour [s]
    band: int
    weight: float  # the power to which emission densities are raised


class Expected(NamedTuple):
    """What the E-step finds."""

    log_likelihood: Floats  # (run,)
    occupancy: Floats  # (run, state) expected sum of level squared
    sums: Floats  # (run, channel, state) expected sum of level times value
    moves: Floats  # (run, 3) expected counts
    level_moves: Floats  # (run, 2) expected counts of staying and of changing
    position: Floats  # (run, point, 3) mean and variance of w, and the chance of a band edge

    @classmethod
    def empty(cls, observed: Observed, model: Model) -> "Expected":
        runs, points, channels = observed.values.shape
        states = model.latent.shape[2]
        return cls(
            np.zeros(runs),
            np.zeros((runs, states)),
            np.zeros((runs, channels, states), observed.values.dtype),
            np.zeros((runs, 3)),
            np.zeros((runs, 2)),
            np.zeros((runs, points, 3)),
        )


class Priors(NamedTuple):
    """Penalties and limits (Listgarten 2007, 4.13 and 4.5.3)."""

    smoothness: float = 1.0  # [lambda]
    tie: float = 0.0  # [nu] between the latent traces of groups
    tie_scale: float = 0.01  # [varsigma]
    scale_variance: float = float(np.log(1.5))  # [w]
    pseudocount: float = 5.0  # [eta]
    variance_ratio: float = 4.0  # [F]
    least_variance: float = 1e-4
    learn_moves: bool = True
    learn_latent: bool = True
