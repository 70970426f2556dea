"""Writes how good an alignment is."""

import logging
from pathlib import Path

import numpy as np

from warpdiff.align.quality import FAIR, is_infusion, run_quality, score_1d
from warpdiff.evaluate.run_troubles import run_troubles
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_rows, write_table
from warpdiff.model.names import about_runs
from warpdiff.model.runs import MzDrift
from warpdiff.model.warp import Alignment
from warpdiff.runtime.lazy import select
from warpdiff.signal.filter_choice import Smoothing
from warpdiff.steps.common.columns import by_sample
from warpdiff.steps.common.loading import binned_runs, stored_channels

_LOG = logging.getLogger(__name__)
_CURE = "Look at the traces in the report, and take any faulty run out of the sheet."


def run(
    runs: list[Path],
    channels: Path,
    overview: Path,
    warps: Path,
    smoothing: Path,
    quality: Path,
    scores: Path,
    tvd: Path,
    names: list[str],
    classes: list[str],
    types: list[str],
    is_baseline: bool,
) -> None:
    """A baseline is the method ``none`` beside others, of which nothing good is expected."""
    (binned, survey), study = binned_runs(runs, overview), stored_channels(channels)
    found = load(warps, Alignment).warps
    measured = run_quality(study.runs, found, study.guides)
    separates = not is_infusion(binned[study.guides[0]], survey.ions)
    typical = float(np.median(measured.after[study.guides]))
    all_poor = separates and typical < FAIR and not is_baseline
    warnings = []
    for k, role in enumerate(types):
        troubles = list(run_troubles(binned[k], survey.scales[k]))
        if role == "sample" and k not in study.guides:
            troubles.append("shares little with the other runs")
        elif role != "blank" and all_poor and measured.after[k] < FAIR:
            troubles.append(f"aligned badly, as most runs did (correlation {typical:.2f})")
        elif role != "blank" and separates and measured.poor[k] and binned[k].lost is None:
            troubles.append("aligned badly")
        warnings.append("; ".join(troubles))
    for sentence in about_runs(names, warnings):
        _LOG.warning("%s: %s. %s", quality, sentence, _CURE)
    columns = {
        "sample": names,
        "class": classes,
        "type": types,
        "correlation_before": measured.before.round(4),
        "correlation_after": measured.after.round(4),
        "median_shift": measured.median_shift.round(2),
        "largest_shift": measured.largest_shift.round(2),
        "scale": survey.scales.round(4),
        "mz_offset_ppm": ((1 / survey.calibration - 1) * 1e6).round(2),
        "warning": warnings,
        "mz_drift_ppm": [round(_span(run.drift), 1) for run in binned],
    }
    write_table(quality, by_sample(columns))

    tried = load(smoothing, Smoothing)
    tightness = score_1d(select(study.runs, study.guides), select(found, study.guides))
    write_rows(
        scores,
        [{"score_1d": float(f"{tightness:.5g}"), "score_2d": float(f"{tried.score_2d:.5g}")}],
    )
    widths = {"time_width": tried.time_width, "mz_width": tried.mz_width}
    write_table(
        tvd, widths | {"tvd": tried.tvd, "chosen": np.arange(len(tried.tvd)) == tried.chosen}
    )


def _span(drift: MzDrift | None) -> float:
    return float(np.ptp(drift.by_scan) + np.ptp(drift.by_mz[1:-1])) if drift else 0.0
