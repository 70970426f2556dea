"""Carries identifications to the peaks of other runs (Fischer, Roth and Buhmann 2007, eq. 8)."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from warpdiff.align.by_landmarks import Maps
from warpdiff.align.landmarks import Landmarks
from warpdiff.model.arrays import Floats, Ints, group_starts, spread_over
from warpdiff.model.matching import near_in_mz
from warpdiff.proteins.peaks import Peaks
from warpdiff.runtime.progress import progress

FOLDS = 10
_MOST_PAIRS, _MOST_VOTERS = 60, 24


def nearest(
    peaks: Peaks, sources: Ints, predicted: Floats, targets: Ints, ppm: float
) -> tuple[Ints, Floats]:
    """For each source peak, the target of its m/z and charge nearest its ``predicted`` time.

    Gives that peak and how far off it is in seconds, or -1 and infinity.
    """
    targets = targets[np.isfinite(peaks.mz[targets])]
    targets = targets[np.argsort(peaks.mz[targets], kind="stable")]
    mz = np.nan_to_num(peaks.mz[sources])
    source, near = near_in_mz(peaks.mz[targets], mz, mz * ppm * 1e-6)
    target = targets[near]
    ours, theirs = peaks.charge[sources[source]], peaks.charge[target]
    off = np.where(
        (ours == theirs) | (ours * theirs == 0),
        np.abs(peaks.rt[target] - predicted[source]),
        np.inf,
    )
    order = np.lexsort((off, source))
    best = order[group_starts(source[order])]
    found, distance = np.full(len(sources), -1), np.full(len(sources), np.inf)
    found[source[best]], distance[source[best]] = (
        np.where(np.isfinite(off[best]), target[best], -1),
        off[best],
    )
    return found, distance


def assign(peaks: Peaks, maps: Maps, ppm: float, window: float) -> Ints:
    """Each peak's ion, with unidentified peaks given the one that most other runs point them to.

    A tie leaves a peak unidentified, and an ion that a run already has is not given to it again.
    """
    votes = [pd.DataFrame({"peak": [], "ion": [], "off": []})]
    rows = peaks.rows_by_run()
    observed = peaks.observed
    for run in np.unique(peaks.run[peaks.ion < 0]):
        targets = rows[run]
        is_lacking = np.ones(peaks.ion.max() + 2, bool)
        is_lacking[peaks.ion[targets]] = False
        for place in spread_over(range(peaks.runs - 1), _MOST_VOTERS) if peaks.runs > 1 else ():
            other = place + (place >= run)
            sources = rows[other][observed[rows[other]] & is_lacking[peaks.ion[rows[other]]]]
            found, off = nearest(peaks, sources, maps(other, run, peaks.rt[sources]), targets, ppm)
            hit = (off <= window) & (peaks.ion[found] < 0)
            votes.append(
                pd.DataFrame({"peak": found[hit], "ion": peaks.ion[sources[hit]], "off": off[hit]})
            )
    tally = (
        pd.concat(votes)
        .groupby(["peak", "ion"], as_index=False)
        .agg(votes=("off", "size"), off=("off", "mean"))
    )
    leading = tally[tally["votes"] == tally.groupby("peak")["votes"].transform("max")]
    won = leading.drop_duplicates("peak", keep=False).astype({"peak": int, "ion": int})
    won = won.assign(run=peaks.run[won["peak"]]).sort_values(
        ["votes", "off"], ascending=[False, True]
    )
    won = won.drop_duplicates(["run", "ion"])
    ion = peaks.ion.copy()
    ion[won["peak"]] = won["ion"]
    return ion


@dataclass(frozen=True)
class Trials:
    """One entry per held-out ion and ordered pair of runs that both identified it.

    Times in seconds.
    """

    run: Ints
    before: Floats  # how far apart the two runs have it
    error: Floats  # how far off the prediction is
    distance: Floats  # how far from the prediction the nearest peak of that m/z is
    correct: Floats  # 1 if that peak is the ion


@dataclass(frozen=True)
class Matched:
    """Each peak's ``ion`` after matching within ``window`` seconds, and the held-out ``trials``."""

    ion: Ints
    window: float
    trials: Trials


def cross_validate(
    peaks: Peaks, fit: Callable[[Landmarks], Maps], ppm: float, seed: int = 0
) -> Trials:
    """Ten folds of peptides.

    A held-out peptide is a landmark in no run, under any charge or modification.
    """
    sequences, by_ion = np.unique(peaks.sequences, return_inverse=True)
    fold_of_ion = np.random.default_rng(seed).permutation(len(sequences))[by_ion] % FOLDS
    fold_of_landmark = fold_of_ion[np.unique(peaks.peptides, return_index=True)[1]]
    seen = peaks.landmarks()
    everything = peaks.rows_by_run()
    observed = peaks.observed
    if peaks.runs * (peaks.runs - 1) <= _MOST_PAIRS:
        pairs = list(itertools.permutations(range(peaks.runs), 2))
    else:
        steps = 1, peaks.runs // 2
        pairs = [(k, (k + step) % peaks.runs) for k in range(peaks.runs) for step in steps]
    results = [[np.zeros(0, int), *[np.zeros(0)] * 4]]
    for fold in progress(range(FOLDS), "cross-validating the matching"):
        maps = fit(seen.take(fold_of_landmark[seen.landmark] != fold))
        held = [
            rows[observed[rows] & (fold_of_ion[peaks.ion[rows]] == fold)] for rows in everything
        ]
        for k, other in pairs:
            _, ours, theirs = np.intersect1d(
                peaks.ion[held[k]], peaks.ion[held[other]], return_indices=True
            )
            sources, truth = held[k][ours], held[other][theirs]
            predicted = maps(k, other, peaks.rt[sources])
            found, distance = nearest(peaks, sources, predicted, everything[other], ppm)
            before, error = (np.abs(rt - peaks.rt[truth]) for rt in (peaks.rt[sources], predicted))
            results.append(
                [np.full(len(truth), k), before, error, distance, (found == truth) * 1.0]
            )
    return Trials(*(np.concatenate(column) for column in zip(*results, strict=True)))


def matching_curve(trials: Trials, windows: Floats) -> dict[str, Floats]:
    """Eq. 2 counts wrong matches as recalled, though the paper's text does not. Both are given."""
    order = np.argsort(trials.distance)
    matched = np.searchsorted(trials.distance[order], windows, "right")
    correct, total = np.r_[0, np.cumsum(trials.correct[order])][matched], max(len(order), 1)
    precision = correct / np.where(matched > 0, matched, np.nan)
    return {
        "window": windows,
        "precision": precision,
        "recall": correct / total,
        "recall_with_wrong": matched / total,
    }
