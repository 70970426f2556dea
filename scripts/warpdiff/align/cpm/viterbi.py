"""The most probable path through the band (Listgarten 2007, appendix B)."""

import numpy as np

from warpdiff.align.cpm.emission import Emitter, emit, empty_block, match_block, prepare
from warpdiff.align.cpm.model import Model, Observed
from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import kernel


def viterbi(observed: Observed, model: Model, run: int) -> Ints:
    """The most probable path: (point, 2) of level and w."""
    work = np.zeros((2, len(model.levels), model.band))
    came_from = np.zeros((observed.length[run], *work.shape[1:]), np.int32)
    emitter = prepare(observed, model, run)[0]
    states = [
        int(_best_ways(emitter, model.moves[run], model.level_moves, work, came_from).argmax())
    ]
    for choices in came_from[:0:-1]:
        states.append(choices.item(states[-1]))
    return np.column_stack(np.divmod(states[::-1], model.band))


@kernel
def _best_ways(
    emitter: Emitter, moves: Floats, level_moves: Floats, work: Floats, came_from: Ints
) -> Floats:
    """Note the best way to each (point, level, w). Returns the last point's log probabilities."""
    values, _, _, gain, energy, factors, first = emitter
    score, emission = work[0], work[1]
    match = empty_block(values.shape[1], score.shape[1])
    (levels, band), log_moves, log_levels = score.shape, np.log(moves), np.log(level_moves)
    for i in range(len(values)):
        row = i % len(match)
        if row == 0:
            match_block(emitter, i, match)
        emit(match, row, gain, energy, factors, 2 * (first + i), emission)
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
    return score
