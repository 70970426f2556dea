"""The detection kernels, dense and one point at a time."""

import numpy as np
from scipy import ndimage
from scipy.signal import convolve2d
from scipy.stats import ttest_ind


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


def smoothed_trace(study, k, low, high, times, sigma):
    """Run ``k``'s intensity between two m/z, as a Gaussian-weighted mean of its scans."""
    trace = study.runs[k].trace(study.runs[k].between(low, high)) * study.scales[k]
    distance = (times[:, None] - study.scan_times[k]) / sigma
    weight = np.exp(-0.5 * distance**2) * (np.abs(distance) < 3)
    return weight @ trace / weight.sum(axis=1)


def gaussian_smooth(values, sigma, axis):
    return ndimage.gaussian_filter1d(values, sigma, axis, mode="nearest", truncate=3)


def opening(values, reach):
    return ndimage.grey_opening(values, (1, 2 * reach + 1), mode="nearest")
