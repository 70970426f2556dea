"""Draws the figures of one analysis."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from warpdiff.arrays import spread_over
from warpdiff.contrast import Contrast
from warpdiff.features.table import Quantities
from warpdiff.filters import smooth
from warpdiff.formats.store import load
from warpdiff.names import order_of_names
from warpdiff.parallel import stream_processes
from warpdiff.report import alignment, cohort, detection, models
from warpdiff.report.style import Styles, class_styles, save
from warpdiff.spatial.aligned import AlignedRuns
from warpdiff.spatial.whole_signal import WholeSignals
from warpdiff.steps._aligned import aligned_runs_if_any
from warpdiff.steps._results import read_frames

_MOST_RUNS = 60
_LARGE_OFFSET = 5e-6  # a smaller one is only listed
_TOP_IONS, _TOP_IONS_OF_OTHERS = 10, 3

Drawings = dict[str, Callable[[], Figure]]  # by file name


def run(
    runs: list[Path],
    overview: Path,
    warps: Path | None,
    quantities: Path,
    signals: list[Path],
    tables: list[Path],
    figures: Path,
    samples: list[str],
    classes: list[str],
    contrasts: list[Contrast],
    q_threshold: float,
    is_first_method: bool,
    threads: int,
) -> None:
    study = aligned_runs_if_any(runs, overview, warps)
    frames = read_frames(tables)
    every = class_styles(contrasts, classes)  # with the sides of an outcome or an interaction
    looks = {name: look for name, look in every.items() if name in classes}
    shown = spread_over(range(len(classes)), _MOST_RUNS)
    names = [classes[k] for k in shown]
    drawings = _alignment(study, frames, shown, names, looks) if study else {}

    by_name = [classes[k] for k in order_of_names(samples)]
    found = [each for path in signals for each in load(path, WholeSignals).by_contrast]
    for number, (contrast, result) in enumerate(zip(contrasts, found, strict=True), 1):
        own, pca = (
            frames[name][frames[name]["contrast"] == contrast.name]
            for name in ("candidates", "pca")
        )
        if study and (picture := result.picture):
            extent = picture.rt_range + picture.mz_range
            channels = len(study.runs[0].run.channels)
            drawings[f"statistic_{number}"] = partial(
                detection.statistic_map, picture.values, extent, contrast, every, channels
            )
        drawings |= {
            f"volcano_{number}": partial(detection.volcano, own, contrast, q_threshold, every),
            f"pca_{number}": partial(detection.components, pca, by_name, looks),
        }
        if len(curves := frames["roc"][frames["roc"]["contrast"] == contrast.name]):
            drawings[f"roc_{number}"] = partial(cohort.roc_curves, curves)
    if frames["drift"]["qc_cv_after"].count():
        drawings["drift"] = partial(
            cohort.qc_variation, load(quantities, Quantities).qc_variation()
        )
    if study and found:
        count = _TOP_IONS if is_first_method else _TOP_IONS_OF_OTHERS
        normalised = replace(study, scales=found[0].scales)
        drawings |= _ions(normalised, frames["candidates"], count, shown, names, looks)

    def draw(name: str) -> None:
        save(drawings[name](), figures / f"{name}.png")

    figures.mkdir(parents=True, exist_ok=True)
    list(stream_processes(draw, list(drawings), threads))


def _alignment(
    study: AlignedRuns,
    frames: Mapping[str, pd.DataFrame],
    shown: list[int],
    names: list[str],
    looks: Styles,
) -> Drawings:
    """``shown`` numbers the runs to draw, and ``names`` are their classes."""
    moved = [study.warps[k] for k in shown]
    totals = [(study.runs[k].rt, study.runs[k].run.tic * study.scales[k]) for k in shown]
    tried = (frames["smoothing"][name].to_numpy() for name in ("time_width", "mz_width", "tvd"))
    drawings: Drawings = {
        "traces": partial(alignment.traces, totals, moved, names, looks, "Signal (detector units)"),
        "warps": partial(alignment.shifts, moved, names, looks),
        "smoothing": partial(alignment.tvd_curve, *tried),
    }
    runs = [study.runs[k] for k in shown]
    if any(run.drift or abs(run.calibration - 1) > _LARGE_OFFSET for run in runs):
        drawings["calibration"] = partial(alignment.calibration, runs, names, looks)
    if any(warp.sd is not None for warp in moved):
        drawings["uncertainty"] = partial(models.uncertainty, moved, names, looks)
    if "class_traces" in frames:
        drawings["class_traces"] = partial(models.class_traces, frames["class_traces"], looks)
    if "fpca" in frames:
        drawings |= {
            "fpca": partial(models.principal_paths, frames["principal_paths"], frames["fpca"]),
            "generated": partial(models.generated, frames["generated"]),
            "match_curves": partial(models.match_curves, frames["match_curves"]),
        }
    return drawings


def _ions(
    study: AlignedRuns,
    candidates: pd.DataFrame,
    count: int,
    shown: list[int],
    names: list[str],
    looks: Styles,
) -> Drawings:
    """The best candidate of each of the first ``count`` compounds."""
    alone = ~candidates["compound"].duplicated() | candidates["compound"].isna()
    warps, sigma = [study.warps[k] for k in shown], study.peak_width / study.interval / 16
    runs = [(study.runs[k], study.scales[k]) for k in shown]

    def draw(mz: float, region: tuple[float, float]) -> Figure:
        signals = [(run.rt, smooth(run.trace(run.near(mz)), sigma) * scale) for run, scale in runs]
        return detection.ion_traces(signals, warps, names, looks, region, 2 * study.peak_width)

    return {
        f"candidate_{row['candidate']:.0f}": partial(
            draw, row["mz"], (row["rt_start"], row["rt_end"])
        )
        for row in candidates[alone].drop_duplicates("group").head(count).to_dict("records")
    }
