"""Searches the MS2 spectra of some runs."""

from pathlib import Path

from warpdiff.formats.store import load, save
from warpdiff.proteins.search.engine import search
from warpdiff.proteins.search.hits import Digestion, Tolerances
from warpdiff.steps.common.loading import stored_fragments
from warpdiff.steps.search._database import loaded_database
from warpdiff.study.extras import check_search_engine


def run(
    runs: list[Path],
    fasta: list[Path],
    tolerances: Path,
    hits: Path,
    names: list[str],
    digestion: Digestion,
    adds_contaminants: bool,
    threads: int,
) -> None:
    """The runs are searched together, as indexing the database takes longer than a small run."""
    check_search_engine()
    stored = zip(names, stored_fragments(runs, names), strict=True)
    spectra = {name: own for name, own in stored if own is not None}
    database = loaded_database(fasta, adds_contaminants)
    save(hits, search(spectra, database, digestion, load(tolerances, Tolerances), threads))
