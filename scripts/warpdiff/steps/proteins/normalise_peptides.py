"""Puts the runs' peptides on one scale, and corrects each one's drift."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from warpdiff.errors import InputError
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.model.arrays import Floats
from warpdiff.normalise.areas import normalise
from warpdiff.normalise.runs import RunSheet
from warpdiff.proteins.imported import imported_peptides
from warpdiff.proteins.matching import Matched
from warpdiff.proteins.peaks import Peaks
from warpdiff.proteins.peptide_areas import PeptideAreas, PeptideSignal, given_areas
from warpdiff.steps.common.loading import stored_runs

_LOG = logging.getLogger(__name__)


def run(
    runs: list[Path],
    peptides: Path | None,
    peaks: Path | None,
    imported: Path | None,
    matched: Path | None,
    quantities: Path | None,
    areas: Path,
    sheet: RunSheet,
    normalisation: str,
    correct_drift: bool,
    source: str,
) -> None:
    """Only identifications that the user gave are ``matched``. An ``imported`` table has none.

    ``quantities`` are the features, if they were scaled by internal standards.
    """
    if peaks:
        started = [run.started for run in stored_runs(runs, sheet.names)] if runs else []
        measured = load(peptides, PeptideSignal).table if peptides else None
        identified = load(peaks, Peaks)
        given = given_areas(identified, load(matched, Matched).ion if matched else identified.ion)
        table = _chosen(measured, given, source, is_dia=not identified.spectra.any())
    else:
        table, started = _of_table(imported)
    sheet = sheet.with_order_of(started)
    method = normalisation
    by_standards: Floats = np.ones(len(sheet.names))
    if quantities:
        by_standards = load(quantities, Quantities).scales
        sheet = sheet._replace(amounts=[])
        method = "none"
    elif normalisation == "standards":
        _LOG.warning(
            "normalisation.standards are found in raw runs, so the peptides are scaled by their "
            "steadiest instead. Put a standard's area in the sheet, as normalisation.column."
        )
        method = normalisation = "steadiest"
    none = np.zeros(len(table.areas))
    values, factors, drift, used = normalise(
        table.areas * by_standards, none, sheet, method, correct_drift
    )
    normalisation = normalisation if quantities else used
    scales = by_standards * factors
    save(
        areas, replace(table, areas=values, scales=scales, drift=drift, normalisation=normalisation)
    )


def _of_table(path: Path | None) -> tuple[PeptideAreas, list[float | None]]:
    """Return the rows of an imported table, and its runs' time stamps if they are known."""
    study = load(path, Quantities) if path else None
    if not (study and study.origin and study.origin.proteins):
        raise InputError(f"{path}: the table has no proteins. Delete this file and run again.")
    return imported_peptides(study.origin.proteins, study.features.areas), study.origin.started


def _chosen(
    measured: PeptideAreas | None, given: PeptideAreas, source: str, is_dia: bool
) -> PeptideAreas:
    """Return the table that the setting names, unless only the other one can serve.

    DIA programs count no spectra, and their quantities from fragments beat any from MS1.
    """
    has_intensities = np.isfinite(given.areas).any()
    if measured and not (has_intensities and (source == "given" or is_dia)):
        if source == "given":
            _LOG.warning(
                "peptides.areas is given, but the identifications have no intensities, so the "
                "areas were measured in the runs. Remove that setting."
            )
        return measured
    return given
