"""Applies the user's corrections and filters to the normalised study."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from warpdiff.binning.overview import Overview
from warpdiff.errors import InputError
from warpdiff.features.integration import integrated
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.formats.tables.corrections import Correction, read_corrections
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.arrays import Floats
from warpdiff.results.filters import REJECTED, Filters
from warpdiff.results.quality import compound_quality
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.steps.common.aligned import aligned_runs_if_any
from warpdiff.steps.common.loading import polarity_of

_LOG = logging.getLogger(__name__)
_REACH = 1.5  # With other settings, a peak's time may move by so many peak widths.
_COLUMNS = "mz", "rt", "compound", "change", "note"


def run(
    runs: list[Path],
    overview: Path,
    warps: Path | None,
    measured: Path,
    normalised: Path,
    corrections: Path | None,
    quantities: Path,
    table: Path,
    classes: list[str],
    types: list[str],
    filters: Filters,
) -> None:
    """The runs keep their normalisation, so a correction changes no other compound's areas."""
    study = load(normalised, Quantities)
    survey = load(overview, Overview)
    signal = aligned_runs_if_any(runs, overview, warps)
    polarity = polarity_of(study, (each.run for each in signal.runs) if signal else [])
    given = read_corrections(corrections) if corrections else []
    given = [each for each in given if each.polarity * polarity >= 0]
    compounds = [_compound_of(each, study, survey) for each in given]
    applied = [(each, k) for each, k in zip(given, compounds, strict=True) if k is not None]
    if windows := [(each, k) for each, k in applied if each.rt_start < each.rt_end]:
        if signal is None:
            raise InputError(f"{windows[0][0].where}: a window needs raw runs, not a table.")
        _integrate(study, load(measured, Quantities).features.areas, windows, signal)
    quality = compound_quality(study, classes, types)
    for name, values in (("max_blank_ratio", quality.blank_ratio), ("max_qc_cv", quality.qc_cv)):
        if getattr(filters, name) is not None and np.isnan(values).all():
            needed = "blanks" if "blank" in name else "three QC runs"
            _LOG.warning("filters.%s removes nothing, as it needs %s in the sheet.", name, needed)
    left_out = filters.reasons(quality)
    names = [""] * len(left_out)
    for each, compound in applied:
        left_out[compound] = REJECTED if each.is_rejected else left_out[compound]
        names[compound] = each.name or names[compound]
    if left_out and all(left_out):
        raise InputError("The filters and corrections leave no compound to test. Loosen them.")
    save(quantities, replace(study, left_out=left_out, user_names=names))
    rows = [
        (each.mz, each.rt, None if k is None else k + 1, _change(each, k), each.note)
        for each, k in zip(given, compounds, strict=True)
    ]
    write_table(table, {title: [row[n] for row in rows] for n, title in enumerate(_COLUMNS)})


def _compound_of(correction: Correction, study: Quantities, survey: Overview) -> int | None:
    """Return the compound of the feature that lies nearest, and warn if none lies near."""
    features = study.features
    if correction.feature and study.origin:
        distance = np.where(study.feature_ids == correction.feature, 0.0, np.inf)
    else:
        by_mz = (features.mz - correction.mz) / survey.grid.width_at(features.mz)
        by_time = (
            (features.rt - correction.rt) / _REACH / np.fmax(features.width, survey.peak_width)
        )
        distance = np.nan_to_num(np.hypot(by_mz, by_time), nan=np.inf)
    if distance.min(initial=np.inf) <= 1:
        return int(study.compounds.compound[distance.argmin()])
    _LOG.warning(
        "%s: no peak lies there, so this correction is not applied. Copy its mz and rt, in "
        "seconds, from compounds.tsv.",
        correction.where,
    )
    return None


def _integrate(
    study: Quantities, raw: Floats, windows: Sequence[tuple[Correction, int]], signal: AlignedRuns
) -> None:
    """Replace the areas of each window's compound, in place. ``raw`` are those as measured."""
    features = study.features
    for each, compound in windows:
        rows = np.flatnonzero(study.compounds.compound == compound)
        found = integrated(features.take(rows), each.rt_start, each.rt_end, signal)
        # Each cell keeps its factor, which holds its feature's drift.
        factors = np.tile(study.scales / signal.scales, (len(rows), 1))
        np.divide(features.areas[rows], raw[rows], out=factors, where=raw[rows] > 0)
        features.areas[rows] = found.areas * factors
        for name in ("rt", "rt_start", "rt_end"):
            getattr(features, name)[rows] = getattr(found, name)


def _change(correction: Correction, compound: int | None) -> str:
    if compound is None:
        return "not applied, as no peak lies there"
    changes = {
        "rejected": correction.is_rejected,
        f"named {correction.name}": correction.name,
        f"integrated from {correction.rt_start:g} to {correction.rt_end:g} s": correction.rt_end
        > 0,
    }
    return ", and ".join(text for text, is_made in changes.items() if is_made)
