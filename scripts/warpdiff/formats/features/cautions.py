"""Says what may be wrong with a table that could be read."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from warpdiff.formats.features.layout import Layout, TableRun
from warpdiff.formats.features.run_names import quoted, run_name
from warpdiff.formats.polarity_words import named_polarity, without_polarity
from warpdiff.model.arrays import Floats, by_rows

_DESCRIPTIONS_WITHIN = 20  # What describes the runs stands before the features.


def of_runs(path: Path, layout: Layout, runs: Sequence[TableRun], values: Floats) -> Iterator[str]:
    """Yield warnings on the ``runs`` that are used, whose (feature, run) ``values`` are as read."""
    yield from (f"{path}: {text}" for text in layout.warnings)
    used = {run.place for run in runs}
    unused = [run_name(run.titles[0]) for run in layout.runs if run.place not in used]
    if unused:
        yield (
            f"{path}: the sheet has no sample for {quoted(unused)}, whose areas are not used. "
            "To use them, add their rows."
        )
    if layout.passed_over:
        yield (
            f"{path}: {quoted(layout.passed_over)} is taken to describe the runs, and is not "
            "tested. If it is a feature, give it another name."
        )
    empty = [runs[k].titles[0] for k in range(len(runs)) if not (np.abs(values[:, k]) > 0).any()]
    if empty:
        yield f"{path}: nothing was detected in {quoted(empty)}. Take failed runs out of the sheet."
    names = [run_name(run.titles[0]) for run in runs]
    is_seen = np.abs(values) > 0
    sides = [[named_polarity(name) == each for name in names] for each in ("positive", "negative")]
    shared = np.mean(is_seen[:, sides[0]].any(axis=1) & is_seen[:, sides[1]].any(axis=1))
    stems = [{without_polarity(name) for name in np.array(names)[side]} for side in sides]
    # The words may also be classes, as of a diagnostic test, but those share their features.
    if stems[0] & stems[1] and shared < 0.5:
        yield (
            f"{path}: its runs are of both polarities, and each lacks the other's features. Write "
            "a study for each polarity, whose sheet lists only those runs."
        )


def of_values(path: Path, ids: Sequence[str], values: Floats, scale: str | None) -> Iterator[str]:
    """Yield warnings on the (feature, run) ``values`` as read, in which infinity is over range."""
    if scale == "linear" and (negative := int((values < 0).sum())):
        yield (
            f"{path}: {negative} negative values count as not detected. If the values are logs, "
            "say so in feature_scale."
        )
    if over := np.flatnonzero(np.isinf(values).any(axis=1)).tolist():
        yield (
            f"{path}: {quoted(ids[row] for row in over)} has values above the limit of "
            "quantification. They count as its largest number, so its change may be larger than it "
            "seems. Without any number, it is not tested."
        )
    is_small = by_rows(lambda block: (np.nan_to_num(block) % 1 == 0).all(axis=1), values)
    largest = np.fmax.reduce(values, axis=1, initial=0)
    is_odd = is_small & (largest > 0) & (largest < min(np.median(largest) / 50, 1000))
    rows = np.flatnonzero(is_odd[:_DESCRIPTIONS_WITHIN]).tolist()
    if len(rows) and is_odd.sum() == len(rows):
        yield (
            f"{path}: {quoted(ids[row] for row in rows)} has small whole numbers, and is tested as "
            "a feature. If it describes the runs, give the sheet a column of that name."
        )


def of_polarities(path: Path, signs: Sequence[int]) -> Iterator[str]:
    """Yield a warning if the features' ``signs`` are of both polarities."""
    if {1, -1} <= set(signs):
        yield (
            f"{path}: it has {signs.count(1):,} positive and {signs.count(-1):,} negative ions. "
            "They are put on one scale together, and a library names only those of one polarity. "
            "If they are from separate injections, a study of each polarity is more precise."
        )
