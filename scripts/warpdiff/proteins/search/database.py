"""The proteins that are searched: the user's, the contaminants, and a decoy of each."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from warpdiff.model.arrays import Ints
from warpdiff.model.protein import (
    CONTAMINANT_PREFIX,
    DECOY_MARK,
    DECOY_PREFIX,
    Protein,
    identifiers,
)

COMMON_CONTAMINANTS = Path(__file__).with_name("contaminants.fasta")
_PREFIX = 7  # Peptides are looked up by so many of their first residues.
_AT_ONCE = 1 << 22  # residues


def search_database(proteins: Sequence[Protein], contaminants: Sequence[Protein]) -> list[Protein]:
    """Return the targets, followed by their reversed sequences as decoys.

    Any decoys among the ``proteins`` are replaced. A contaminant is added, with a mark on its name,
    unless the ``proteins`` have its sequence or accession: it may then be what the study is about.
    """
    targets = [each for each in proteins if not DECOY_MARK.search(each.name)]
    known = {each.sequence for each in targets}
    known.update(part for each in targets for part in identifiers(each.name))
    targets += [
        each._replace(name=CONTAMINANT_PREFIX + each.name)
        for each in contaminants
        if known.isdisjoint([each.sequence, *identifiers(each.name)])
    ]
    return targets + [Protein(DECOY_PREFIX + each.name, each.sequence[::-1]) for each in targets]


def proteins_holding(peptides: Sequence[str], proteins: Sequence[Protein]) -> list[list[str]]:
    """Return the names of the proteins that contain each peptide's bare sequence.

    Leucine and isoleucine have one mass, and so count as one residue.
    """
    text = "\n".join(each.sequence for each in proteins).replace("I", "L")
    ends = np.cumsum([len(each.sequence) + 1 for each in proteins])
    sought = [peptide.replace("I", "L") for peptide in peptides]
    by_prefix: dict[str, list[int]] = {}
    for number, peptide in enumerate(sought):
        by_prefix.setdefault(peptide[:_PREFIX], []).append(number)
    found: list[dict[str, None]] = [{} for _ in peptides]
    for length in {len(prefix) for prefix in by_prefix} - {0}:
        starts = _occurrences([prefix for prefix in by_prefix if len(prefix) == length], text)
        rows = ends.searchsorted(starts, "right")
        for start, row in zip(starts.tolist(), rows.tolist(), strict=True):
            for number in by_prefix[text[start : start + length]]:
                if text.startswith(sought[number], start):
                    found[number][proteins[row].name] = None
    return [list(names) for names in found]


def _occurrences(words: Sequence[str], text: str) -> Ints:
    """Return where in ``text`` any of the equally long ``words`` start."""
    length = len(words[0])
    wanted = np.sort(_codes("".join(words), length)[::length])
    parts = [np.zeros(0, np.int64)]
    for first in range(0, len(text), _AT_ONCE):
        codes = _codes(text[first : first + _AT_ONCE + length - 1], length)
        nearest = wanted[wanted.searchsorted(codes).clip(max=len(wanted) - 1)]
        parts.append(first + np.flatnonzero(nearest == codes))
    return np.concatenate(parts)


def _codes(text: str, length: int) -> Ints:
    """Return each stretch of ``length`` letters as one number."""
    letters = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    codes = np.zeros(max(len(letters) - length + 1, 0), np.int64)
    for place in range(length):
        codes = (codes << 8) | letters[place : place + len(codes)]
    return codes
