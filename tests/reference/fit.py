"""The kernels of the compounds' fit, on whole arrays in double precision."""

import numpy as np

from warpdiff.features.fit import elution, heights, refine, search
from warpdiff.features.fit.baseline import NEAR
from warpdiff.features.fit.profile import EXTENT, POWER


def profile(time, apex, log_front, log_tail):
    half_widths = (time - apex) / np.exp(np.where(time < apex, log_front, log_tail))
    return (1 + (2 ** (1 / POWER) - 1) * half_widths**2) ** -POWER


def xic(points, mz, low, high, lowest, highest, per_bin, scans):
    """Map each scan to its highest centroid's number, its intensity and its foreign part."""
    entries = {}
    for scan in range(*scans):
        near = np.flatnonzero((points.scan == scan) & (lowest <= points.mz) & (points.mz < highest))
        own = near[(low <= points.mz[near]) & (points.mz[near] < high)]
        if len(near):
            own = own if len(own) else near[[np.abs(points.mz[near] - mz).argmin()]]
            height = points.intensity[own]
            offset = np.average(points.mz[own], weights=height) - mz
            total = height.sum()
            entries[scan] = own[height.argmax()], total, total * (offset * per_bin) ** 2
    return entries


def dense(xics, state, scans, i):
    """Ion ``i``'s intensity, foreign part and other ions' part in every scan."""
    own = slice(xics.first[i], xics.first[i + 1])
    rows = np.zeros((3, len(scans.time)))
    others = state.explained[xics.centroid[own]] - state.fitted[own]
    rows[:, xics.scan[own]] = xics.intensity[own], xics.foreign[own], others.clip(0)
    return rows


def baseline(model, xics, scans, state, reach, i):
    c = model.compound[i]
    window = slice(*state.window[c])
    half_width = np.exp(model.elution[c, 1:]).mean()
    block = np.floor((scans.time[window] - state.elution[c, 0]) / half_width).clip(-16, 15)
    signal, _, others = dense(xics, state, scans, i)[:, window]
    signal = (signal - others).clip(0)
    recorded = scans.recorded[window]
    means = {
        b: signal[np.isin(block, (b, b + 1))].sum() / recorded[np.isin(block, (b, b + 1))].sum()
        for b in range(-reach, reach - 1)
        if recorded[block == b].any() and recorded[block == b + 1].any()
    }
    sides = [min(mean for b, mean in means.items() if way * (b + 1) >= 0) for way in (-1, 1)]
    is_whole = all(recorded[block == b].any() for b in (1 - NEAR, NEAR - 2))
    return np.sqrt(np.prod(sides)) if reach == NEAR and is_whole else min(sides)


def shift_evidence(model, xics, scans, state, step, c):
    steps = np.rint((scans.time - model.elution[c, 0]) / step)
    offsets = steps - (np.arange(search.SHIFTS) - search.SHIFTS // 2)[:, None]
    filters = profile(offsets * step, 0, *model.elution[c, 1:]) * (np.abs(offsets) <= search.TAPS)
    taps = np.arange(-search.TAPS, search.TAPS + 1) * step
    energy = step * (profile(taps, 0, *model.elution[c, 1:]) ** 2).sum()
    ions = np.arange(model.first[c], model.first[c + 1])
    matched = []
    for i in ions:
        signal, _, others = dense(xics, state, scans, i)
        left = (signal - others - state.baseline[i]).clip(1e-6)
        matched.append(filters @ (left**3 / (left + others) ** 2 * scans.duration) / energy)
    typical = model.height[ions]
    noise = search.NOISE + heights.TAKEN_ERROR * state.baseline[ions]

    def power_mean(values):
        return np.average(((values + noise) / typical) ** -0.5, -1, np.sqrt(typical)) ** -2

    amount = (power_mean(np.transpose(matched)) - power_mean(0)).clip(0)
    near = np.lib.stride_tricks.sliding_window_view(
        np.pad(amount, search.SUMMIT), 2 * search.SUMMIT + 1
    )
    top = near.max(axis=1).clip(1e-15)
    most = search.EVIDENCE * np.sqrt((typical / (typical + noise)).sum())
    return most * top / (top + search.WEAK + (noise / typical).min()) * (amount / top) ** 2


def cut_profile(scans, state, c):
    apex, *logs = state.elution[c]
    start, stop = apex + EXTENT * np.exp(logs) * [-1, 1]
    scan = np.arange(len(scans.time))
    inside = (state.window[c, 0] <= scan) & (scan < state.window[c, 1])
    return profile(scans.time, apex, *logs) * (inside & (start <= scans.time) & (scans.time < stop))


def one_ion(xics, scans, state, shape, i):
    """Set the ion's own height, and return its seen height and its pooled residuals and weights."""
    signal, foreign, others = dense(xics, state, scans, i)
    height, under = max(state.height[i], heights.LEAST_HEIGHT), state.baseline[i]
    own, doubted = shape * height, np.maximum(foreign, others)
    rest = doubted + heights.FOOT * height + heights.BASELINE_WEIGHT * under
    weight = (own / (own + rest)) ** 2 * scans.recorded
    expected = own + others + under + 1e-3
    kept = 1 / (1 + (heights.HALF_RECORDED * scans.has_threshold / expected) ** 4)
    residual = weight * (signal - others - under - own * kept)
    slope = weight * shape * kept * (1 + 4 * (1 - kept) * own / expected)
    step = residual.sum() / slope.sum()
    variance = weight**2 @ (expected * heights.COUNTING + kept * (1 - kept)) + 1e-6
    variance += heights.TAKEN_ERROR**2 * ((weight @ doubted) ** 2 + (under * weight.sum()) ** 2)
    state.own_height[i] = height + step
    state.error[i] = np.sqrt(variance) / slope.sum()
    state.overlap[i] = weight @ doubted / slope.sum()

    new = max(height + step, 0)
    spread = (elution.SHAPE_ERROR * max(new, height)) ** 2 + 2 * heights.COUNTING * height
    spread += heights.TAKEN_ERROR**2 * (np.average(doubted, weights=weight) ** 2 + under**2)
    pooled = np.array([residual - slope * (new - height), slope * new]) * new / spread
    return max(weight @ (signal - others - under), 0) / (weight @ shape), pooled


def enveloped(model, state, ions):
    own, noise = state.own_height[ions], state.error[ions] ** 2
    typical, misfit = model.height[ions], model.misfit[ions]
    if len(ions) == 1:
        return own.clip(0)
    expected = typical * max(state.height[ions].sum(), heights.LEAST_HEIGHT) / typical.sum()
    for _ in range(2):
        variance = noise + (heights.ENVELOPE_SD**2 + misfit**2) * expected**2
        weights = typical**2 / (variance + (own - expected) ** 2 / 4)
        expected = typical * max(np.average(own / typical, weights=weights), 0)
    prior = (heights.ENVELOPE_SD * expected) ** 2
    trust = prior / (prior + noise + (misfit * expected) ** 2)
    return (expected + trust * (own - expected)).clip(0)


def elution_step(model, scans, state, c, residual, weight):
    """The damped step in the log height and the elution, with slopes by finite differences."""
    now = state.elution[c]
    slopes = [
        np.log(profile(scans.time, *(now + nudge)) / profile(scans.time, *(now - nudge))) / 2e-5
        for nudge in 1e-5 * np.eye(3)
    ]
    design = np.array([np.ones(len(residual)), *slopes])
    moved = np.r_[0, now - model.elution[c]]
    half_width = np.exp(now[1:].mean())
    shift_sd = np.sqrt(3 * model.shift_sd[c] ** 2 + moved[1] ** 2) / 2
    width_sd = np.sqrt(3 * elution.WIDTH_SD**2 + moved[2:].mean() ** 2) / 2
    priors = np.array([[0, 1, 0, 0], [0, 0, 0.5, 0.5], [0, 0, 0.5, -0.5]])
    priors /= np.array([shift_sd, width_sd, elution.ASYMMETRY_SD])[:, None]
    normal = design * weight @ design.T + priors.T @ priors + np.diag([1e-6, half_width**-2, 0, 0])
    step = np.linalg.solve(normal, design @ residual - priors.T @ priors @ moved)
    longest = np.array([elution.LONGEST_STEP, half_width, *[elution.LONGEST_STEP] * 2])
    return step / max(1, np.abs(step / longest).max())


def explain(xics, state, shape, i):
    own = slice(xics.first[i], xics.first[i + 1])
    fitted = state.height[i] * shape[xics.scan[own]]
    state.explained[xics.centroid[own]] += fitted - state.fitted[own]
    state.fitted[own] = fitted


def refined(model, xics, scans, state):
    """One pass, in place, for peaks whose widths stay within their limits."""
    for c in range(len(state.window)):
        ions = np.arange(model.first[c], model.first[c + 1])
        shape = cut_profile(scans, state, c)
        estimates = []
        for i in ions:
            estimates.append(one_ion(xics, scans, state, shape, i))
            if model.meets_next[i]:
                state.height[i] = max(state.own_height[i], 0)
                explain(xics, state, shape, i)
        seen, pooled = zip(*estimates, strict=True)
        height = enveloped(model, state, ions)
        factor = min(1, refine.MOST_RESTORED * sum(seen) / (height.sum() + 1e-30))
        step = elution_step(model, scans, state, c, *sum(pooled))
        state.elution[c] += step[1:]
        state.height[ions] = height * factor * (1 + step[0])
        state.own_height[ions] = state.own_height[ions].clip(0) * factor * (1 + step[0])
        shape = cut_profile(scans, state, c)
        state.unit_area[c] = shape @ scans.duration
        state.recorded_area[c] = shape * scans.recorded @ scans.duration
        for i in ions:
            explain(xics, state, shape, i)
