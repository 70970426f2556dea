"""Alignment, matching and protein tests on the human, yeast and E. coli mix."""

import itertools

import numpy as np
import pandas as pd

from benchmarks.harness import analyse, shared, show
from support import read
from warpdiff.align.by_landmarks import fit_landmarks
from warpdiff.align.landmarks import Landmarks
from warpdiff.formats.store import load
from warpdiff.proteins.matching import Trials, matching_curve, nearest
from warpdiff.proteins.peaks import Peaks

METHODS = ("mcca", "ridge", "tps")


def thinned(seen, runs, rng, wrong=0.05):
    """10 to 40 peptides for each pair of runs, seen in those two alone.

    A wrong one has a random time.
    """
    times = np.full((seen.landmark.max() + 1, runs), np.nan)
    times[seen.landmark, seen.run] = seen.rt
    rows, used = [], np.zeros(len(times), bool)
    for k, other in itertools.combinations(range(runs), 2):
        free = np.flatnonzero(np.isfinite(times[:, [k, other]]).all(axis=1) & ~used)
        for landmark in rng.choice(free, rng.integers(10, 41), replace=False):
            used[landmark], rt = True, times[landmark, [k, other]]
            if rng.random() < wrong:
                rt[rng.integers(2)] = rng.choice(seen.rt)
            rows += [(landmark, k, rt[0]), (landmark, other, rt[1])]
    return Landmarks(*map(np.array, zip(*rows, strict=True))), used


def held_out_trials(peaks, maps, used, ppm):
    peptide = np.unique(peaks.peptides, return_inverse=True)[1]
    own = [np.flatnonzero(peaks.run == k) for k in range(peaks.runs)]
    held, results = [rows[~used[peptide[peaks.ion[rows]]]] for rows in own], []
    for k, other in itertools.permutations(range(peaks.runs), 2):
        _, ours, theirs = np.intersect1d(
            peaks.ion[held[k]], peaks.ion[held[other]], return_indices=True
        )
        sources, truth = held[k][ours], held[other][theirs]
        predicted = maps(k, other, peaks.rt[sources])
        found, distance = nearest(peaks, sources, predicted, own[other], ppm)
        results.append(
            [sources, sources, np.abs(predicted - peaks.rt[truth]), distance, found == truth]
        )
    return Trials(*map(np.concatenate, zip(*results, strict=True)))


def recall_at(trials, precision):
    curve = matching_curve(trials, np.geomspace(0.5, 2000, 400))
    return curve["recall"][curve["precision"] >= precision].max(initial=0)


def few_landmarks(peaks):
    """At 10 ppm m/z alone almost settles a match, so the paper's ion trap is mimicked with 1,000
    ppm.
    """
    rows = []
    for seed in range(10):
        seen, used = thinned(peaks.landmarks(), peaks.runs, np.random.default_rng(seed))
        for method in METHODS:
            maps = fit_landmarks(method, seen, peaks.spans(), {})
            fine, coarse = (held_out_trials(peaks, maps, used, ppm) for ppm in (10, 1000))
            recalls = {"recall at precision 0.999, 10 ppm": recall_at(fine, 0.999)}
            recalls |= {
                f"recall at precision {p}, 1,000 ppm": recall_at(coarse, p) for p in (0.95, 0.97)
            }
            rows.append(
                {"method": method, "held-out error (min)": np.median(fine.error) / 60} | recalls
            )
    show(pd.DataFrame(rows).groupby("method", sort=False).mean().reset_index())


def moved_landmarks(peaks):
    """A quarter of the peptides are held out. A third of the others' sightings move 1 to 10 min."""
    seen, rng, rows = peaks.landmarks().shared(), np.random.default_rng(0), []
    held = (rng.random(seen.landmark.max() + 1) < 0.25)[seen.landmark]
    move = (rng.random(len(held)) < 1 / 3) * rng.uniform(60, 600, len(held))
    moves = {"none": 0, "either way": move * rng.choice([-1, 1], len(held)), "all later": move}
    for name, by in moves.items():
        maps = fit_landmarks("mcca", seen._replace(rt=seen.rt + by).take(~held), peaks.spans(), {})
        errors = []
        for k, other in itertools.permutations(range(peaks.runs), 2):
            own, theirs = seen.take(held).between(k, other)
            errors += list(np.abs(maps(k, other, own) - theirs))
        rows.append({"moved": name, "held-out error of mcca (min)": np.median(errors) / 60})
    show(rows)


def main():
    data, rows = shared("data/hye"), []
    given = {"identifications": str(data / "evidence.txt.gz"), "align": {"methods": list(METHODS)}}
    results = analyse(data / "samples.tsv", **given)
    for method in METHODS:
        runs = read(results / method / "landmarks.tsv")
        rows.append(
            {
                "method": method,
                "before (min)": runs.difference_before.median() / 60,
                "held out (min)": runs.held_out_error.median() / 60,
            }
        )
    show(rows)
    few_landmarks(peaks := load(results / "work/peptides.npz", Peaks))
    moved_landmarks(peaks)
    rows = []
    for test in ("moderated", "ratios"):
        table = read(
            analyse(
                data / "samples.tsv",
                ["results/mcca/proteins.tsv"],
                False,
                peptides={"test": test},
                **given,
            )
            / "mcca/proteins.tsv"
        )
        species, called = table.protein.str.split("_").str[-1], table.q_value <= 0.05
        right = called & (table.up_in == species.map({"YEAST": "A", "ECOLI": "B"}))
        medians = {
            name: table.log2_fold_change[(species == name) & table["flag"].isna()].median()
            for name in ("HUMAN", "YEAST", "ECOLI")
        }
        rows.append(
            {"test": test}
            | medians
            | {
                "calls": called.sum(),
                "right": right.sum(),
                "human": (called & (species == "HUMAN")).sum(),
                "calls in one class only": (called & table["flag"].notna()).sum(),
                "of those, right": (right & table["flag"].notna()).sum(),
            }
        )
    show(rows)
