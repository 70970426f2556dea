"""Writes a row for each compound and contrast."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.binning.overview import Overview
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.contrast import Contrast
from warpdiff.results.catalogue import BETWEEN_NAMES, Catalogue
from warpdiff.results.compound_results import AllCompoundResults, CompoundResults
from warpdiff.results.listing import Listing
from warpdiff.steps.common.amounts import areas_under_curves
from warpdiff.steps.common.columns import Columns, channel_column, counts_or_empty, id_column

_PLACE = ("mz", "rt", "rt_start", "rt_end")
_CHANGE = ("log2_fold_change", "log2_fold_change_low", "log2_fold_change_high")
_LEADING = "compound mz rt neutral_mass forms contrast up_in log2_fold_change q_value name evidence"


def run(
    overview: Path,
    quantities: Path,
    annotation: Path,
    results: Path,
    candidates: Path,
    table: Path,
    listing: Path,
    catalogue: Path,
    contrasts: list[Contrast],
) -> None:
    study, known = load(quantities, Quantities), load(annotation, Annotation)
    listed = load(candidates, Listing)
    every = load(results, AllCompoundResults)
    tested = every.by_contrast
    parts, amounts = [], study.summed()
    for number, contrast in enumerate(contrasts):
        best = _best_candidates(listed, contrast.name)
        own = _tested(tested[number], study, known, best) if tested else _summits(listed, best)
        own |= _areas_under_curves(own, amounts, contrast)
        parts.append(own | {"contrast": np.full(len(own["mz"]), contrast.name, object)})
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    compound, row = columns["compound"], columns.pop("row")
    columns |= _identities(compound, study, known)
    columns |= {"compound": counts_or_empty(compound + 1), "candidate": counts_or_empty(row + 1)}
    for name in ("flags", "peptide", "protein"):
        if name in listed:
            columns[name] = np.array([*listed[name], ""], object)[row]
    columns |= channel_column(columns["mz"], load(overview, Overview).channels)
    # The newest columns come last, so that the others keep their places.
    if study.origin and any(study.origin.classes):
        columns["chemical_class"] = np.array(study.origin.classes, object)[known.main[compound]]
    columns["interval_note"] = columns.pop("interval_note", np.full(len(row), "", object))
    order = np.lexsort((-columns["score"], np.nan_to_num(columns["q_value"], nan=1)))
    columns = {name: columns[name][order] for name in (*_LEADING.split(), *columns)}
    write_table(table, columns)
    save(listing, Listing.of(columns))
    entries = _catalogue(Listing.of(columns), amounts, listed, study.scales)
    save(catalogue, replace(entries, stages=every.stages))


def _catalogue(
    rows: Listing, amounts: tuple[Floats, Floats], candidates: Listing, scales: Floats
) -> Catalogue:
    """A summit that lies in no feature follows the compounds, with the areas of its candidate."""
    areas, pseudo_count = amounts
    entry = np.nan_to_num(rows["compound"]).astype(np.int64) - 1
    outside = np.flatnonzero(entry < 0)
    if len(outside) and candidates.areas is not None:
        entry[outside] = len(areas) + np.arange(len(outside))
        areas = np.r_[areas, candidates.areas[rows["candidate"][outside].astype(np.int64) - 1]]
        pseudo_count = np.r_[pseudo_count, np.zeros(len(outside))]
    return Catalogue("compound", rows, entry, areas.clip(min=0), pseudo_count, scales)


def _best_candidates(listed: Listing, contrast: str) -> dict[int, int]:
    """Each compound's first row. A summit that lies in no feature has a negative key."""
    best: dict[int, int] = {}
    for row in np.flatnonzero(listed["contrast"] == contrast).tolist():
        compound = listed["compound"][row]
        best.setdefault(
            -int(listed["group"][row]) if np.isnan(compound) else int(compound) - 1, row
        )
    return best


def _tested(
    results: CompoundResults, study: Quantities, known: Annotation, best: dict[int, int]
) -> Columns:
    compound = np.arange(len(known.main))
    rows = np.array([best.get(number, -1) for number in compound.tolist()], np.int64)
    place = {n: getattr(study.features, n)[known.main].round(5 if n == "mz" else 2) for n in _PLACE}
    figures = vars(results) | {
        title: np.array(getattr(results, title), object) for title in ("up_in", "interval_note")
    }
    return {"compound": compound, "row": rows} | id_column(study, known.main) | place | figures


def _summits(listed: Listing, best: dict[int, int]) -> Columns:
    """Under Welch's t, a compound has the figures of its best candidate."""
    compound, rows = (np.array(list(each), np.int64) for each in (best, best.values()))
    numbers = (*_PLACE, *_CHANGE, "score", "p_value", "q_value")
    columns = {name: listed[name][rows] for name in numbers}
    up_in = listed["up_in"][rows]
    return {"compound": compound.clip(min=-1), "row": rows, "up_in": up_in} | columns


def _areas_under_curves(
    own: Columns, amounts: tuple[Floats, Floats], contrast: Contrast
) -> Columns:
    """With the class in which each compound is up as the cases. Only for two classes."""
    areas, pseudo_count = amounts
    is_compound = own["compound"] >= 0
    rows = own["compound"][is_compound]
    up = (own["up_in"][is_compound] != contrast.classes[0]) * 1
    figures = np.full((3, len(is_compound)), np.nan)
    figures[:, is_compound] = areas_under_curves(areas[rows], pseudo_count[rows], up, contrast)
    return dict(zip(("auc", "auc_low", "auc_high"), figures, strict=True))


def _identities(compound: Ints, study: Quantities, known: Annotation) -> Columns:
    named: dict[int, dict[str, str]] = {}  # Each compound has the evidence for each of its names.
    groups = study.compounds.compound
    for number, name in zip(
        groups.tolist(), study.origin.names if study.origin else (), strict=False
    ):
        if name:
            named.setdefault(number, {})[name] = "from the table"
    for number, rows in known.given_names(groups).items():
        for row in rows:
            named.setdefault(number, {})[known.names.name[row]] = known.names.evidence[row]
    own = [named.get(number, {}) for number in compound.tolist()]
    texts = {
        "name": np.array([BETWEEN_NAMES.join(each) for each in own], object),
        "evidence": np.array([BETWEEN_NAMES.join(each.values()) for each in own], object),
    }
    return texts | {
        "neutral_mass": np.r_[known.neutral_mass, np.nan][compound].round(5),
        "forms": np.array([*known.forms, ""], object)[compound],
        "features": counts_or_empty(np.r_[np.bincount(study.compounds.compound), 0][compound]),
    }
