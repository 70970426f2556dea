"""The kernels that find regions, one point at a time."""

import numpy as np

from warpdiff.features.detect.local_maxima import MZ_FOOT, MZ_REACH


def recurring(slot, scan, slots, reach):
    counts = np.zeros(slots, int)
    for i in range(len(slot)):
        near = (slot[i] - slot[:i] <= reach) & np.isin(np.abs(scan[i] - scan[:i]), (1, 2))
        counts[slot[i]] += near.any()
    return counts


def extent(side, depth, valley, foot):
    """The lowest place before a valley is crossed or the foot is reached; None on a higher peak."""
    for at in range(1, len(side)):
        lowest, lower = side[:at].min(), min(side[at], side[0])
        if lower - lowest >= depth and lowest <= valley * lower:
            return side[:at].argmin()
        if side[at] > side[0]:
            return None
        if side[at] <= foot * side[0]:
            return at
    return side.argmin()


def peaks(height, base, noise, how):
    """For images without ties."""
    found = []
    for row, t in np.ndindex(height.shape):
        top, caution = height[row, t], 3 if t in (0, height.shape[1] - 1) else 1
        if not 0 < row < len(height) - 1:
            continue
        ridge = height[row - 1 : row + 2].max(axis=0)
        near = noise[row, max(t - how.noise_reach, 0) : t + how.noise_reach + 1]
        deviation = max(np.sqrt(np.mean(near**2)), how.least_noise)
        least = caution * max(how.clear * deviation, how.relief * base[row, t])
        if top < max(ridge[max(t - 1, 0) : t + 2].max(), least):
            continue
        ends = [
            *(extent(height[row::w, t][: MZ_REACH + 1], 0, how.valley, MZ_FOOT) for w in (-1, 1)),
            *(
                extent(ridge[t::w][: how.reach + 1], how.deep * deviation, how.valley, how.foot)
                for w in (-1, 1)
            ),
        ]
        if None not in ends:
            box = row - ends[0], row + ends[1], t - ends[2], t + ends[3]
            found.append((row, t, *box, top / deviation))
    return np.array(found)


def profiles(image, peaks, reach):
    return [
        np.pad(image[low : high + 1, start : end + 1].sum(0), (reach - t + start, reach - end + t))
        for _, t, low, high, start, end in peaks
    ]


def levelled(peaks, base, root):
    """The image without its peaks, and their intensity."""
    rest = root.copy()
    for _, _, low, high, start, end in peaks:
        rest[low : high + 1, start : end + 1] = base[low : high + 1, start : end + 1]
    return rest, root**2 - rest**2


def pairs_near(mz, rt, rows, low, high, seconds):
    return [
        [n, int(other)]
        for n, one in enumerate(rows)
        for other in np.flatnonzero((low[n] <= mz) & (mz < high[n]))
        if other != one and abs(rt[one] - rt[other]) <= seconds[n]
    ]


def region_sums(mz, time, duration, intensity, start, end, core_start, core_end):
    inside = intensity * duration * ((start <= time) & (time <= end))
    core = inside * ((core_start <= time) & (time <= core_end))
    return inside.sum(), inside @ intensity, core.sum(), core @ mz


def isotope_patterns(heavier):
    """Each feature's lightest isotope, its steps above that, and its charge."""
    patterns = [[feature, 0, 0] for feature in range(heavier.shape[1])]
    for head in range(len(patterns)):
        chains = []
        for following in heavier:
            chains.append([head])
            while (heavy := following[chains[-1][-1]]) >= 0 and not patterns[heavy][1]:
                chains[-1].append(heavy)
        charge = max(range(len(heavier)), key=lambda z: (len(chains[z]), z))
        if not patterns[head][1] and len(chains[charge]) > 1:
            for step, feature in enumerate(chains[charge]):
                patterns[feature] = [head, step, charge]
    return np.array(patterns).T


def spread_window(mz, time, area, centre, grid):
    """The (2, time) areas of one window's points on its ``grid``, and those times their ppm."""
    inside = (time >= grid[0]) & (time < grid[-1])
    shares = np.maximum(1 - np.abs(time[inside, None] - grid) / (grid[1] - grid[0]), 0)
    return np.array([area, area * 1e6 * (mz / centre - 1)])[:, inside] @ shares
