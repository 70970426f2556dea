"""Writes a row for each compound and contrast."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warpdiff.annotate.annotation import Annotation
from warpdiff.binning.overview import Overview
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.contrast import Contrast
from warpdiff.results.catalogue import Catalogue
from warpdiff.results.compound_results import AllCompoundResults, CompoundResults
from warpdiff.results.identities import identities
from warpdiff.results.listing import Listing
from warpdiff.results.quality import Quality, compound_quality
from warpdiff.steps.common.amounts import areas_under_curves
from warpdiff.steps.common.columns import Columns, channel_column, counts_or_empty, id_column

_PLACE = ("mz", "rt", "rt_start", "rt_end")
_CHANGE = ("log2_fold_change", "log2_fold_change_low", "log2_fold_change_high")
_FAULTS = "background", "unstable", "noise"
_TOO_RARE = "too few of the tested runs show it"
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
    classes: list[str],
    types: list[str],
) -> None:
    """Write the table. ``classes`` and ``types`` are those of the runs."""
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
    facts = {name: _of(compound, values) for name, values in identities(study, known).items()}
    columns |= {name: facts.pop(name) for name in ("name", "evidence")}
    columns |= {
        "neutral_mass": _of(compound, known.neutral_mass).round(5),
        "forms": _of(compound, np.array(known.forms, object)),
        "features": counts_or_empty(np.r_[np.bincount(study.compounds.compound), 0][compound]),
    }
    columns |= {"compound": counts_or_empty(compound + 1), "candidate": counts_or_empty(row + 1)}
    for name in ("flags", "peptide", "protein"):
        if name in listed:
            columns[name] = np.array([*listed[name], ""], object)[row]
    columns |= channel_column(columns["mz"], load(overview, Overview).channels)
    # The newest columns come last, so that the others keep their places.
    if study.origin and any(study.origin.classes):
        columns["chemical_class"] = np.array(study.origin.classes, object)[known.main[compound]]
    columns["interval_note"] = columns.pop("interval_note", np.full(len(row), "", object))
    *measures, flags = compound_quality(study, classes, types)
    columns |= {
        name: _of(compound, own) for name, own in zip(Quality._fields, measures, strict=False)
    }
    columns["flags"] = _with_flags(columns["flags"], _of(compound, np.array(flags, object)))
    columns |= facts
    columns["not_tested"] = columns.pop("not_tested", np.full(len(row), "", object))
    order = np.lexsort(
        (-columns["score"], np.nan_to_num(columns["q_value"], nan=1), columns["not_tested"] != "")
    )
    columns = {name: columns[name][order] for name in (*_LEADING.split(), *columns)}
    write_table(table, columns)
    save(listing, Listing.of(columns))
    synonyms = _synonyms(known)
    entries = _catalogue(Listing.of(columns), amounts, listed, study.scales)
    save(catalogue, replace(entries, stages=every.stages, synonyms=synonyms))


def _synonyms(known: Annotation) -> list[list[str]]:
    """Return each given name that has other names or identifiers, followed by those."""
    names = known.names
    rows = np.flatnonzero(names.given).tolist()
    more = ([*names.synonyms[row].split(";"), *names.identifiers[row].split(";")] for row in rows)
    return [
        [names.name[row], *filter(None, own)]
        for row, own in zip(rows, more, strict=True)
        if any(own)
    ]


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
    is_tested = figures.pop("is_tested")
    figures["not_tested"] = np.where(is_tested, "", _TOO_RARE).astype(object)
    is_out = study.is_left_out
    figures["not_tested"][is_out] = np.array(study.left_out or [""] * len(is_out), object)[is_out]
    for name in (*_CHANGE, "p_value", "q_value"):
        figures[name] = np.where(is_out, np.nan, figures[name])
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


def _of(compound: Ints, values: NDArray[Any]) -> NDArray[Any]:
    """Return each row's value, by its compound. A row that has none gets an empty cell."""
    return np.append(values, np.array(["" if values.dtype == object else np.nan], values.dtype))[
        compound
    ]


def _with_flags(of_candidates: Iterable[str], of_main_ions: Iterable[str]) -> NDArray[Any]:
    """Return the flags of each compound's first candidate, with the faults of its main ion."""
    texts = []
    for own, other in zip(of_candidates, of_main_ions, strict=True):
        faults = (flag for flag in other.split(", ") if flag in _FAULTS)
        texts.append(", ".join(dict.fromkeys(filter(None, (*own.split(", "), *faults)))))
    return np.array(texts, object)
