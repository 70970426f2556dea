"""The thesis's two checks on how hard the problem is, and the runs' principal components."""

from pathlib import Path

import numpy as np

from warpdiff.binning.overview import Overview
from warpdiff.evaluate.classify import PENALTIES, Classification, first_components, leave_one_out
from warpdiff.evaluate.time_summed import time_summed_test
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import Columns, write_table
from warpdiff.model.contrast import Contrast
from warpdiff.runtime.lazy import select
from warpdiff.stats.contrast_design import design_of
from warpdiff.steps.common.columns import by_sample
from warpdiff.steps.common.loading import stored_runs
from warpdiff.welch.whole_signal import WholeSignals

_LISTED = 1000
_MOST_READ = 50  # The signal of so many subjects of each class is summed over time.


def run(
    runs: list[Path],
    overview: Path,
    signals: Path,
    time_summed: Path,
    classification: Path,
    pca: Path,
    names: list[str],
    contrasts: list[Contrast],
) -> None:
    survey = load(overview, Overview)
    binned = survey.binned(stored_runs(runs, survey.names)) if runs else []
    summed: list[Columns] = [{name: [] for name in ("contrast", "mz", "up_in", "score")}]
    classified: list[Columns] = [
        {name: [] for name in ("contrast", "penalty", *Classification._fields)}
    ]
    components: list[Columns] = []
    for contrast, found in zip(contrasts, load(signals, WholeSignals).by_contrast, strict=True):
        design, name = design_of(contrast), [contrast.name]
        if contrast.has_two_sides and binned:
            sampled, read = design.sampled(_MOST_READ)
            summits = time_summed_test(select(binned, read), survey.scales[read], sampled)
            mz, t = (column[:_LISTED] for column in summits)
            up_in = [contrast.classes[int(value < 0)] for value in t]
            summed.append({"contrast": name * len(t), "mz": mz, "up_in": up_in, "score": np.abs(t)})
        if contrast.has_two_sides:
            held_out = leave_one_out(found.products, design)
            classified.append(
                {"contrast": name * len(PENALTIES), "penalty": PENALTIES} | held_out._asdict()
            )
        scores, fractions = first_components(found.products, design.runs)
        components += [
            by_sample(
                {
                    "contrast": name * len(scores),
                    "sample": names,
                    "component": [c + 1] * len(scores),
                    "score": scores[:, c].round(4),
                    "variance_share": [round(share, 4)] * len(scores),
                }
            )
            for c, share in enumerate(fractions)
        ]
    write_table(time_summed, *summed)
    write_table(classification, *classified)
    write_table(pca, *components)
