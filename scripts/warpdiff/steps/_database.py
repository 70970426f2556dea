"""Loads the proteins that a study searches."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.fasta import read_fasta
from warpdiff.protein import DECOY_PREFIX, Protein
from warpdiff.proteins.search.database import COMMON_CONTAMINANTS, search_database
from warpdiff.study.extras import INSTALL_SEARCH


def loaded_database(fasta: Sequence[Path], adds_contaminants: bool) -> list[Protein]:
    """Return the proteins of the ``fasta`` files, any common contaminants, and all decoys."""
    proteins = read_fasta(fasta)
    if not search_database(proteins, []):
        raise InputError(
            f"{fasta[0]}: every protein is named as a decoy is, such as {DECOY_PREFIX}. Give the "
            "target proteins; decoys are made from them."
        )
    return search_database(proteins, read_fasta([COMMON_CONTAMINANTS] * adds_contaminants))


def check_engine() -> None:
    """Refuse to go on unless the search engine is installed."""
    if find_spec("pyopenms") is None:
        raise InputError(f"{INSTALL_SEARCH} Or set search.command, or identifications.")
