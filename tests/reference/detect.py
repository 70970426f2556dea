"""The detection kernels, dense and one point at a time."""

import numpy as np
from scipy.ndimage import convolve1d
from scipy.signal import convolve2d
from scipy.stats import ttest_ind

from warpdiff.detect.patches import CORE, MARGIN


def hamming_smooth(values, points, bins):
    window = np.outer(np.hamming(bins), np.hamming(points))
    return convolve2d(values, window / window.sum(), mode="same")


def spatial_welch(maps, first, of_data, of_statistic):
    """Section 6.4.3 on (run, bin, time) maps. Filters are (points, bins)."""
    smoothed = np.array([hamming_smooth(run, *of_data) for run in maps])
    return hamming_smooth(welch_t(smoothed, first), *of_statistic)


def welch_t(values, first):
    with np.errstate(all="ignore"):
        return np.nan_to_num(ttest_ind(values[first], values[~first], equal_var=False).statistic)


def total_variation(maps, points, bins):
    maps = [run / run.sum() for run in maps]
    pairs = [(a, b) for a in range(len(maps)) for b in range(len(maps)) if a != b]
    return np.mean(
        [np.abs(hamming_smooth(maps[a], points, bins) - maps[b]).sum() / 2 for a, b in pairs]
    )


def summits(statistic, points, rows, least):
    """For maps without ties."""
    found = []
    for row, t in np.argwhere(np.abs(statistic) >= least):
        relative = statistic / statistic[row, t]
        if (
            relative[max(row - rows, 0) : row + rows + 1, max(t - points, 0) : t + points + 1].max()
            == 1
        ):
            low = [-1, *np.flatnonzero(relative[row] < 0.5), statistic.shape[1]]
            first, last = max(u for u in low if u < t) + 1, min(u for u in low if u > t) - 1
            found.append((row, t, max(first, t - 2 * points), min(last, t + 2 * points)))
    return np.array(found).reshape(-1, 4)


def extremes(shape, rows, columns, statistic):
    picture = np.zeros(shape)
    for row, t in sorted(np.ndindex(statistic.shape), key=lambda at: abs(statistic[at])):
        picture[rows[row], columns[t]] = statistic[row, t]
    return picture


def distinct(regions, seconds):
    kept = []
    for i, (sign, rt, low, high) in enumerate(
        zip(regions.statistic, regions.rt, regions.mz_low, regions.mz_high, strict=True)
    ):
        if not any(
            sign * regions.statistic[j] > 0
            and regions.mz_low[j] <= (low + high) / 2 < regions.mz_high[j]
            and (
                abs(rt - regions.rt[j]) <= seconds or regions.rt_start[j] <= rt <= regions.rt_end[j]
            )
            for j in kept
        ):
            kept.append(i)
    return kept


def moderated_t(free, offset, how):
    """(labelling, patch, time)."""
    u = np.einsum("tkp,kb->bpt", free, how.directions)
    t = u / np.sqrt(offset.T + how.share * ((free**2).sum(axis=1).T - u**2))
    return convolve1d(t, [how.side, 1 - 2 * how.side, how.side], axis=2, mode="nearest")


def null_summits(t, core, apart, least):
    """(height, the highest true |t| around it), where the first is the higher."""
    found = []
    for own in t:
        for patch, time, *_ in summits(own, apart, 0, least):
            around = np.abs(t[0, patch, max(time - apart, 0) : time + apart + 1]).max()
            if core[patch, time] and abs(own[patch, time]) >= 0.995 * around:
                found.append((abs(own[patch, time]), around))
    return np.array(found)


def smoothed_trace(study, k, low, high, times, sigma):
    """Run ``k``'s intensity between two m/z, as a Gaussian-weighted mean of its scans."""
    trace = study.runs[k].trace(study.runs[k].between(low, high)) * study.scales[k]
    distance = (times[:, None] - study.scan_times[k]) / sigma
    weight = np.exp(-0.5 * distance**2) * (np.abs(distance) < 3)
    return weight @ trace / weight.sum(axis=1)


def hills(pooled, window, halo, half_width):
    """(block, first slot, end slot) of each local maximum of the smoothed spectrum."""
    found = []
    for block, spectrum in enumerate(pooled):
        height = np.convolve(spectrum, window, "same")
        valleys = [
            s for s in range(1, len(height) - 1) if height[s - 1] >= height[s] < height[s + 1]
        ]
        for top in range(halo, len(height) - halo):
            if height[top - 1] < height[top] >= height[top + 1]:
                low = max([top - half_width, *(s for s in valleys if s < top)])
                found.append(
                    (block, low, min([top + half_width + 1, *(s for s in valleys if s > top)]))
                )
    return found


def pooled_spectrum(slot, point, intensity, shape):
    pooled = np.zeros(shape)
    np.add.at(pooled, (point[point >= 0] // CORE, slot[point >= 0]), np.sqrt(intensity[point >= 0]))
    return pooled


def busiest(slot, point, block, low, high, width):
    own = point[(slot >= low) & (slot < high) & (point >= 0)] - block * CORE
    return max(((own > end - width) & (own <= end)).sum() for end in range(CORE + width))


def patch_times(grid, block):
    return grid.times[
        (CORE * block + np.arange(-MARGIN, CORE + MARGIN)).clip(0, len(grid.times) - 1)
    ]
