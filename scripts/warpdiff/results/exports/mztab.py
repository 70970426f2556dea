"""mzTab-M 2.0 (Hoffmann et al. 2019). Fields and columns are in the specification's order."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from warpdiff import __version__
from warpdiff.annotate.naming import SIMILAR
from warpdiff.model.arrays import finite_mean, variation
from warpdiff.results.exports.exported import Exported
from warpdiff.results.exports.mztab_text import AREA, SOFTWARE, cell, line, numbered, write_sections
from warpdiff.results.exports.numbers import number_rows
from warpdiff.results.identities import identities

_METHOD = f"[, , warpdiff, {__version__}]"
_MASS_MATCH = "[, , mass match, ]"
_PRIDE = "https://www.ebi.ac.uk/ols/ontologies/pride"
_SIMILARITY = "[MS, MS:1002890, fragmentation score, spectral entropy similarity]"
_POLARITY = {
    1: "[MS, MS:1000130, positive scan, ]",
    -1: "[MS, MS:1000129, negative scan, ]",
    0: "[, , unknown polarity, ]",
}
_OPTIONAL = "name", "identifiers", "formula", "formula_confidence"
_MOLECULE = "database_identifier chemical_formula smiles inchi chemical_name uri"
_SML = f"""SML_ID SMF_ID_REFS {_MOLECULE} theoretical_neutral_mass adduct_ions reliability
    best_id_confidence_measure best_id_confidence_value"""
_SMF = """SMF_ID SME_ID_REFS SME_ID_REF_ambiguity_code adduct_ion isotopomer exp_mass_to_charge
    charge retention_time_in_seconds retention_time_in_seconds_start
    retention_time_in_seconds_end"""
_SME = f"""SME_ID evidence_input_id {_MOLECULE} derivatized_form adduct_ion exp_mass_to_charge
    charge theoretical_mass_to_charge spectra_ref identification_method ms_level
    id_confidence_measure[1] rank opt_global_evidence"""


def write_mztab(path: Path, study: Exported, libraries: Sequence[Path]) -> None:
    classes: dict[str, list[int]] = {}
    for k, run in enumerate(study.runs):
        classes.setdefault(run.group, []).append(k)
    metadata = (f"MTD\t{key}\t{cell(value)}" for key, value in _metadata(study, classes, libraries))
    sections = [metadata, _molecules(study, list(classes.values()))]
    if np.isfinite(study.quantities.features.mz).any():
        sections += [_features(study), _evidence(study)]
    write_sections(path, *sections)


def _metadata(
    study: Exported, classes: dict[str, list[int]], libraries: Sequence[Path]
) -> Iterator[tuple[str, Any]]:
    yield from (("mzTab-version", "2.0.0-M"), ("mzTab-ID", "warpdiff"), ("software[1]", SOFTWARE))
    yield "quantification_method", "[MS, MS:1001834, LC-MS label-free quantitation analysis, ]"
    for n, run in enumerate(study.runs, 1):
        yield f"ms_run[{n}]-location", run.uri
        yield f"ms_run[{n}]-scan_polarity[1]", _POLARITY[study.annotation.polarity]
    for n, run in enumerate(study.runs, 1):
        yield from ((f"assay[{n}]", run.name), (f"assay[{n}]-ms_run_ref", f"ms_run[{n}]"))
    for n, (name, runs) in enumerate(classes.items(), 1):
        yield f"study_variable[{n}]", name
        yield f"study_variable[{n}]-assay_refs", [f"assay[{k + 1}]" for k in runs]
        yield f"study_variable[{n}]-description", name
    yield from (("cv[1]-label", "MS"), ("cv[1]-full_name", "PSI-MS controlled vocabulary"))
    yield from (("cv[1]-version", "4.1.11"), ("cv[1]-uri", "http://purl.obolibrary.org/obo/ms.obo"))
    yield from (("cv[2]-label", "PRIDE"), ("cv[2]-full_name", "PRIDE controlled vocabulary"))
    yield from (("cv[2]-version", "14-06-2018"), ("cv[2]-uri", _PRIDE))
    yield "database[1]", "[, , library, ]" if libraries else "[, , no database, null]"
    yield "database[1]-prefix", "library" if libraries else None
    yield "database[1]-version", "Unknown"
    yield "database[1]-uri", libraries[0].absolute().as_uri() if libraries else None
    yield "small_molecule-quantification_unit", AREA
    yield "small_molecule_feature-quantification_unit", AREA
    levels = "[MS, MS:1002955, hr-ms compound identification confidence level, ]"
    yield "small_molecule-identification_reliability", levels
    yield "id_confidence_measure[1]", _SIMILARITY


def _molecule(study: Exported, row: int) -> list[str | None]:
    """Return the cells of the columns ``_MOLECULE`` for one row of the names."""
    name, formula = study.annotation.names.name[row], study.annotation.names.formula[row]
    name, formula = name.replace("|", "/"), re.sub(r"^\[(.*)\]\d*[+-]$", r"\1", formula)
    return [f"library:{name}", formula, None, None, name, None]


def _ions_with_mz(study: Exported) -> list[int]:
    """Return the ions that have an m/z, which mzTab-M demands and an imported table may lack."""
    return list(study.ions[study.quantities.features.mz[study.ions] > 0].tolist())


def _unnamed(study: Exported, number: int) -> list[str | None]:
    """Return the cells of ``_MOLECULE`` for a compound with no name, or only its table's."""
    origin = study.quantities.origin
    name = origin.names[study.annotation.main[number]] if origin else ""
    return [None, None, None, None, name.replace("|", "/"), None]


def _molecules(study: Exported, classes: list[list[int]]) -> Iterator[str]:
    known, groups = study.annotation, study.quantities.compounds
    titles = [*_SML.split(), *numbered("abundance_assay", len(study.runs))]
    titles += numbered("abundance_study_variable", len(classes))
    titles += numbered("abundance_variation_study_variable", len(classes))
    yield line("SMH", [*titles, *(f"opt_global_{name}" for name in ("neutral_mass", *_OPTIONAL))])
    facts = identities(study.quantities, known)
    ions: dict[int, list[int]] = {}
    for ion in _ions_with_mz(study):
        ions.setdefault(int(groups.compound[ion]), []).append(ion)
    areas, given = study.quantities.summed()[0], known.given_names(groups.compound)
    means = [finite_mean(areas[:, runs], 1) for runs in classes]
    summaries = np.column_stack(means + [variation(areas[:, runs]) for runs in classes])
    amounts = zip(*(number_rows(each, "\t", "null") for each in (areas, summaries)), strict=True)
    for number, (own, mass) in enumerate(zip(amounts, known.neutral_mass.tolist(), strict=True)):
        cells: list[Any] = [number + 1, [ion + 1 for ion in ions.get(number, [])]]
        forms = known.forms[number].split(", ")
        if number in given:
            cells += _named(study, given[number], forms)
        else:
            cells += [*_unnamed(study, number), None, forms, "5", None, None]
        more = (cell(facts[name][number] or None) for name in _OPTIONAL)
        yield line("SML", cells, *own, cell(mass), *more)


def _named(study: Exported, rows: list[int], forms: list[str]) -> list[Any]:
    """Return the cells of a compound that has these ``rows`` of the names, from its molecule on."""
    names = study.annotation.names
    columns = map(list, zip(*(_molecule(study, row) for row in rows), strict=True))
    similarity = np.fmax.reduce(names.similarity[rows], initial=np.nan)
    # Schymanski's levels: one library spectrum, several candidates, or the exact mass alone.
    level = "5" if not similarity >= SIMILAR else "2a" if len(rows) == 1 else "3"
    # The validator takes no null within a list of numbers.
    masses = names.mass[rows].tolist() if np.isfinite(names.mass[rows]).all() else None
    measure = _SIMILARITY if similarity >= 0 else _MASS_MATCH
    return [*columns, masses, forms, level, measure, similarity]


def _features(study: Exported) -> Iterator[str]:
    features = study.quantities.features
    names = study.annotation.names
    yield line("SFH", [*_SMF.split(), *numbered("abundance_assay", len(study.runs))])
    evidence: dict[int, list[int]] = {}
    for row in np.flatnonzero(names.given).tolist():
        evidence.setdefault(int(names.feature[row]), []).append(row + 1)
    ions = _ions_with_mz(study)
    times = (each[ions].round(2) for each in (features.rt, features.rt_start, features.rt_end))
    places = np.column_stack([features.mz[ions], study.annotation.charge[ions].clip(min=1), *times])
    numbers = zip(
        number_rows(places, "\t", "null", digits=10),
        number_rows(study.ion_areas[study.ions.searchsorted(ions)], "\t", "null"),
        strict=True,
    )
    for ion, own in zip(ions, numbers, strict=True):
        rows = evidence.get(ion)
        form = study.quantities.compounds.form[ion]
        yield line("SMF", [ion + 1, rows, 1 if rows and rows[1:] else None, form, None], *own)


def _evidence(study: Exported) -> Iterator[str]:
    names, spectra, ranks = study.annotation.names, study.annotation.spectra, dict[int, int]()
    yield line("SEH", _SME.split())
    for row in np.flatnonzero(names.given).tolist():
        ion = int(names.feature[row])
        best = spectra.row_of(ion) if names.similarity[row] >= 0 else None
        if best is None:
            # A reference needs more than its run, and a feature has no one scan.
            source = f"ms_run[{np.nan_to_num(study.areas(ion)).argmax() + 1}]:feature={ion + 1}"
        else:
            source = f"ms_run[{spectra.run[best] + 1}]:{spectra.names[best]}"
        ranks[ion] = ranks.get(ion, 0) + 1
        cells: list[Any] = [
            row + 1,
            f"feature={ion + 1}",
            *_molecule(study, row),
            None,
            names.form[row],
        ]
        cells += [study.quantities.features.mz[ion], study.charge(ion), names.mz[row], [source]]
        cells += [_METHOD, f"[MS, MS:1000511, ms level, {1 if best is None else 2}]"]
        yield line("SME", [*cells, names.similarity[row], ranks[ion], names.evidence[row]])
