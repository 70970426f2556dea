"""Draws the figures of one analysis."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from warpdiff.arrays import spread_over
from warpdiff.contrast import Contrast
from warpdiff.detect.aligned import AlignedRuns
from warpdiff.detect.outcome import WholeSignals
from warpdiff.filters import smooth
from warpdiff.formats.store import load
from warpdiff.plots import alignment, detection, models
from warpdiff.plots.style import Styles, class_styles, save
from warpdiff.steps._aligned import aligned_runs
from warpdiff.steps._results import read_frames

_MOST_RUNS = 60
_TOP_IONS, _TOP_IONS_OF_OTHERS = 10, 3


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    signals: list[Path],
    tables: list[Path],
    figures: Path,
    classes: list[str],
    contrasts: list[Contrast],
    q_threshold: float,
    is_first_method: bool,
) -> None:
    study, frames = aligned_runs(runs, overview, warps), read_frames(tables)
    looks = class_styles(contrasts, classes)
    shown = spread_over(range(len(classes)), _MOST_RUNS)
    names, moved = [classes[k] for k in shown], [study.warps[k] for k in shown]
    totals = [(study.runs[k].rt, study.runs[k].run.tic * study.scales[k]) for k in shown]
    save(
        alignment.traces(totals, moved, names, looks, "Signal (detector units)"),
        figures / "traces.png",
    )
    save(alignment.shifts(moved, names, looks), figures / "warps.png")
    tried = (frames["smoothing"][name].to_numpy() for name in ("time_width", "mz_width", "tvd"))
    save(alignment.tvd_curve(*tried), figures / "smoothing.png")

    if any(warp.sd is not None for warp in moved):
        save(models.uncertainty(moved, names, looks), figures / "uncertainty.png")
    if "class_traces" in frames:
        save(models.class_traces(frames["class_traces"], looks), figures / "class_traces.png")
    if "fpca" in frames:
        save(
            models.principal_paths(frames["principal_paths"], frames["fpca"]), figures / "fpca.png"
        )
        save(models.generated(frames["generated"]), figures / "generated.png")
        save(models.match_curves(frames["match_curves"]), figures / "match_curves.png")

    found = [each for path in signals for each in load(path, WholeSignals).by_contrast]
    for number, (contrast, result) in enumerate(zip(contrasts, found, strict=True), 1):
        own, pca = (
            frames[name][frames[name]["contrast"] == contrast.name]
            for name in ("candidates", "pca")
        )
        picture, pair = result.picture, contrast.classes
        drawn = {
            "statistic": detection.statistic_map(
                picture.values,
                picture.rt_range + picture.mz_range,
                pair,
                looks,
                len(study.runs[0].run.channels),
            ),
            "volcano": detection.volcano(own, pair, q_threshold, looks),
            "pca": detection.components(pca, classes, looks),
        }
        for name, canvas in drawn.items():
            save(canvas, figures / f"{name}_{number}.png")
    if found:
        count = _TOP_IONS if is_first_method else _TOP_IONS_OF_OTHERS
        normalised = replace(study, scales=found[0].scales)
        for number, canvas in _ions(normalised, frames["candidates"], count, shown, names, looks):
            save(canvas, figures / f"candidate_{number}.png")


def _ions(
    study: AlignedRuns,
    candidates: pd.DataFrame,
    count: int,
    shown: list[int],
    names: list[str],
    looks: Styles,
) -> Iterator[tuple[int, Figure]]:
    """The best candidate of each of the first ``count`` compounds."""
    alone = ~candidates["compound"].duplicated() | candidates["compound"].isna()
    warps, sigma = [study.warps[k] for k in shown], study.peak_width / study.interval / 16
    for row in candidates[alone].drop_duplicates("group").head(count).to_dict("records"):
        runs = [(study.runs[k], study.scales[k]) for k in shown]
        signals = [
            (run.rt, smooth(run.trace(run.near(row["mz"])), sigma) * scale) for run, scale in runs
        ]
        region = row["rt_start"], row["rt_end"]
        yield (
            int(row["candidate"]),
            detection.ion_traces(signals, warps, names, looks, region, 2 * study.peak_width),
        )
