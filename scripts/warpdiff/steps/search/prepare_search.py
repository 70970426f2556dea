"""Checks that the runs can be searched, and takes the tolerances from their spectra."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from warpdiff.binning.resolution import is_high_resolution
from warpdiff.errors import InputError
from warpdiff.formats.store import save
from warpdiff.model.arrays import spread_over
from warpdiff.model.names import about_runs
from warpdiff.model.protein import Protein
from warpdiff.model.runs import Run
from warpdiff.model.spectra import FragmentSpectra
from warpdiff.proteins.decoys import decoy_q_values
from warpdiff.proteins.search import tolerances as measuring
from warpdiff.proteins.search.acceptance import with_proteins
from warpdiff.proteins.search.acquisition import has_fixed_windows, isobaric_label
from warpdiff.proteins.search.engine import search
from warpdiff.proteins.search.hits import Digestion, Tolerances
from warpdiff.steps.common.loading import runs_of_type, stored_fragments, stored_runs
from warpdiff.steps.search._database import loaded_database
from warpdiff.study.extras import check_search_engine

_LOG = logging.getLogger(__name__)
_SAMPLED_RUNS = 8
_SURE_Q = 0.02
_DIA = (
    "Only DDA runs can be searched. Search DIA runs with DIA-NN, and give its report as "
    "identifications in place of fasta."
)


def run(
    runs: list[Path],
    fasta: list[Path],
    tolerances: Path,
    names: list[str],
    types: list[str],
    digestion: Digestion,
    adds_contaminants: bool,
    precursor_ppm: float | None,
    fragment_ppm: float | None,
    fragment_da: float | None,
    threads: int,
) -> None:
    """Only the runs of samples are used. A tolerance that the user gives is taken as it is."""
    check_search_engine()
    names = [names[k] for k in runs_of_type(types, "sample")]
    stored = stored_runs(runs, names)
    spectra = stored_fragments(runs, names)
    searchable = _searchable_runs(stored, spectra, names)
    sampled = {names[k]: own for k in spread_over(searchable, _SAMPLED_RUNS) if (own := spectra[k])}
    for name, own in sampled.items():
        _check_acquisition(name, own)
    found = measuring.WIDE if is_high_resolution(stored) else measuring.WIDE_AT_LOW_RESOLUTION
    found = replace(found, precursor_ppm=max(found.precursor_ppm, precursor_ppm or 0))
    database = loaded_database(fasta, adds_contaminants)
    found = _measured(sampled, database, digestion, found, threads)
    if precursor_ppm:
        found = replace(found, precursor_ppm=precursor_ppm, precursor_offset=0.0)
    if fragment := fragment_ppm or fragment_da:
        unit = "ppm" if fragment_ppm else "Da"
        found = replace(found, fragment=fragment, fragment_unit=unit, fragment_offset=0.0)
    _LOG.info("%s", found)
    save(tolerances, found)


def _searchable_runs(
    stored: Sequence[Run], spectra: Sequence[FragmentSpectra | None], names: Sequence[str]
) -> list[int]:
    """Return the runs that have spectra of single precursors, and name those that have none."""
    searchable = [k for k in range(len(names)) if spectra[k] is not None]
    if not searchable and any(run.wide_scans for run in stored):
        raise InputError(f"The runs' MS2 scans are of wide windows, as in DIA. {_DIA}")
    if not searchable:
        raise InputError(
            "No run has MS2 spectra, so the FASTA file cannot be searched. Convert the runs "
            "again with all MS levels, or remove the setting fasta to test their features alone."
        )
    remark = "has no MS2 spectra of single precursors, so its peptides all come from other runs."
    remarks = [remark * (k not in searchable) for k in range(len(names))]
    for text in about_runs(names, remarks):
        _LOG.warning("%s If it should have some, convert it again.", text)
    return searchable


def _check_acquisition(name: str, spectra: FragmentSpectra) -> None:
    if has_fixed_windows(spectra):
        raise InputError(f'Run "{name}" isolates the same m/z again and again, as DIA does. {_DIA}')
    if label := isobaric_label(spectra):
        raise InputError(
            f'The spectra of run "{name}" show the reporter ions of {label}, so it holds several '
            "labelled samples. Only label-free runs, of one sample each, can be quantified."
        )


def _measured(
    spectra: dict[str, FragmentSpectra],
    database: Sequence[Protein],
    digestion: Digestion,
    wide: Tolerances,
    threads: int,
) -> Tolerances:
    """Return the tolerances that a ``wide`` search shows, or that one if it finds too little."""
    strong = {name: measuring.strongest(own, 1 / len(spectra)) for name, own in spectra.items()}
    hits = search(strong, database, measuring.plainest(digestion), wide, threads)
    known = with_proteins(pd.DataFrame({"sequence": pd.Series(hits.sequence, dtype=str)}), database)
    is_decoy = known["is_decoy"].to_numpy()
    sure = np.flatnonzero((decoy_q_values(hits.score, is_decoy, 0) <= _SURE_Q) & ~is_decoy)
    if len(sure) >= measuring.FEWEST_MATCHES:
        return measuring.measured_tolerances(hits, sure, strong)
    _LOG.warning(
        "A first search identified too few spectra to show their mass errors, so wide tolerances "
        "are used. To narrow them, set search.precursor_ppm and search.fragment_ppm."
    )
    return wide
