"""Groups the regions into compounds, measures each in every run, and puts the runs on one scale."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from warpdiff.arrays import Floats
from warpdiff.errors import InputError, raise_all
from warpdiff.features.quantify import quantify
from warpdiff.features.table import Features, Quantities
from warpdiff.formats.store import load, save
from warpdiff.formats.truth_table import read_truth
from warpdiff.normalise.factors import find_standards, standard_factors, steadiest_factors
from warpdiff.spatial.aligned import AlignedRuns
from warpdiff.steps._scales import time_scales

_LOG = logging.getLogger(__name__)
_STANDARD_REACH = 3  # peak widths


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    smoothing: Path,
    regions: list[Path],
    standards: Path | None,
    quantities: Path,
    tested_runs: list[int],
    names: list[str],
    classes: list[str],
    types: list[str],
    batches: list[str],
    order: list[float],
    outcomes: list[float],
    amounts: list[float],
    normalisation: str,
    refine_traces: bool,
    correct_drift: bool,
    forms: list[str] | None,
    threads: int,
) -> None:
    """``order``, ``outcomes`` and ``amounts`` are columns of the sheet, or are empty."""
    scales, by_peaks = time_scales(runs, overview, warps, smoothing), normalisation == "steadiest"
    features = Features.join([load(path, Features) for path in regions])
    found, study = (
        quantify(features, scales, tested_runs, by_peaks, refine_traces, threads, forms),
        scales.study,
    )
    _LOG.info("%d features of %d compounds", len(found.features), len({*found.compounds.compound}))
    if standards:
        found = found.rescaled(_by_standards(found, study, standards, tested_runs, names))
    elif normalisation in ("column", "none"):
        found = found.rescaled(1 / found.scales)
    if len(places := _places(order, study)) and len(features):
        from warpdiff.normalise.drift import Injections, without_drift  # loads SciPy

        labels = np.array(classes, object)[:, None] == np.unique(np.array(classes, object))
        labels = np.column_stack([labels, *([outcomes] if outcomes else [])]).astype(np.float64)
        found = without_drift(found, Injections(places, batches, types, labels), correct_drift)
        if by_peaks and found.drift and set(found.drift.source) != {"none"}:
            factors = steadiest_factors(found.features, found.blank_area, found.broad, tested_runs)
            factors[list(study.blanks)] = 1
            found = found.rescaled(factors)
    if amounts:
        found = found.rescaled(np.median(amounts) / np.array(amounts))
    save(quantities, found)


def _places(order: Sequence[float], study: AlignedRuns) -> Floats:
    """The sheet's order, or that of the time stamps if each run has its own; else nothing."""
    stamps = [run.run.started for run in study.runs]
    if order or None in stamps or len(set(stamps)) < len(stamps):
        return np.array(order, np.float64)
    return np.array(stamps).argsort().argsort() + 1.0


def _by_standards(
    found: Quantities, study: AlignedRuns, path: Path, samples: list[int], names: Sequence[str]
) -> Floats:
    wanted, reach = read_truth(path, []), _STANDARD_REACH * study.peak_width
    rows = find_standards(found.features, study.grid, wanted.mz, wanted.rt, reach)
    raise_all(
        [
            f"{path}: the runs show no standard at m/z {mz:g}, at its time."
            for mz in wanted.mz[rows < 0]
        ]
    )
    factors = standard_factors(found.features.areas[rows], samples)
    factors[list(study.blanks)] = 1
    if lacking := [f'"{names[k]}"' for k in np.flatnonzero(np.isnan(factors)).tolist()]:
        raise InputError(f"{path}: none of these standards shows in {', '.join(lacking[:8])}.")
    return factors
