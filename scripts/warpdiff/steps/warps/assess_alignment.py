"""Writes how good an alignment is."""

import logging
from pathlib import Path

import numpy as np

from warpdiff.align.clock import Clock
from warpdiff.align.quality import FAIR, is_infusion
from warpdiff.evaluate.run_troubles import run_troubles
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_rows, write_table
from warpdiff.model.names import about_runs
from warpdiff.model.runs import MzDrift
from warpdiff.model.warp import Alignment
from warpdiff.signal.filter_choice import Smoothing
from warpdiff.steps.common.columns import by_sample
from warpdiff.steps.common.loading import binned_runs

_LOG = logging.getLogger(__name__)
_CURE = "Look at the traces in the report, and take any faulty run out of the sheet."


def run(
    runs: list[Path],
    clock: Path,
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
    binned, survey = binned_runs(runs, overview)
    common = load(clock, Clock)
    measured = common.agreement
    shifts = [warp.aligned - warp.rt for warp in load(warps, Alignment).warps]
    separates = not is_infusion(binned[int(measured.is_guide.argmax())], survey.ions)
    typical = measured.typical
    is_poor = measured.is_poor
    is_judged = separates and not is_baseline
    all_poor = is_judged and typical < FAIR
    warnings = []
    for k, role in enumerate(types):
        troubles = list(run_troubles(binned[k], survey.scales[k]))
        if limits := survey.corrections[k].limits:
            troubles.append("covers only m/z {:.1f} to {:.1f}, and is tested there".format(*limits))
        if role == "sample" and not measured.is_guide[k]:
            troubles.append("shares little with the other runs")
        elif role != "blank" and all_poor and measured.after[k] < FAIR:
            troubles.append(f"aligned badly, as most runs did (correlation {typical:.2f})")
        elif role != "blank" and is_judged and is_poor[k] and binned[k].lost is None:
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
        "median_shift": np.round([np.median(shift) for shift in shifts], 2),
        "largest_shift": np.round([np.abs(shift).max() for shift in shifts], 2),
        "scale": survey.scales.round(4),
        "mz_offset_ppm": ((1 / survey.calibration - 1) * 1e6).round(2),
        "warning": warnings,
        "mz_drift_ppm": [round(_span(run.drift), 1) for run in binned],
    }
    write_table(quality, by_sample(columns))

    tried = load(smoothing, Smoothing)
    write_rows(
        scores,
        [{"score_1d": float(f"{common.score_1d:.5g}"), "score_2d": float(f"{tried.score_2d:.5g}")}],
    )
    widths = {"time_width": tried.time_width, "mz_width": tried.mz_width}
    write_table(
        tvd, widths | {"tvd": tried.tvd, "chosen": np.arange(len(tried.tvd)) == tried.chosen}
    )


def _span(drift: MzDrift | None) -> float:
    return float(np.ptp(drift.by_scan) + np.ptp(drift.by_mz[1:-1])) if drift else 0.0
