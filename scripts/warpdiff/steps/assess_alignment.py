"""Writes how good an alignment is."""

import logging
from pathlib import Path

import numpy as np

from warpdiff.align.quality import run_quality, score_1d
from warpdiff.binning.overview import Overview
from warpdiff.detect.filter_choice import Smoothing
from warpdiff.formats.store import load
from warpdiff.formats.table_writer import write_rows, write_table
from warpdiff.lazy import select
from warpdiff.steps._loading import stored_channels
from warpdiff.warp import Alignment

_LOG = logging.getLogger(__name__)


def run(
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
) -> None:
    study, survey, found = (
        stored_channels(channels),
        load(overview, Overview),
        load(warps, Alignment).warps,
    )
    measured = run_quality(study.runs, found, study.guides)
    warnings = []
    for k, (name, role) in enumerate(zip(names, types, strict=True)):
        warnings.append("aligned badly" if role != "blank" and measured.poor[k] else "")
        if role == "sample" and k not in study.guides:
            warnings[k] = "shares little with the other runs"
        if warnings[k]:
            _LOG.warning('%s: run "%s" %s.', quality, name, warnings[k])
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
    }
    write_table(quality, columns)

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
