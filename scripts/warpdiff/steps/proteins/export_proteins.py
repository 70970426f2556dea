"""Writes the proteins, their peptides and their spectra as mzTab."""

from pathlib import Path

from warpdiff.formats.store import load
from warpdiff.proteins.protein_study import ProteinStudy
from warpdiff.results.exports.exported import ExportedRun
from warpdiff.results.exports.protein_mztab import Experiment, write_protein_mztab
from warpdiff.results.listing import Listing


def run(
    study: Path,
    spectra: Path | None,
    fasta: list[Path],
    sources: list[Path],
    mztab: Path,
    runs: list[ExportedRun],
    samples_by_part: list[list[int]],
    names: list[str],
    classes: list[str],
    modifications: list[list[str]],
) -> None:
    """``runs`` are those of all fractions. Only our own search has ``modifications``.

    A run without a file of its own has the first of the ``sources`` as its location.
    """
    experiment = Experiment(
        runs=[run._replace(path=run.path or str(sources[0])) for run in runs],
        sample_of_run=[sample for part in samples_by_part for sample in part],
        samples=names,
        classes=classes,
        database=fasta[0].name if fasta else "",
        modifications=modifications,
    )
    listed = load(spectra, Listing) if spectra else None
    write_protein_mztab(mztab, load(study, ProteinStudy), listed, experiment)
