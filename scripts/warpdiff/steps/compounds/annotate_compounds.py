"""Links the MS2 spectra, finds neutral masses and gives putative names."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from warpdiff.annotate import link, masses
from warpdiff.annotate.annotation import Annotation, Names
from warpdiff.annotate.naming import Namer, Tolerances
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
_RT_TOLERANCE = 3  # peak widths
_FRAGMENT_TOLERANCE = 0.02  # Th


def run(
    runs: list[Path],
    overview: Path,
    warps: Path | None,
    quantities: Path,
    library: Path | None,
    annotation: Path,
    ions: Path,
    spectra: Path,
    matches: Path,
    names: list[str],
    forms: list[str] | None,
    mz_tolerance: float | None,
    rt_tolerance: float | None,
    fragment_tolerance: float | None,
) -> None:
    study = aligned_runs_if_any(runs, overview, warps)
    survey = load(overview, Overview)
    measured = load(quantities, Quantities)
    features = measured.features
    groups = measured.compounds
    fragments = stored_fragments(runs, names)
    size = features.mean_area() + 1e-30
    charge = masses.charges(groups)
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
    namer = Namer(nameable, size, charge, sought_forms(polarity, forms), best, known, tolerances)
    named = namer.names()
    warnings = list(namer.warnings())
    if library and np.isnan(features.mz).all():
        warnings = [_NO_MZ]
    elif library and measured.origin and not polarity:
        warnings.append(_NO_POLARITY)
    for text in warnings:
        _LOG.warning("%s", text)
    mass, listed = masses.neutral_masses(groups, features.mz, size)
    main = masses.main_features(groups, size)
    sets = known.sets_of(
        {name for name, given in zip(named.name, named.given, strict=True) if given}
    )
    if measured.origin:
        sets = [*sets, *measured.origin.sets]
        if measured.origin.masses is not None:
            given = measured.origin.masses[main]
            mass = np.where(given > 0, given, mass)
    save(annotation, Annotation(main, mass, listed, charge, polarity, best, named, warnings, sets))

    linked = np.bincount(links.feature[links.feature >= 0], minlength=len(features))
    columns: dict[str, Any] = {"feature": measured.feature_ids, "compound": groups.compound + 1}
    columns |= {"mz": features.mz.round(5), "rt": features.rt.round(2)}
    columns |= {"charge": counts_or_empty(charge), "isotope": groups.isotope}
    columns |= {"monoisotopic_mz": features.mz[groups.lightest].round(5)}
    write_table(ions, columns | {"form": groups.form, "spectra": linked})
    write_table(spectra, *_spectrum_rows(links, fragments, names))
    write_table(matches, _match_rows(named, measured))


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
    }
