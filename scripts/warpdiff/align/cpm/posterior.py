"""What the HB-CPM's chains give, and its summaries."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from warpdiff.align.cpm.convergence import FEWEST_EFFECTIVE, WORST_R_HAT, diagnose
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.warp import Warp

CREDIBLE = 0.9
_DIAGNOSED = 2000  # quantities of each kind


@dataclass(frozen=True)
class Draws:
    """One chain.

    Run ``k`` covers ``times[ends[k, 0]:ends[k, 1]]``, and ``channels`` and ``classes`` are those
    used.
    """

    times: Floats
    ends: Ints
    channels: Ints
    classes: list[int]
    log_likelihood: Floats  # (draw,)
    aligned: Floats  # (draw, run, time) common seconds
    traces: Floats  # (draw, class, time, channel)
    differs: Floats  # (time, channel) fraction of draws with a large impulse within half a width


def merged_paths(chains: Sequence[Draws]) -> list[Warp]:
    """Each run's posterior mean path, with its standard deviation."""
    times, aligned = chains[0].times, np.concatenate([chain.aligned for chain in chains])
    # A latent state stands for all times within half its width.
    mean, sd = (
        aligned.mean(axis=0),
        np.sqrt(aligned.var(axis=0) + ((times[1] - times[0]) / 2) ** 2 / 12),
    )
    spans = (slice(*ends) for ends in chains[0].ends)
    return [
        replace(Warp.through(times[own], mean[k, own]), sd=sd[k, own])
        for k, own in enumerate(spans)
    ]


def class_traces(chains: Sequence[Draws]) -> Floats:
    """(3, class, time, channel): the mean, and the lower and upper end of the credible band."""
    traces = np.concatenate([chain.traces for chain in chains])
    return np.r_[
        [traces.mean(axis=0)], np.quantile(traces, [(1 - CREDIBLE) / 2, (1 + CREDIBLE) / 2], axis=0)
    ]


def convergence(chains: Sequence[Draws], copies: int = 1) -> Iterator[dict[str, Any]]:
    """For each kind of quantity: the median, and the value that all but the worst 5 % meet.

    One chain that checks itself counts its effective draws as often as there are ``copies`` of it.
    """
    for name, field in (
        ("log likelihood", "log_likelihood"),
        ("warps", "aligned"),
        ("class traces", "traces"),
    ):
        flat = [getattr(chain, field).reshape(len(chain.log_likelihood), -1) for chain in chains]
        r_hat, effective = diagnose(
            np.array([own[:, :: 1 + own.shape[1] // _DIAGNOSED] for own in flat])
        )
        worst, fewest = float(np.quantile(r_hat, 0.95)), float(np.quantile(effective, 0.05))
        yield {
            "quantity": name,
            "r_hat": round(float(np.median(r_hat)), 3),
            "r_hat_worst": round(worst, 3),
            "effective_draws": round(float(np.median(effective))),
            "effective_draws_worst": round(fewest),
            "warning": "has not converged"
            if worst > WORST_R_HAT or copies * fewest < FEWEST_EFFECTIVE
            else "",
        }
