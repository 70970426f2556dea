"""The most probable path through the band (Listgarten 2007, appendix B)."""

import numpy as np

from warpdiff.align.cpm.emission import emit, match_point, prepare
from warpdiff.align.cpm.model import Model, Observed
from warpdiff.arrays import Ints
from warpdiff.jit import kernel


@kernel
def viterbi(observed: Observed, model: Model, run: int) -> Ints:
    """The most probable path: (point, 2) of level and w."""
    precision, energy, _ = prepare(observed, model, run)
    values, latent = observed.values[run], model.latent[observed.group[run]]
    points, levels, band = observed.length[run], len(model.levels), model.band
    log_moves, log_levels = np.log(model.moves[run]), np.log(model.level_moves)
    match, emission = np.empty(band), np.empty((levels, band))
    score, came_from = np.zeros((levels, band)), np.zeros((points, levels, band), np.int32)
    for i in range(points):
        at = 2 * (observed.first[run] + i)
        match_point(values, i, precision, latent, at, match)
        emit(match, model.gain[run], energy, model.levels, at, emission)
        for q in range(levels if i else 0):
            for w in range(band):
                best = -np.inf
                for p in range(max(q - 1, 0), min(q + 2, levels)):
                    for v in range(max(w - 1, 0), min(w + 2, band)):
                        way = score[p, v] + log_moves[w - v + 1] + log_levels[abs(p - q)]
                        if way > best:
                            best, came_from[i, q, w] = way, p * band + v
                emission[q, w] += best
        score, emission = emission, score
    path, state = np.empty((points, 2), np.int64), int(score.argmax())
    for i in range(points - 1, -1, -1):
        path[i, 0], path[i, 1] = state // band, state % band
        state = came_from[i, path[i, 0], path[i, 1]]
    return path
