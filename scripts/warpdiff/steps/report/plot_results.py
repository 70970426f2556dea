"""Draws the figures of one analysis."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.model.arrays import spread_over
from warpdiff.model.contrast import Contrast
from warpdiff.model.sample import Sample
from warpdiff.report import alignment, cohort, detection, models
from warpdiff.report.paper import paper_figures
from warpdiff.report.style import Drawings, Styles, class_styles, save_all, styles_in_sheet
from warpdiff.results.catalogue import Catalogue
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.steps.common.aligned import aligned_runs_if_any
from warpdiff.steps.common.components import components_by_contrast
from warpdiff.steps.report._results import read_frames
from warpdiff.welch.whole_signal import WholeSignal, WholeSignals

_MOST_RUNS = 60
_LARGE_OFFSET = 5e-6  # A smaller m/z offset is only listed.
_TOP_IONS = 10
_TOP_IONS_OF_OTHERS = 3


def run(
    runs: list[Path],
    overview: Path,
    warps: Path | None,
    quantities: Path,
    signals: Path | None,
    catalogue: Path | None,
    tables: list[Path],
    figures: Path,
    samples: list[Sample],
    contrasts: list[Contrast],
    q_threshold: float,
    is_first_method: bool,
    threads: int,
) -> None:
    """A study of one class has no ``signals`` and no ``catalogue``."""
    study = aligned_runs_if_any(runs, overview, warps)
    frames = read_frames(path for path in tables if path.stem != "compounds")
    classes = [sample.group for sample in samples]
    every = class_styles(contrasts, classes)
    looks = styles_in_sheet(contrasts, classes)
    shown = spread_over(range(len(classes)), _MOST_RUNS)
    names = [classes[k] for k in shown]
    drawings = _alignment(study, frames, shown, names, looks) if study else {}
    if frames["drift"]["qc_cv_after"].count():
        pooled = min(sample.group for sample in samples if sample.role == "qc")
        variation = load(quantities, Quantities).qc_variation()
        drawings["drift"] = partial(cohort.qc_variation, variation, every[pooled]["color"])
    if len(frames.get("mass_errors", ())):
        drawings["mass_errors"] = partial(alignment.mass_errors, frames["mass_errors"])
    for_paper: Drawings = {}
    if signals and catalogue:
        listed = load(catalogue, Catalogue)
        components = components_by_contrast(listed, signals, contrasts)
        for number, (contrast, pca) in enumerate(zip(contrasts, components, strict=True), 1):
            own = paper_figures(listed, contrast, pca, samples, q_threshold, every, is_first_method)
            own |= cohort.roc_drawing(frames["roc"], frames["panel_scores"], contrast.name)
            for_paper |= {f"{name}_{number}": drawing for name, drawing in own.items()}
    if signals and study:
        found = load(signals, WholeSignals).by_contrast
        drawings |= _statistic_maps(found, contrasts, every, len(study.runs[0].run.channels))
        count = _TOP_IONS if is_first_method else _TOP_IONS_OF_OTHERS
        normalised = replace(study, scales=found[0].scales)
        drawings |= _ions(normalised, frames["candidates"], count, shown, names, looks)
    save_all(figures, for_paper, drawings, threads)


def _statistic_maps(
    found: list[WholeSignal], contrasts: list[Contrast], looks: Styles, channels: int
) -> Drawings:
    drawings: Drawings = {}
    for number, (contrast, signal) in enumerate(zip(contrasts, found, strict=True), 1):
        if picture := signal.picture:
            extent = picture.rt_range + picture.mz_range
            drawings[f"statistic_{number}"] = partial(
                detection.statistic_map, picture.values, extent, contrast, looks, channels
            )
    return drawings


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
    draw = partial(detection.ion_traces, study, shown, names, looks)
    return {
        f"candidate_{row['candidate']:.0f}": partial(
            draw, row["mz"], (row["rt_start"], row["rt_end"])
        )
        for row in candidates[alone].drop_duplicates("group").head(count).to_dict("records")
    }
