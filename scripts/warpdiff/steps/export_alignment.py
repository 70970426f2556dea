"""Writes an alignment's tables."""

import logging
from pathlib import Path

import numpy as np

from warpdiff.align.channels import Channels
from warpdiff.align.quality import run_quality
from warpdiff.binning.overview import Overview
from warpdiff.detect.filter_choice import Smoothing
from warpdiff.formats.store import load
from warpdiff.formats.table_writer import write_table
from warpdiff.formats.trafoxml import write_trafoxml
from warpdiff.names import slug
from warpdiff.steps._loading import Settings
from warpdiff.warp import Alignment

_LOG = logging.getLogger(__name__)


def run(
    channels: Path,
    overview: Path,
    warps: Path,
    smoothing: Path,
    table: Path,
    quality: Path,
    tvd: Path,
    trafo: Path,
    settings: Settings,
) -> None:
    study, survey, found = (
        load(channels, Channels),
        load(overview, Overview),
        load(warps, Alignment),
    )
    by_name = dict(zip(settings["names"], found.warps, strict=True))
    write_table(
        table,
        *(
            {"sample": [name] * len(w.rt), "rt": w.rt, "rt_aligned": w.aligned}
            for name, w in by_name.items()
        ),
    )
    for name, warp in by_name.items():
        write_trafoxml(trafo / f"{slug(name)}.trafoXML", warp)

    measured = run_quality(study.runs, found.warps, study.guides)
    warnings = []
    for k, (name, role) in enumerate(zip(settings["names"], settings["roles"], strict=True)):
        stranger, poor = (
            role == "sample" and k not in study.guides,
            role != "blank" and measured.poor[k],
        )
        warnings.append(
            "shares few ions with the other runs" if stranger else "aligned badly" if poor else ""
        )
        if warnings[-1]:
            _LOG.warning('%s: run "%s" %s.', quality, name, warnings[-1])
    columns = {
        "sample": settings["names"],
        "class": settings["classes"],
        "type": settings["roles"],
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
    chosen = np.arange(len(tried.tvd)) == tried.chosen
    write_table(
        tvd,
        {
            "time_width": tried.time_width,
            "mz_width": tried.mz_width,
            "tvd": tried.tvd,
            "chosen": chosen,
        },
    )
