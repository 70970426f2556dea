"""mzTab 1.0 (Griss et al. 2014), as a summary of a quantification: proteins, peptides and PSMs."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from warpdiff.formats.identifications.tables import bare
from warpdiff.model.arrays import Floats
from warpdiff.model.names import order_of_names
from warpdiff.model.protein import members
from warpdiff.proteins.fragments import mass_shifts
from warpdiff.proteins.protein_study import ProteinStudy
from warpdiff.results.exports.exported import ExportedRun
from warpdiff.results.exports.mztab_text import AREA, SOFTWARE, cell, line, numbered, write_sections
from warpdiff.results.exports.numbers import number_rows
from warpdiff.results.listing import Listing

_SCORES = {
    "protein": "[MS, MS:1002373, protein group-level q-value, ]",
    "peptide": "[MS, MS:1001868, distinct peptide-level q-value, ]",
    "psm": "[MS, MS:1002354, PSM-level q-value, ]",
}
_NONE_SEARCHED = {
    "fixed": "[MS, MS:1002453, No fixed modifications searched, ]",
    "variable": "[MS, MS:1002454, No variable modifications searched, ]",
}
_SOURCE = "database database_version search_engine"
_PRT = f"""accession description taxid species {_SOURCE} best_search_engine_score[1]
    ambiguity_members modifications protein_coverage"""
_PEP = f"""sequence accession unique {_SOURCE} best_search_engine_score[1] modifications
    retention_time retention_time_window charge mass_to_charge spectra_ref"""
_PSM = f"""sequence PSM_ID accession unique {_SOURCE} search_engine_score[1] modifications
    retention_time charge exp_mass_to_charge calc_mass_to_charge spectra_ref pre post start end"""


class Experiment(NamedTuple):
    """Each of the ``runs`` has the number of its sample. The ``samples`` have ``classes``.

    ``modifications`` lists the fixed and the variable ones, or is empty if they are not known.
    """

    runs: list[ExportedRun]
    sample_of_run: list[int]
    samples: list[str]
    classes: list[str]
    database: str
    modifications: list[list[str]]

    @property
    def assays(self) -> list[int]:
        """The samples in order of their names."""
        return order_of_names(self.samples)

    @property
    def run_numbers(self) -> dict[str, int]:
        """Each run's number in the file, by its name."""
        return {name: n for n, name in enumerate(sorted(run.name for run in self.runs), 1)}

    @property
    def variables(self) -> dict[str, list[int]]:
        """The places among the assays of each class."""
        places: dict[str, list[int]] = {}
        for place, sample in enumerate(self.assays):
            places.setdefault(self.classes[sample], []).append(place)
        return places


def write_protein_mztab(
    path: Path, study: ProteinStudy, spectra: Listing | None, experiment: Experiment
) -> None:
    """Write the file. ``spectra`` has the columns of ``psms.tsv``, unless a table was imported."""
    psms = pd.DataFrame(spectra.columns if spectra else {})
    q_values = np.full((len(study.group), 2), np.nan)
    if spectra:
        by_peptide = psms.groupby("peptide")[["peptide_q_value", "protein_q_value"]].min()
        q_values = by_peptide.reindex(study.peptides.peptide).to_numpy()
    source = [experiment.database, None, SOFTWARE if experiment.modifications else None]
    write_sections(
        path,
        (f"MTD\t{key}\t{cell(value)}" for key, value in _metadata(experiment)),
        _proteins(study, q_values[:, 1], experiment, source),
        () if study.peptides.are_proteins else _peptides(study, q_values[:, 0], experiment, source),
        _spectra(study, psms, experiment, source) if spectra else (),
    )


def _metadata(experiment: Experiment) -> Iterator[tuple[str, Any]]:
    yield "mzTab-version", "1.0.0"
    yield "mzTab-mode", "Summary"
    yield "mzTab-type", "Quantification"
    yield "description", "Label-free quantification by warpdiff"
    yield "software[1]", SOFTWARE
    yield from ((f"{level}_search_engine_score[1]", term) for level, term in _SCORES.items())
    searched = experiment.modifications or [["not known"]] * 2
    for (kind, none), names in zip(_NONE_SEARCHED.items(), searched, strict=True):
        terms = [f'[, , "{name}", ]' if "," in name else f"[, , {name}, ]" for name in names]
        yield from ((f"{kind}_mod[{n}]", term) for n, term in enumerate(terms or [none], 1))
    yield "quantification_method", "[MS, MS:1001834, LC-MS label-free quantitation analysis, ]"
    yield from ((f"{level}-quantification_unit", AREA) for level in ("protein", "peptide"))
    numbers = experiment.run_numbers
    runs_of: dict[int, list[str]] = {}
    for run, sample in sorted(zip(experiment.runs, experiment.sample_of_run, strict=True)):
        runs_of.setdefault(sample, []).append(f"ms_run[{numbers[run.name]}]")
        yield f"ms_run[{numbers[run.name]}]-location", run.uri
    for n, sample in enumerate(experiment.assays, 1):
        yield f"sample[{n}]-description", experiment.samples[sample]
    for n, sample in enumerate(experiment.assays, 1):
        yield f"assay[{n}]-quantification_reagent", "[MS, MS:1002038, unlabeled sample, ]"
        yield f"assay[{n}]-sample_ref", f"sample[{n}]"
        yield f"assay[{n}]-ms_run_ref", ",".join(runs_of[sample])
    for n, (name, places) in enumerate(experiment.variables.items(), 1):
        yield f"study_variable[{n}]-assay_refs", ",".join(f"assay[{k + 1}]" for k in places)
        yield f"study_variable[{n}]-description", name


def _abundances(
    level: str, areas: Floats, experiment: Experiment
) -> tuple[list[str], Iterator[str]]:
    """Return the titles and the rows of each assay's area, and of each class's summary."""
    frame = pd.DataFrame(areas[:, experiment.assays])
    titles = numbered(f"{level}_abundance_assay", frame.shape[1])
    columns = [frame]
    for n, places in enumerate(experiment.variables.values(), 1):
        own = frame[places]
        columns += [own.mean(axis=1), own.std(axis=1), own.sem(axis=1)]  # type: ignore[list-item]
        kinds = ("", "stdev_", "std_error_")
        titles += [f"{level}_abundance_{kind}study_variable[{n}]" for kind in kinds]
    return titles, number_rows(np.column_stack(columns), "\t", "null")


def _proteins(
    study: ProteinStudy, q_values: Floats, experiment: Experiment, source: Sequence[Any]
) -> Iterator[str]:
    best = pd.Series(q_values).groupby(study.group).min()
    titles, numbers = _abundances("protein", study.proteins.found, experiment)
    yield line("PRH", [*_PRT.split(), *titles, "opt_global_gene"])
    for group, (name, areas) in enumerate(zip(study.names, numbers, strict=False)):
        if not name:  # No peptide has a protein.
            continue
        first, *others = members(name)
        facts = [first, study.descriptions[group], None, None, *source, best.get(group)]
        yield line("PRT", [*facts, ",".join(others), None, None], areas, cell(study.genes[group]))


def _peptides(
    study: ProteinStudy, q_values: Floats, experiment: Experiment, source: Sequence[Any]
) -> Iterator[str]:
    table = study.peptides
    titles, numbers = _abundances("peptide", table.areas, experiment)
    yield line("PEH", [*_PEP.split(), *titles])
    for row, areas in enumerate(numbers):
        charge = table.charges[row] if table.charges[row].isdigit() else None
        facts = [table.sequence[row], *_protein_of(study, row), *source, q_values[row]]
        facts += [_modifications(table.peptide[row]), None, None, charge, None, None]
        yield line("PEP", facts, areas)


def _spectra(
    study: ProteinStudy, psms: pd.DataFrame, experiment: Experiment, source: Sequence[Any]
) -> Iterator[str]:
    proteins = {name: _protein_of(study, row) for row, name in enumerate(study.peptides.peptide)}
    forms = {name: (bare(name), _modifications(name)) for name in psms["peptide"].unique()}
    numbers = experiment.run_numbers
    yield line("PSH", _PSM.split())
    titles = ("peptide", "sample", "spectrum", "q_value", "rt", "charge", "mz")
    rows = zip(*(psms[title].tolist() for title in titles), strict=True)
    for number, (peptide, run, spectrum, q_value, rt, charge, mz) in enumerate(rows, 1):
        sequence, changes = forms[peptide]
        reference = f"ms_run[{numbers[run]}]:{spectrum}" if spectrum else None
        facts = [sequence, number, *proteins.get(peptide, (None, None)), *source, q_value, changes]
        yield line("PSM", [*facts, rt, charge, None, mz, reference, None, None, None, None])


def _protein_of(study: ProteinStudy, row: int) -> tuple[str | None, int]:
    """Return a peptide's first protein, and 1 if it is in one group alone."""
    return next(iter(members(study.peptides.protein[row])), None), int(study.group[row] >= 0)


def _modifications(peptide: str) -> str | None:
    """Return the mass shifts with their positions, or None if there are none or any is unknown."""
    shifts = mass_shifts(peptide)[1]
    if np.isnan(shifts).any():
        return None
    return ",".join(f"{n}-CHEMMOD:{shift:+.4f}" for n, shift in enumerate(shifts) if shift)
