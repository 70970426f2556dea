"""Links the MS2 spectra, recalibrates the masses, and gives putative names and formulas."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from warpdiff.annotate import link, masses
from warpdiff.annotate.annotation import Annotation, Formulas, Names
from warpdiff.annotate.best_names import with_best_compounds
from warpdiff.annotate.calibrants import study_mass_error
from warpdiff.annotate.formulas import ions_to_explain, likeliest_formulas
from warpdiff.annotate.identities import readings
from warpdiff.annotate.naming import Namer, Tolerances
from warpdiff.annotate.recalibration import MassError
from warpdiff.binning.overview import Overview
from warpdiff.features.group.forms import sought_forms
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.formats.tables.writer import Columns, write_table
from warpdiff.model.library import Library
from warpdiff.model.runs import MzGrid
from warpdiff.model.spectra import FragmentSpectra
from warpdiff.steps.common.aligned import aligned_runs_if_any
from warpdiff.steps.common.columns import counts_or_empty
from warpdiff.steps.common.loading import polarity_of, stored_fragments

_LOG = logging.getLogger(__name__)
_NO_POLARITY = (
    "The feature table does not say its polarity, so names are sought for positive ions. Set "
    "binning.polarity to positive or negative."
)
_NO_MZ = 'The feature table has no m/z, so the library can name nothing. Add a column "mz".'
_USUAL_PPM = 2.5  # A strong ion's m/z is off by so much if nothing could be recalibrated,
_LEAST_PPM = 0.5  # and by no less than this otherwise.
_RT_TOLERANCE = 3  # peak widths
_FRAGMENT_TOLERANCE = 0.02  # Th


@dataclass(frozen=True)
class Outputs:
    """The ``annotation`` that later steps read, and the published tables."""

    annotation: Path
    ions: Path
    spectra: Path
    matches: Path
    formulas: Path
    mass_errors: Path


def run(
    runs: list[Path],
    overview: Path,
    warps: Path | None,
    quantities: Path,
    linked: list[Path],
    library: Path | None,
    outputs: Outputs,
    names: list[str],
    forms: list[str] | None,
    mz_tolerance: float | None,
    rt_tolerance: float | None,
    fragment_tolerance: float | None,
    recalibrate: bool,
    has_peptides: bool,
) -> None:
    """A study gets no formulas if it ``has_peptides``, or if most of its charges exceed one.

    The spectra of a study in blocks are ``linked`` already.
    """
    study = aligned_runs_if_any(runs, overview, warps)
    survey = load(overview, Overview)
    measured = load(quantities, Quantities)
    features = measured.features
    groups = measured.compounds
    fragments = stored_fragments(runs, names)
    size = features.mean_area() + 1e-30
    charge = masses.charges(groups)
    if linked:
        links = link.Links.joined([load(path, link.BlockLinks).among(names) for path in linked])
    else:
        links = link.link_spectra(study, measured, charge, fragments)
    charge = link.with_precursor_charges(charge, links, groups)
    best = link.best_spectra(links, groups.lightest, fragments)
    polarity = polarity_of(measured, (each.run for each in study.runs) if study else [])
    tolerances = Tolerances(
        MzGrid(mz_tolerance, relative=True) if mz_tolerance else survey.grid,
        rt_tolerance or _RT_TOLERANCE * survey.peak_width,
        fragment_tolerance or max(_FRAGMENT_TOLERANCE, float(survey.grid.width_at(200))),
    )
    known = load(library, Library) if library and not survey.channels else Library.of([])
    nameable = _of_one_polarity(measured, polarity)
    error = MassError(survey.grid.relative)
    if recalibrate and not survey.channels:
        given = nameable, size, charge, polarity, known
        error = study_mass_error(*given, survey.grid.relative, tolerances.rt)
    nameable = replace(nameable, features=replace(features, mz=error.removed(nameable.features.mz)))
    sought = sought_forms(polarity, forms)
    namer = Namer(nameable, size, charge, sought, best, known, tolerances)
    main = masses.main_features(groups, size)
    named = with_best_compounds(namer.names(), nameable, size, main, sought, tolerances)
    warnings = list(namer.warnings())
    if library and np.isnan(features.mz).all():
        warnings = [_NO_MZ]
    elif library and measured.origin and not polarity:
        warnings.append(_NO_POLARITY)
    for text in warnings:
        _LOG.warning("%s", text)
    corrected = replace(measured, features=replace(features, mz=error.removed(features.mz)))
    read = readings(corrected, size, named)
    has_peptides = has_peptides or np.sum(charge[main] > 1) > np.sum(charge[main] == 1)
    is_small = survey.grid.relative and not (has_peptides or survey.channels)
    ppm = max(error.sd or _USUAL_PPM, _LEAST_PPM)
    formulas = Formulas(np.zeros(0, np.int64), [], [], np.zeros(0), np.zeros(0))
    if is_small:
        main_forms = read.main_forms(charge, polarity)
        formulas = likeliest_formulas(ions_to_explain(nameable, size, read.main, main_forms, ppm))
    sets = known.sets_of(
        {name for name, given in zip(named.name, named.given, strict=True) if given}
    )
    if measured.origin:
        sets = [*sets, *measured.origin.sets]
    facts = read.main, read.neutral_mass, read.forms, charge, polarity, best, named
    save(outputs.annotation, Annotation(*facts, warnings, sets, error, formulas))

    spectra = np.bincount(links.feature[links.feature >= 0], minlength=len(features))
    columns: dict[str, Any] = {"feature": measured.feature_ids, "compound": groups.compound + 1}
    columns |= {"mz": features.mz.round(5), "rt": features.rt.round(2)}
    columns |= {"charge": counts_or_empty(charge), "isotope": groups.isotope}
    columns |= {"monoisotopic_mz": features.mz[groups.lightest].round(5)}
    columns |= {"form": read.form, "spectra": spectra}
    write_table(outputs.ions, columns | {"corrected_mz": corrected.features.mz.round(5)})
    write_table(outputs.spectra, *_spectrum_rows(links, fragments, names))
    write_table(outputs.matches, _match_rows(named, corrected))
    write_table(outputs.formulas, _formula_rows(formulas, measured))
    write_table(outputs.mass_errors, _error_rows(error))


def _of_one_polarity(study: Quantities, polarity: int) -> Quantities:
    """Return the study without the m/z of a table's ions of the other polarity, if it has both."""
    signs = study.origin.polarities if study.origin else None
    if signs is None or not {1, -1} <= set(signs.tolist()):
        return study
    mz = np.where(signs == -(polarity or 1), np.nan, study.features.mz)
    return replace(study, features=replace(study.features, mz=mz))


def _spectrum_rows(
    links: link.Links, fragments: Sequence[FragmentSpectra | None], names: Sequence[str]
) -> list[Columns]:
    titles = ("sample", "spectrum", "rt", "precursor_mz", "charge", "feature")
    parts: list[Columns] = [{title: [] for title in titles}]
    for k, own in enumerate(fragments):
        if own is not None:
            numbers = own.charge, links.feature[links.run == k] + 1
            places = [names[k]] * len(own.rt), own.names, own.rt.round(3), own.precursor.round(5)
            parts.append(dict(zip(titles, (*places, *map(counts_or_empty, numbers)), strict=True)))
    return parts


def _match_rows(named: Names, measured: Quantities) -> Columns:
    return {
        "compound": measured.compounds.compound[named.feature] + 1,
        "feature": measured.feature_ids[named.feature],
        "name": named.name,
        "formula": named.formula,
        "form": named.form,
        "mz_error_ppm": ((measured.features.mz[named.feature] / named.mz - 1) * 1e6).round(1),
        "isotopes": np.array(["", "fit", "differ"], object)[named.isotopes],
        "rt_error": named.rt_error.round(1),
        "similarity": named.similarity.round(3),
        "given": named.given,
        "evidence": named.evidence,
        "rank": named.rank,
        "identifiers": named.identifiers,
    }


def _formula_rows(formulas: Formulas, measured: Quantities) -> Columns:
    return {
        "compound": measured.compounds.compound[formulas.feature] + 1,
        "feature": measured.feature_ids[formulas.feature],
        "formula": formulas.formula,
        "form": formulas.form,
        "mz_error_ppm": formulas.error_ppm.round(2),
        "probability": formulas.probability.round(3),
    }


def _error_rows(error: MassError) -> Columns:
    order = np.argsort(error.mz)
    return {
        "mz": error.mz[order].round(5),
        "error": error.errors[order].round(4),
        "correction": error.at(error.mz[order]).round(4),
        "error_unit": [error.unit] * len(order),
    }
