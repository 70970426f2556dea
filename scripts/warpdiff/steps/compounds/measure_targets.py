"""Writes a row for each entry of the library that has a time, with its area in each run."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.chemistry import base_form
from warpdiff.model.library import Library
from warpdiff.results.quality import feature_quality
from warpdiff.signal.filter_choice import Smoothing
from warpdiff.steps.common.aligned import aligned_runs_if_any
from warpdiff.steps.common.columns import Columns, area_columns, counts_or_empty


def run(
    runs: list[Path],
    overview: Path,
    warps: Path | None,
    smoothing: Path | None,
    quantities: Path,
    annotation: Path,
    library: Path,
    table: Path,
    names: list[str],
    classes: list[str],
    types: list[str],
) -> None:
    """An entry has the areas of its best feature, or else of the signal at its place."""
    study = load(quantities, Quantities)
    known = load(annotation, Annotation)
    listed = load(library, Library)
    is_target = listed.is_local & np.isfinite(listed.rt) & (listed.polarity * known.polarity >= 0)
    entries = np.flatnonzero(is_target)
    form = base_form(1, known.polarity)
    expected = np.where(listed.mz > 0, listed.mz, form.mz(listed.mass))[entries]
    matches = known.names
    best = {matches.name[row]: row for row in np.flatnonzero(matches.rank == 1).tolist()}
    row = np.array([best.get(listed.name[entry], -1) for entry in entries.tolist()], np.int64)
    is_found = row >= 0
    feature = matches.feature[row[is_found]]

    def found(values: object, empty: object = np.nan) -> np.ndarray:
        column = np.full(len(entries), empty, object if isinstance(empty, str) else None)
        column[is_found] = values
        return column

    areas = np.full((len(entries), len(names)), np.nan, np.float32)
    areas[is_found] = study.features.areas[feature]
    status = found("found", "absent")
    signal = aligned_runs_if_any(runs, overview, warps) if not is_found.all() else None
    if signal and smoothing and not signal.runs[0].run.channels:
        from warpdiff.features.places import measure_places  # It loads numba.
        from warpdiff.features.scales import Scales

        scales = Scales(replace(signal, scales=study.scales), load(smoothing, Smoothing).length)
        lacking = np.flatnonzero(~is_found)
        mz = expected[lacking] ** 2 / known.corrected(expected[lacking])
        places = measure_places(mz, listed.rt[entries[lacking]], study, scales)
        areas[lacking] = places.areas
        status[lacking[places.is_present]] = "signal, but no feature"
        status[lacking[~places.is_covered]] = "outside the runs"

    quality = feature_quality(study, classes, types)
    corrected = known.corrected(study.features.mz[feature])
    columns: Columns = {
        "name": np.array(listed.name, object)[entries],
        "compound": counts_or_empty(found(study.compounds.compound[feature] + 1, 0)),
        "mz_error_ppm": found((1e6 * (corrected / matches.mz[row[is_found]] - 1)).round(2)),
        "status": status,
        "formula": np.array(listed.formula, object)[entries],
        "identifiers": np.array(listed.identifiers, object)[entries],
        "expected_mz": np.where(is_found, found(matches.mz[row[is_found]]), expected).round(5),
        "expected_rt": listed.rt[entries],
        "feature": found(study.feature_ids[feature], ""),
        "mz": found(study.features.mz[feature].round(5)),
        "rt": found(study.features.rt[feature].round(2)),
        "evidence": found(np.array(matches.evidence, object)[row[is_found]], ""),
        **{name: found(getattr(quality, name)[feature]) for name in quality._fields[:3]},
        "flags": found(np.array(quality.flags, object)[feature], ""),
    }
    write_table(table, columns | area_columns(areas, names, columns))
