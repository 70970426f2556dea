"""Draws the signal at any m/z and time in all runs."""

from dataclasses import replace
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.model.contrast import Contrast
from warpdiff.report.detection import ion_traces
from warpdiff.report.style import PRINT_DPI, save, styles_in_sheet
from warpdiff.steps.common.aligned import aligned_runs


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    quantities: Path,
    picture: Path,
    mz: float,
    rt: float,
    classes: list[str],
    contrasts: list[Contrast],
) -> None:
    study = aligned_runs(runs, overview, warps)
    study = replace(study, scales=load(quantities, Quantities).scales)
    first = min(times[0] for times in study.scan_times)
    last = max(times[-1] for times in study.scan_times)
    if not first <= rt <= last:
        raise InputError(
            f"{picture}: the runs last from {first:.0f} to {last:.0f} s. Give the time in seconds."
        )
    looks = styles_in_sheet(contrasts, classes)
    region = rt - study.peak_width, rt + study.peak_width
    canvas = ion_traces(study, range(len(classes)), classes, looks, mz, region)
    reach = study.grid.width_at(mz)
    canvas.suptitle(f"m/z {mz:.4f} \u00b1 {reach:.2g}", x=0.01, ha="left", size=10)
    save(canvas, picture, PRINT_DPI)
