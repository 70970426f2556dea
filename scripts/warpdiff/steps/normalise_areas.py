"""Puts the runs on one scale, and corrects each feature's drift."""

from pathlib import Path

import numpy as np

from warpdiff.binning.overview import Overview
from warpdiff.errors import raise_all
from warpdiff.features.normalised import find_standards, normalised
from warpdiff.features.table import Features, Quantities
from warpdiff.formats.store import load, save
from warpdiff.formats.truth_table import read_truth
from warpdiff.normalise.areas import Standards
from warpdiff.normalise.runs import RunSheet
from warpdiff.runs import Run
from warpdiff.steps._loading import stored_runs

_STANDARD_REACH = 3  # A standard may elute so many peak widths from its listed time.


def run(
    runs: list[Path],
    overview: Path,
    measured: Path,
    standards: Path | None,
    quantities: Path,
    sheet: RunSheet,
    normalisation: str,
    correct_drift: bool,
) -> None:
    study = load(measured, Quantities)
    survey = load(overview, Overview)
    if not sheet.order:
        sheet = sheet._replace(order=_order_of_stamps(stored_runs(runs, survey.names)))
    listed = _standards(study.features, survey, standards) if standards else None
    save(quantities, normalised(study, sheet, normalisation, correct_drift, listed))


def _order_of_stamps(runs: list[Run]) -> list[float]:
    """Return each run's place by its time stamp, or nothing unless each has its own."""
    stamps = [each.started for each in runs]
    if None in stamps or len(set(stamps)) < len(stamps):
        return []
    return list((np.array(stamps).argsort().argsort() + 1.0).tolist())


def _standards(features: Features, survey: Overview, path: Path) -> Standards:
    wanted = read_truth(path, [])
    reach = _STANDARD_REACH * survey.peak_width
    rows = find_standards(features, survey.grid, wanted.mz, wanted.rt, reach)
    lacking = wanted.mz[rows < 0]
    raise_all([f"{path}: the runs show no standard at m/z {mz:g}, at its time." for mz in lacking])
    return Standards(rows, str(path))
