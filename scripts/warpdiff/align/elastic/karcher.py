"""Square-root slope functions, and their alignment to the Karcher mean."""

from functools import partial

import numpy as np

from warpdiff.align.elastic.matching import LONGEST, best_warp
from warpdiff.model.arrays import Floats, interpolate_rows
from warpdiff.runtime.parallel import map_threads


def to_srsf(values: Floats, axis: int = 0) -> Floats:
    """``sign(f') sqrt(|f'|)`` on each cell between two nodes, with cells of length one."""
    slope = np.diff(values, axis=axis)
    return np.sign(slope) * np.sqrt(np.abs(slope))


def from_srsf(srsf: Floats, start: Floats) -> Floats:
    """The inverse of ``to_srsf`` along the last axis, given each function's first value."""
    rises = np.cumsum(srsf * np.abs(srsf), axis=-1)
    return start[..., None] + np.concatenate([np.zeros_like(rises[..., :1]), rises], axis=-1)


def compose(values: Floats, gamma: Floats) -> Floats:
    """(node, channel) ``values`` at the node positions ``gamma``."""
    return interpolate_rows(gamma, np.arange(len(values), dtype=float), values)


def karcher_warps(
    values: Floats, reach: int, iterations: int, tolerance: float = 0.01, threads: int = 1
) -> Floats:
    """(run, node): where each node of the mean lies in each of the (run, node, channel) functions.

    The band of ``reach`` nodes a side is doubled whenever a warp runs along its edge.
    """
    srsf, nodes = to_srsf(values, 1), np.arange(values.shape[1])
    mean = srsf[((srsf - srsf.mean(axis=0)) ** 2).sum(axis=(1, 2)).argmin()]
    for _ in range(iterations):
        found = map_threads(partial(best_warp, mean, reach=reach), list(srsf), threads)
        gammas = np.array([gamma for gamma, _ in found])
        at_edge = (np.abs(gammas - nodes) > reach - 1).sum(axis=1).max()
        pressed = at_edge > LONGEST and reach < len(nodes) / 4
        reach *= 1 + pressed
        # Centring: the mean's own axis is the one on which the warps average to the identity.
        centre = np.interp(nodes, gammas.mean(axis=0), nodes)
        gammas = np.array([np.interp(centre, nodes, gamma) for gamma in gammas])
        before, mean = (
            mean,
            np.mean([to_srsf(compose(f, g)) for f, g in zip(values, gammas, strict=True)], axis=0),
        )
        if not pressed and ((mean - before) ** 2).sum() <= tolerance * (mean**2).sum():
            break
    return gammas
