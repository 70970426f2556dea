"""Finds the level of each XIC beside its peak."""

import numpy as np

from warpdiff.features.fit.model import APEX, LOG_FRONT, LOG_TAIL, Model
from warpdiff.features.fit.state import Scans, State
from warpdiff.features.fit.xics import Xics
from warpdiff.model.arrays import Ints
from warpdiff.runtime.jit import kernel
from warpdiff.runtime.vectors import load, store

NEAR, FAR = 5, 12  # half widths from the apex within which a baseline is sought
_BLOCKS = 32  # So many stretches of half a peak's width lie around its apex.
_UNRECORDED = np.float32(1e30)


@kernel
def find_baselines(model: Model, xics: Xics, scans: Scans, reach: Ints, state: State) -> None:
    """Set each ion's baseline, from the lowest means over one FWHM that others leave beside it.

    They lie less than its ``reach`` of half widths from the apex. That is ``NEAR`` on a background,
    which may slope, so it gets their geometric mean. That stays low if one side is only a valley
    before a neighbour. The reach is ``FAR`` for a lone peak, which takes the lower side.
    An ion with a reach of zero keeps its baseline.
    """
    middle = _BLOCKS // 2
    signal = np.zeros(_BLOCKS + 8, np.float32)
    count = np.zeros(_BLOCKS + 8, np.float32)
    unrecorded = np.empty(_BLOCKS, np.float32)
    level = np.empty(_BLOCKS, np.float32)
    block = np.empty((state.window[:, 1] - state.window[:, 0]).max() + 1, np.uint8)
    zeros = load(signal, 0, _BLOCKS)
    for c in range(len(state.window)):
        reaches = 0
        for i in range(model.first[c], model.first[c + 1]):
            reaches += reach[i]
        if not (model.is_peak[c] and reaches):
            continue
        fwhm = np.exp(model.elution[c, LOG_FRONT]) + np.exp(model.elution[c, LOG_TAIL])
        per_second = np.float32(2 / fwhm)
        apex = np.float32(state.elution[c, APEX])
        start = np.uint64(state.window[c, 0])
        store(count, 0, zeros)
        for t in range(np.uint64(state.window[c, 1]) - start):
            place = int((scans.time[start + t] - apex) * per_second + np.float32(middle))
            block[t] = min(max(place, 0), _BLOCKS - 1)
            count[block[t]] += scans.recorded[start + t]
        for b in range(_BLOCKS):
            unrecorded[b] = _UNRECORDED * np.float32(min(count[b], count[b + 1]) == 0)
        is_whole = count[middle - NEAR + 1] > 0 and count[middle + NEAR - 2] > 0
        counts = load(count, 0, _BLOCKS) + load(count, 1, _BLOCKS) + np.float32(1e-20)
        for i in range(model.first[c], model.first[c + 1]):
            if not reach[i]:
                continue
            store(signal, 0, zeros)
            for e in range(np.uint64(xics.first[i]), np.uint64(xics.first[i + 1])):
                others = state.explained[np.uint64(xics.centroid[e])] - state.fitted[e]
                left = max(xics.intensity[e] - others, np.float32(0))
                signal[block[np.uint64(xics.scan[e]) - start]] += left
            means = (load(signal, 0, _BLOCKS) + load(signal, 1, _BLOCKS)) / counts
            store(level, 0, means + load(unrecorded, 0, _BLOCKS))
            before = after = _UNRECORDED
            for b in range(np.uint64(reach[i])):
                before = min(before, level[np.uint64(middle - 1) - b])
                after = min(after, level[np.uint64(middle - 1) + b])
            lowest = min(before, after)
            if reach[i] == NEAR and is_whole:
                lowest = np.sqrt(before * after)
            state.baseline[i] = lowest if lowest < _UNRECORDED else 0
