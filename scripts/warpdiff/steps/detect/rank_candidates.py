"""Writes the candidates, and the tables that follow from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from warpdiff.binning.overview import Overview
from warpdiff.errors import InputError
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.formats.tables.writer import write_rows, write_table
from warpdiff.model.arrays import Bools, Floats, variation
from warpdiff.model.contrast import Contrast
from warpdiff.model.names import order_of_names
from warpdiff.model.warp import Warp
from warpdiff.results.comparison import Comparisons
from warpdiff.results.flags import BACKGROUND, UNSTABLE, blank_ratio, flag_texts, is_saturated
from warpdiff.results.listing import Listing
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.stats.contrast_design import design_of
from warpdiff.steps.common.aligned import aligned_runs_if_any
from warpdiff.steps.common.columns import (
    Columns,
    area_columns,
    channel_column,
    counts_or_empty,
    windows_in_runs,
)
from warpdiff.steps.detect import _statistics
from warpdiff.welch.findings import AllFindings, Findings
from warpdiff.welch.whole_signal import WholeSignals

_TIMES = ("rt", "rt_start", "rt_end")


@dataclass(frozen=True)
class Inputs:
    """The working files that are read. With ``findings``, the statistic is Welch's."""

    runs: list[Path]
    overview: Path
    warps: Path | None
    quantities: Path
    comparisons: Path
    findings: list[Path]
    peptides: Path | None


@dataclass(frozen=True)
class Outputs:
    """The published tables, and the ``signals`` and ``listing`` that later steps read."""

    candidates: Path
    areas: Path
    times: Path
    inclusion: Path
    tests: Path
    signals: Path
    listing: Path


def run(
    inputs: Inputs,
    outputs: Outputs,
    names: list[str],
    types: list[str],
    contrasts: list[Contrast],
    limits: _statistics.Limits,
) -> None:
    """Rank each contrast's candidates. ``names`` and ``types`` have an entry for each run."""
    if not contrasts:
        raise InputError(f"{outputs.candidates} needs a sheet with two classes, or an outcome.")
    study = aligned_runs_if_any(inputs.runs, inputs.overview, inputs.warps)
    measured = load(inputs.quantities, Quantities)
    outcomes = _outcomes(inputs, study, measured, contrasts, limits)
    save(outputs.signals, WholeSignals([outcome.signal for outcome in outcomes]))
    parts = [
        _describe(outcome, study, measured, contrast, types)
        for outcome, contrast in zip(outcomes, contrasts, strict=True)
    ]
    table, area = _merged(parts)
    if study:
        table |= channel_column(table["mz"], study.runs[0].run.channels)
    if inputs.peptides:
        table |= _identities(table, inputs.peptides)
    write_table(outputs.candidates, table)
    save(outputs.listing, Listing.of(table, area))

    places = {name: table[name] for name in ("candidate", "mz", "rt")}
    write_table(outputs.areas, places | area_columns(area, names, places))
    clocks = study.warps if study else []
    write_table(outputs.times, _own_times(table, clocks, names))
    called = table["q_value"] <= limits.q_threshold
    survey = load(inputs.overview, Overview)
    write_table(outputs.inclusion, _inclusion_list(table, called, clocks, types, survey))
    each = zip(contrasts, outcomes, strict=True)
    write_rows(outputs.tests, [_test_row(table, called, c.name, o.facts) for c, o in each])


def _outcomes(
    inputs: Inputs,
    study: AlignedRuns | None,
    measured: Quantities,
    contrasts: list[Contrast],
    limits: _statistics.Limits,
) -> list[_statistics.Outcome]:
    """Return the ranked candidates of each contrast, by the statistic that was computed."""
    designs = map(design_of, contrasts)
    if study and inputs.findings:
        by_part = (load(path, AllFindings).by_contrast for path in inputs.findings)
        joined = map(Findings.join, zip(*by_part, strict=True))
        return [
            _statistics.welch(study, measured, found, design, limits)
            for found, design in zip(joined, designs, strict=True)
        ]
    compared = load(inputs.comparisons, Comparisons).by_contrast
    return [
        _statistics.moderated(study, measured, comparison, design, limits)
        for comparison, design in zip(compared, designs, strict=True)
    ]


def _test_row(
    table: Columns, called: Bools, contrast: str, facts: dict[str, Any]
) -> dict[str, Any]:
    """Return one contrast's row of ``tests.tsv``, given which candidates are ``called``."""
    mine = called & (table["contrast"] == contrast)
    row = {"contrast": contrast, "null": facts["null"], "labellings": facts["labellings"]}
    row |= {"discoveries": mine.sum(), "ions": len(set(table["group"][mine]))}
    return row | {"compounds": len(set(table["compound"][mine]) - {None})} | facts


def _own_times(table: Columns, warps: Sequence[Warp], names: list[str]) -> Columns:
    """Return each candidate's times on each run's own clock. A feature table has no such clocks."""
    order = order_of_names(names) if warps else []
    own = {name: np.array([warps[k].inverse(table[name]) for k in order]) for name in _TIMES}
    rows = {
        "candidate": np.repeat(table["candidate"], len(warps)),
        "sample": np.tile(np.array(names, object)[order], len(table["candidate"])),
    }
    return rows | {name: values.T.ravel().round(2) for name, values in own.items()}


def _inclusion_list(
    table: Columns, called: Bools, warps: Sequence[Warp], types: list[str], survey: Overview
) -> Columns:
    """Return the discovered ions, with windows that cover them on the clocks of all ``warps``."""
    targets = called & (table["group"] == table["candidate"]) & np.isfinite(table["mz"])
    targets &= np.array(["background" not in text for text in table["flags"]], bool)
    start = table["rt_start"]
    end = table["rt_end"]
    if warps:
        start, end = windows_in_runs(start, end, warps, types)
    listed = table | {
        "mz": table["monoisotopic_mz"],
        "rt_start": np.where(np.isnan(start), table["rt"] - survey.peak_width, start).round(2),
        "rt_end": np.where(np.isnan(end), table["rt"] + survey.peak_width, end).round(2),
    }
    shown = ("mz", "charge", *_TIMES, "candidate", "up_in", "q_value")
    return {name: listed[name][targets] for name in shown}


def _describe(
    outcome: _statistics.Outcome,
    study: AlignedRuns | None,
    measured: Quantities,
    contrast: Contrast,
    types: list[str],
) -> tuple[Columns, Floats]:
    compounds = measured.compounds
    found, isotopes, q_value, feature, p_value, interval = outcome.ranked
    blanks, qc = ([k for k, role in enumerate(types) if role == kind] for kind in ("blank", "qc"))
    classes = design_of(contrast).runs_by_class()
    ratio = blank_ratio(found.areas, outcome.signal.scales, classes, blanks)
    qc_cv = variation(found.areas[:, qc])
    # The ions of a compound share its score, so one that is clipped casts doubt on all.
    compound = np.where(
        feature < 0, -1 - np.arange(len(feature)), np.r_[compounds.compound, 0][feature]
    )
    saturated = np.isin(compound, compound[is_saturated(found, study)] if study else [])
    marks = {"background": ratio > BACKGROUND, "unstable": qc_cv > UNSTABLE} | outcome.marks
    marks["saturated"] = saturated
    numbers = np.array([*range(1, len(compounds.form) + 1), None], object)
    columns: Columns = {
        "mz": found.mz.round(5),
        "rt": found.rt.round(2),
        "rt_start": found.rt_start.round(2),
        "rt_end": found.rt_end.round(2),
        "up_in": np.array(contrast.classes, object)[found.up],
        "score": found.score.round(4),
        "log2_fold_change": found.log2_fold_change.round(contrast.decimals),
        "q_value": q_value,
        "contrast": np.full(len(found.mz), contrast.name, object),
        "group": isotopes.group,
        "charge": counts_or_empty(isotopes.charge),
        "isotope": isotopes.isotope,
        "monoisotopic_mz": isotopes.monoisotopic_mz.round(5),
        "blank_ratio": ratio.round(3),
        "qc_cv": qc_cv.round(3),
        "flags": np.array(flag_texts(marks), object),
        "feature": np.array([*measured.feature_ids.tolist(), None], object)[feature],
        "compound": numbers[np.r_[compounds.compound, -1][feature]],
        "form": np.array([*compounds.form, ""], object)[feature],
        "p_value": p_value,
        "log2_fold_change_low": interval[0].round(contrast.decimals),
        "log2_fold_change_high": interval[1].round(contrast.decimals),
    }
    return columns, found.areas


def _identities(table: Columns, signal: Path) -> Columns:
    from warpdiff.proteins.peptide_areas import PeptideSignal  # It loads pandas.

    features = np.array([(number or 0) - 1 for number in table["feature"]], np.int64)
    labels = load(signal, PeptideSignal).of_features(features)
    return {title: np.array(texts, object) for title, texts in labels.items()}


def _merged(parts: list[tuple[Columns, Floats]]) -> tuple[Columns, Floats]:
    """All contrasts in one list, numbered from one, with groups renumbered to match."""
    table = {name: np.concatenate([columns[name] for columns, _ in parts]) for name in parts[0][0]}
    sizes = [len(areas) for _, areas in parts]
    order = np.lexsort((-table["score"], np.nan_to_num(table["q_value"], nan=1)))
    number = np.argsort(order) + 1
    table["group"] = number[table["group"] + np.repeat(np.cumsum(sizes) - sizes, sizes)]
    table = {"candidate": number} | table
    areas = np.concatenate([areas for _, areas in parts])
    return {name: values[order] for name, values in table.items()}, areas[order]
