"""Writes the warnings that concern a whole study or its classes, and what drift there was."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.binning.overview import Overview
from warpdiff.binning.resolution import bin_ppm, scatter_ppm
from warpdiff.evaluate.class_checks import class_differences
from warpdiff.evaluate.coverage import coverage_warnings
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import Columns, write_table
from warpdiff.model.area_table import Drift
from warpdiff.model.contrast import Contrast
from warpdiff.normalise.run_order import is_confounded
from warpdiff.results.listing import Listing
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.stats.cohort.run_checks import run_warnings
from warpdiff.stats.contrast_design import design_of
from warpdiff.stats.design import Design, in_order_of_areas
from warpdiff.stats.options import Options
from warpdiff.steps.common.aligned import aligned_runs_if_any

_LOG = logging.getLogger(__name__)


def run(
    runs: list[Path],
    overview: Path,
    warps: Path | None,
    quantities: Path,
    annotation: Path | None,
    candidates: Path | None,
    table: Path,
    drift: Path,
    batches: list[str],
    tested_runs: list[int],
    contrasts: list[Contrast],
    statistic: str,
    q_threshold: float,
    permutations: int,
    decorrelate: bool,
    seed: int,
    is_baseline: bool,
) -> None:
    """The warnings of a baseline, which is ``none`` beside other methods, stay in its table."""
    study = aligned_runs_if_any(runs, overview, warps)
    survey = load(overview, Overview)
    rows = [("", text) for text in _of_the_bins(study)] if study else []
    rows += [("", text) for text in coverage_warnings(study, tested_runs)] if study else []
    measured = load(quantities, Quantities)
    rows += [("", text) for text in _of_the_drift_fit(measured.drift, survey.names)]
    options = Options(permutations, seed, hidden_factors=decorrelate)
    for contrast in contrasts:
        design = design_of(in_order_of_areas(contrast, measured.features.areas))
        texts: list[str] = []
        if study and contrast.has_two_sides:
            texts += class_differences(study, survey.ions, contrast)
        texts += _of_the_order(measured.drift, design, contrast.name, batches)
        areas = measured.compound_table(design.runs)
        texts += run_warnings(areas, design, survey.names, contrast.classes, options, q_threshold)
        if candidates:
            texts += _of_suppression(load(candidates, Listing), contrast.name, q_threshold)
        if statistic == "welch" and any(contrast.covariates):
            texts.append(
                "The statistic welch does not adjust for covariates, so its scores and q-values "
                "ignore them. To adjust for them, set detect.statistic to moderated."
            )
        rows += [(contrast.name, text) for text in texts]
    for name, text in () if is_baseline else rows:
        _LOG.warning("%s", f"{name}: {text}" if name and len(contrasts) > 1 else text)
    # The steps that found these have logged them.
    rows += [("", text) for text in measured.origin.warnings] if measured.origin else []
    rows += [("", text) for text in load(annotation, Annotation).warnings] if annotation else []
    write_table(table, {"contrast": [row[0] for row in rows], "warning": [row[1] for row in rows]})
    write_table(drift, _drift_rows(measured))


def _of_suppression(listed: Listing, contrast: str, q_threshold: float) -> Iterator[str]:
    rows = (listed["contrast"] == contrast) & (listed["q_value"] <= q_threshold)
    rows &= np.array(["suppression" in text for text in listed["flags"]], bool)
    if rows.any():
        rt = listed["rt"][rows]
        yield (
            f"{len(set(listed['compound'][rows]))} discoveries between {rt.min():.0f} and "
            f"{rt.max():.0f} s change as most compounds that elute with them do, and have the flag "
            '"suppression". A large peak in one class can suppress all ions at its time. '
            "Confirm them in diluted samples, or against an internal standard."
        )


def _of_the_drift_fit(drift: Drift | None, names: Sequence[str]) -> Iterator[str]:
    for k in drift.left_out if drift else ():
        yield (
            f'Run "{names[k]}" is unlike its neighbours, so no drift was learnt from it. '
            "If its injection failed, take it out of the sheet."
        )


def _of_the_order(
    drift: Drift | None, design: Design, name: str, batches: list[str]
) -> Iterator[str]:
    if drift is None:
        return
    order = design.averaging(len(drift.order)) @ drift.order
    batch = np.unique([batches[unit[0]] for unit in design.units], return_inverse=True)[1]
    if is_confounded(order, design.effect.T, batch):
        cure = (
            "The QC runs' drift was removed, but they cannot show all of it"
            if set(drift.source) == {"qc"}
            else "No drift could be removed, and any can feign markers"
        )
        yield (
            f'"{name}" is confounded with the order of injection. {cure}. Confirm the calls in '
            "runs that are injected in random order."
        )


def _drift_rows(study: Quantities) -> Columns:
    """A row for each batch. The variation is that of all batches' QC runs, in clear features."""
    titles = ("batch", "source", "smoothness", "qc_cv_before", "qc_cv_after")
    if study.drift is None:
        return {title: [] for title in titles}
    cv = study.qc_variation()
    medians = np.median(cv, axis=1).round(4) if cv.size else [np.nan] * 2
    own = study.drift.batches, study.drift.source, study.drift.smoothness.round(1)
    return dict(zip(titles, (*own, *(np.full(len(own[0]), m) for m in medians)), strict=True))


def _of_the_bins(study: AlignedRuns) -> Iterator[str]:
    runs = [run.run for run in study.runs]
    if 2 * scatter_ppm(runs) > bin_ppm(runs, study.grid) and np.isfinite(scatter_ppm(runs)):
        yield (
            f"The bins of {study.grid} are finer than the m/z scatter, which is "
            f"{scatter_ppm(runs):.2g} ppm to each side. They cut ions apart. Leave binning.width "
            "and binning.ppm unset, or make them wider."
        )
