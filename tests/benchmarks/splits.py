"""Real runs in which nothing differs, dealt into two classes. Each split is a whole workflow."""

import itertools

import numpy as np

from benchmarks.harness import analyse, discoveries, shared, sheet_of, show
from support import read


def balanced(paths, count):
    """``count`` of the even splits, drawn at random; all of them if there are no more."""
    others = list(itertools.combinations(paths[1:], len(paths) // 2 - 1))
    for number in np.random.default_rng(0).permutation(len(others))[:count]:
        first = [paths[0], *others[number]]
        yield {"A": first, "B": [path for path in paths if path not in first]}


def pairs(paths, count):
    rng = np.random.default_rng(0)
    for _ in range(count):
        drawn = rng.permutation(paths)
        yield {"A": drawn[:2], "B": drawn[2:4]}


def row(name, splits, **settings):
    calls = [
        discoveries(
            analyse(sheet_of(split), "results/cpm/candidates.tsv", n == 0, **settings) / "cpm"
        )["compound"].nunique()
        for n, split in enumerate(splits)
    ]
    found = [count for count in calls if count]
    return {"runs": name, "splits": len(calls), "with a call": len(found), "compounds": str(found)}


def main():
    urine, qtof = (sorted(shared(f"data/{name}").glob("*.gz")) for name in ("urine", "qtof"))
    mice = read(shared("data/faahko/samples.tsv")).groupby("class")["path"]
    genotypes = [[shared("data/faahko") / name for name in names] for _, names in mice]
    show(
        [
            row("urine, 5 against 5", balanced(urine, 10), binning={"polarity": "positive"}),
            row("QTOF, 5 against 5", balanced(qtof, 10)),
            row("faahKO, 3 against 3", [s for own in genotypes for s in balanced(own, 10)]),
            row("faahKO, 2 against 2", [s for own in genotypes for s in pairs(own, 10)]),
        ]
    )
