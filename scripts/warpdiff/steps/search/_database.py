"""Loads the proteins that a study searches."""

from collections.abc import Sequence
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.fasta import read_fasta
from warpdiff.model.protein import DECOY_PREFIX, Protein
from warpdiff.proteins.search.database import COMMON_CONTAMINANTS, search_database


def loaded_database(fasta: Sequence[Path], adds_contaminants: bool) -> list[Protein]:
    """Return the proteins of the ``fasta`` files, any common contaminants, and all decoys."""
    proteins = read_fasta(fasta)
    if not search_database(proteins, []):
        raise InputError(
            f"{fasta[0]}: every protein is named as a decoy is, such as {DECOY_PREFIX}. Give the "
            "target proteins; decoys are made from them."
        )
    return search_database(proteins, read_fasta([COMMON_CONTAMINANTS] * adds_contaminants))
