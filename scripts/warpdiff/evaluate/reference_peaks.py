"""Extracts known markers from spike-only runs (Listgarten 2007, 6.4.4)."""

from collections.abc import Sequence

import numpy as np

from warpdiff.model.arrays import Floats, Ints, group_starts
from warpdiff.model.runs import BinnedRun


def cluster(positions: Floats, diameter: float) -> Ints:
    """Complete-linkage clusters of sorted ``positions``, none wider than ``diameter``.

    On a line the closest clusters are always neighbours, so only neighbours need comparing.
    """
    starts = group_starts(np.cumsum(np.diff(positions, prepend=-np.inf) > diameter))
    label = np.zeros(len(positions), np.int64)
    label[starts[1:]] = 1
    for start, stop in zip(starts, [*starts[1:], len(positions)], strict=False):
        if positions[stop - 1] - positions[start] <= diameter:
            continue
        edges = np.arange(start, stop + 1)
        while (merged := positions[edges[2:] - 1] - positions[edges[:-2]]).min() <= diameter:
            edges = np.delete(edges, merged.argmin() + 1)
        label[edges[1:-1]] = 1
    return np.cumsum(label)


def reference_peaks(run: BinnedRun, threshold: float) -> tuple[Floats, Floats]:
    """The m/z and strength of each connected region above ``threshold`` of the run's ion count."""
    from scipy import ndimage  # slow to load, and needed only here

    spectrum = run.spectrum()
    total = spectrum.total.sum()
    # Smoothing cannot lift a point above the total of its bin or of a neighbour.
    strong = spectrum.bins[spectrum.total >= threshold * total]
    bins = np.unique(strong[:, None] + np.arange(-2, 3))
    window = np.outer(np.hamming(3), np.hamming(10))
    mz, strength = [np.zeros(0)], [np.zeros(0)]
    for stretch in np.split(bins, np.flatnonzero(np.diff(bins) > 1) + 1) if len(bins) else []:
        image = np.array([run.trace(run.in_bins(b, b + 1)) for b in stretch]) / total
        image = ndimage.convolve(image, window / window.sum(), mode="constant")
        label, count = ndimage.label(image >= threshold, np.ones((3, 3)))
        weighted = image * run.grid.mz(stretch + 0.5)[:, None]
        weight = np.bincount(label.ravel(), image.ravel(), count + 1)[1:]
        moment = np.bincount(label.ravel(), weighted.ravel())[1:]
        mz.append(moment / weight)
        strength.append(weight.astype(float))
    return np.concatenate(mz), np.concatenate(strength)


def vote(
    runs: Sequence[BinnedRun], threshold: float, votes: float, tolerance: float
) -> tuple[Floats, Floats]:
    """The m/z and mean strength of the peak clusters that the fraction ``votes`` of the runs show.

    ``tolerance`` is in bins: the widest cluster, and how far from one a run's peak may lie to vote.
    """
    grid = runs[0].grid
    peaks = [
        (grid.position(mz), strength)
        for mz, strength in (reference_peaks(r, threshold) for r in runs)
    ]
    positions = np.sort(np.concatenate([position for position, _ in peaks]))
    label = cluster(positions, tolerance)
    centres = np.bincount(label, positions) / np.maximum(np.bincount(label), 1)
    strengths = np.array([(np.abs(centres[:, None] - at) <= tolerance) @ w for at, w in peaks])
    count = (strengths > 0).sum(axis=0)
    kept = count >= votes * len(runs) - 1e-9
    return grid.mz(centres[kept]), strengths.sum(axis=0)[kept] / count[kept]
