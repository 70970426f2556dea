"""Adds markers to the twelve real faahKO runs, at unit resolution.

A marker is a copy of a real peak, cut from each run at that run's own time and put at another m/z.
So its shape and its drift are real. Each class has three mice of either genotype.
"""

import numpy as np
import pandas as pd
from scipy import ndimage

from benchmarks.headline.data import faahko_runs
from warpdiff.formats.raw.mzml_writer import write_mzml
from warpdiff.formats.raw.reader import read_scans
from warpdiff.model.runs import Scan

MARKERS = 40
FOLDS = (2.0, 8.0)
HEIGHTS = (1e4, 1e5)  # These are of the higher class. The runs' median point is about 1,000.
_HALF_PEAK = 25  # scans
_SAME_PEAK = 70  # A donor's top is within so many scans of its median place in every run.
_DEFECT = 0.2  # The runs' ions lie about so far above whole numbers.


def channels_of(mz):
    return np.rint(mz - _DEFECT).astype(int)


def as_matrix(scans):
    """Return a run's (scan, nominal m/z) intensities."""
    return np.array([np.bincount(channels_of(scan.mz), scan.intensity, 610) for scan in scans])


def donors(matrices):
    """Return the channels whose highest peak is the same in all runs, and its (run, donor) scan."""
    smoothed = [ndimage.gaussian_filter1d(matrix, 2, axis=0) for matrix in matrices]
    tops = np.array([each.argmax(axis=0) for each in smoothed])
    heights = np.array([each.max(axis=0) / (np.median(each, axis=0) + 500) for each in smoothed])
    is_donor = (np.abs(tops - np.median(tops, axis=0)) < _SAME_PEAK).all(axis=0)
    is_donor &= (np.median(heights, axis=0) > 20) & (tops.min(axis=0) > _HALF_PEAK)
    is_donor &= tops.max(axis=0) < min(map(len, matrices)) - _HALF_PEAK - 1
    return np.flatnonzero(is_donor), tops[:, is_donor]


def with_points(scan, channels, added, rng):
    """Return a scan with intensity added to some channels, each of which keeps one centroid."""
    is_kept = ~np.isin(channels_of(scan.mz), channels)
    held = np.bincount(channels_of(scan.mz), scan.intensity, 610)[channels]
    mz = np.r_[scan.mz[is_kept], (channels + rng.normal(_DEFECT, 0.04, len(channels))).round(1)]
    order = np.argsort(mz)
    return Scan(scan.rt, mz[order], np.r_[scan.intensity[is_kept], held + added][order], polarity=1)


def build(folder, seed):
    """Write the runs, ``samples.tsv`` and ``truth.tsv``."""
    rng = np.random.default_rng(seed)
    genotypes, paths = zip(*faahko_runs(), strict=True)
    runs = [list(read_scans(path)) for path in paths]
    matrices = [as_matrix(scans) for scans in runs]
    is_case = np.zeros(len(runs), bool)
    for genotype in sorted(set(genotypes)):
        is_case[rng.choice(np.flatnonzero(np.array(genotypes) == genotype), 3, False)] = True
    sources, tops = donors(matrices)
    chosen = rng.choice(len(sources), MARKERS)
    targets = rng.choice(np.arange(205, 595, 3), MARKERS, replace=False)
    rises = rng.random(MARKERS) < 0.5
    height, fold = (np.exp(rng.uniform(*np.log(ends), MARKERS)) for ends in (HEIGHTS, FOLDS))
    for k, (scans, matrix) in enumerate(zip(runs, matrices, strict=True)):
        amounts = height / np.where(rises == is_case[k], 1, fold) * rng.lognormal(0, 0.2, MARKERS)
        added = np.zeros((len(scans), MARKERS))
        for marker, donor in enumerate(chosen):
            window = slice(tops[k, donor] - _HALF_PEAK, tops[k, donor] + _HALF_PEAK + 1)
            peak = matrix[window, sources[donor]] - matrix[window, sources[donor]].min()
            added[window, marker] = amounts[marker] * peak / peak.max()
        spiked = [
            (1, with_points(scan, targets[own > 200], own[own > 200], rng))
            for scan, own in zip(scans, added, strict=True)
        ]
        write_mzml(folder / f"{paths[k].stem}.mzML", spiked, len(spiked))
    names = [path.stem for path in paths]
    classes = np.where(is_case, "case", "control")
    sheet = pd.DataFrame({"sample": names, "class": classes, "path": [f"{n}.mzML" for n in names]})
    sheet.sort_values("class").to_csv(folder / "samples.tsv", sep="\t", index=False)
    times = [[scans[top].rt for top in tops[k, chosen]] for k, scans in enumerate(runs)]
    truth = {"compound": range(MARKERS), "mz": targets + _DEFECT, "rt": np.mean(times, axis=0)}
    truth |= {"up_in": np.where(rises, "case", "control"), "mz_reach": 0.5, "rt_reach": 60}
    pd.DataFrame(truth).to_csv(folder / "truth.tsv", sep="\t", index=False)
