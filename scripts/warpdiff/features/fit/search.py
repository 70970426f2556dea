"""Seeks each compound's peak in one run, around the time at which the warp expects it."""

import numpy as np

from warpdiff.features.fit.heights import TAKEN_ERROR
from warpdiff.features.fit.model import APEX, LOG_FRONT, LOG_TAIL, Model
from warpdiff.features.fit.profile import relative_height
from warpdiff.features.fit.state import Scans, State
from warpdiff.features.fit.xics import Xics
from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import inner_kernel, kernel
from warpdiff.runtime.vectors import load, store

SHIFTS = 40  # So many shifts are tried at once, and the middle one is none.
TAPS = 10  # The matched filter reaches so many steps to either side.
NOISE = 0.5  # Noise alone may give a height of this share of the limit of detection.
EVIDENCE = 8.0  # One clear ion's peak counts so many log units against the prior of a shift.
WEAK = 0.2  # A peak of this share of the compound's typical height counts half.
SUMMIT = 3  # A shift is judged against the best one within so many steps.


@kernel
def shift_evidence(
    model: Model, xics: Xics, scans: Scans, state: State, rows: Ints, step: float, out: Floats
) -> None:
    """Fill ``rows`` of the (compound, shift) ``out`` with the log evidence for a peak there.

    Shifts are ``step`` seconds apart. The amount at a shift is a power mean of what the ions imply,
    which is low unless all have signal. Any clear summit of it gets about the same evidence, so
    that the prior chooses the nearest, and a weak peak does not move onto a higher isomer.
    """
    taps = np.zeros(3 * SHIFTS, np.float32)
    matched = np.empty(SHIFTS, np.float32)
    inverse = np.empty(SHIFTS, np.float32)
    amount = np.zeros(SHIFTS + 2 * SUMMIT, np.float32)
    for c in rows:
        energy = _fill_taps(model, c, step, taps)
        inverse.fill(0)
        weights = of_nothing = clear_ions = clearest = 0.0
        for i in range(model.first[c], model.first[c + 1]):
            _match(xics, scans, state, i, model.elution[c, APEX], step, taps, matched)
            typical = model.height[i]
            noise = NOISE + TAKEN_ERROR * state.baseline[i]
            weight = np.float32(typical * np.sqrt(energy))
            floor = np.float32(noise * energy)
            for s in range(SHIFTS):
                inverse[s] += weight / np.sqrt(matched[s] + floor)
            weights += np.sqrt(typical)
            of_nothing += typical / np.sqrt(noise)
            clear_ions += typical / (typical + noise)
            clearest = max(clearest, typical / noise)
        nothing = np.float32((weights / of_nothing) ** 2)
        for s in range(SHIFTS):
            amount[SUMMIT + s] = max(
                (np.float32(weights) / inverse[s]) ** 2 - nothing, np.float32(0)
            )
        most = np.float32(EVIDENCE * np.sqrt(clear_ions))
        weak = np.float32(WEAK + 1 / clearest)
        for s in range(SHIFTS):
            top = np.float32(1e-15)
            for near in range(2 * SUMMIT + 1):
                top = max(top, amount[s + near])
            out[c, s] = most * top / (top + weak) * (amount[SUMMIT + s] / top) ** 2


@inner_kernel
def _fill_taps(model: Model, c: int, step: float, taps: Floats) -> float:
    """Put compound ``c``'s reversed profile into the middle of ``taps``, and return its energy."""
    front = np.exp(model.elution[c, LOG_FRONT])
    tail = np.exp(model.elution[c, LOG_TAIL])
    energy = 0.0
    for tap in range(-TAPS, TAPS + 1):
        height = relative_height(tap * step / (front if tap > 0 else tail))
        taps[SHIFTS + SHIFTS // 2 + tap] = height
        energy += height * height * step
    return energy


@inner_kernel
def _match(
    xics: Xics,
    scans: Scans,
    state: State,
    i: int,
    apex: float,
    step: float,
    taps: Floats,
    out: Floats,
) -> None:
    """Fill ``out`` with the matched filter's response to what others leave of ion ``i``'s XIC."""
    matched = load(taps, 0, SHIFTS) * np.float32(0)
    centre = np.float32(apex)
    per_second = np.float32(1 / step)
    baseline = state.baseline[i]
    for e in range(np.uint64(xics.first[i]), np.uint64(xics.first[i + 1])):
        scan = np.uint64(xics.scan[e])
        place = int((scans.time[scan] - centre) * per_second + np.float32(SHIFTS + 0.5))
        others = max(state.explained[np.uint64(xics.centroid[e])] - state.fitted[e], np.float32(0))
        left = max(xics.intensity[e] - others - baseline, np.float32(1e-6))
        share = left / (left + others)
        shifted = load(taps, 2 * SHIFTS - min(max(place, 0), 2 * SHIFTS), SHIFTS)
        matched += shifted * (left * share * share * scans.duration[scan])
    store(out, 0, matched)
