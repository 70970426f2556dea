"""Reads and writes protein databases in the FASTA format."""

import io
import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.atomic import write_text
from warpdiff.formats.compressed import open_plain
from warpdiff.formats.tables.reader import reading_errors
from warpdiff.formats.tables.text import encoding_of
from warpdiff.model.protein import Protein

_LOG = logging.getLogger(__name__)
_NOT_A_RESIDUE = re.compile(r"[^A-Z*]")
_LAYOUT = re.compile(r"[\s\d-]")
# The headers of UniProt, Ensembl, NCBI and MaxQuant's contaminants name a gene in these ways.
_GENE = re.compile(r"\b(?:GN=|gene_symbol[:=]|gene=)([^\s\]]+)", re.IGNORECASE)
_FIRST_TAG = re.compile(r"(?:^|\s)(?:- )?(?:OS|OX|GN|PE|SV)=")
_NUCLEOTIDES = 0.95  # No protein database has such a share of A, C, G, T and N.
_COMPLETE = 'A FASTA file has a line that starts with ">" for each protein, and then its sequence.'


def read_fasta(paths: Sequence[Path]) -> list[Protein]:
    """Return the proteins of all files, each name once, with sequences in capitals."""
    by_name: dict[str, Protein] = {}
    for path in paths:
        entries = list(_entries(path))
        _check(path, entries)
        for line, protein in entries:
            if not protein.sequence:
                _LOG.warning(
                    '%s, line %d: "%s" has no sequence, and is left out. Check that the file is '
                    "whole.",
                    *(path, line, protein.name),
                )
            elif by_name.setdefault(protein.name, protein).sequence != protein.sequence:
                raise InputError(
                    f'{path}, line {line}: two different proteins are named "{protein.name}". '
                    "Start each header with a word of its own."
                )
    return list(by_name.values())


def check_start(path: Path) -> None:
    """Refuse a file whose first protein is unsound, without reading the rest."""
    _check(path, [entry for entry, _ in zip(_entries(path), range(100), strict=False)])


def write_fasta(path: Path, proteins: Iterable[Protein]) -> None:
    """Write the proteins' names and sequences."""
    write_text(path, "".join(f">{each.name}\n{each.sequence}\n" for each in proteins))


def _entries(path: Path) -> Iterator[tuple[int, Protein]]:
    """Yield each protein with the number of its header's line."""
    header = None
    start = 0
    parts: list[str] = []
    for number, line in _lines(path):
        if line.startswith(">"):
            if header is not None:
                yield start, _protein(header, "".join(parts), f"{path}, line {start}")
            header = line[1:]
            start = number
            parts = []
        elif header is None:
            raise InputError(f"{path}, line {number}: this is no FASTA header. {_COMPLETE}")
        else:
            parts.append(_residues(line, f"{path}, line {number}"))
    if header is not None:
        yield start, _protein(header, "".join(parts), f"{path}, line {start}")


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines that are neither blank nor comments."""
    with reading_errors(path), open_plain(path) as file:
        head = file.read(4096)
        file.seek(0)
        # Only descriptions can hold other letters than ASCII's, so no code page need be guessed.
        encoding = encoding_of(path, head) if b"\0" in head else "utf-8-sig"
        for number, line in enumerate(io.TextIOWrapper(file, encoding, "replace"), 1):
            text = line.strip()
            if text and text[0] not in ";#":
                yield number, text


def _residues(line: str, place: str) -> str:
    residues = line.upper()
    if _NOT_A_RESIDUE.search(residues):
        residues = _LAYOUT.sub("", residues)
    if odd := _NOT_A_RESIDUE.search(residues):
        cure = "A header must start a new line." if odd[0] == ">" else _COMPLETE
        raise InputError(f"{place}: {odd[0]!r} is no amino acid. {cure}")
    return residues


def _protein(header: str, sequence: str, place: str) -> Protein:
    words = header.split(maxsplit=1)
    if not words:
        raise InputError(f"{place}: the header has no name.")
    rest = "".join(words[1:])
    gene = _GENE.search(rest)
    description = _FIRST_TAG.split(rest, maxsplit=1)[0].strip()
    # Semicolons part the members of a protein group.
    name = words[0].replace(";", ",")
    return Protein(name, sequence.rstrip("*"), gene[1] if gene else "", description)


def _check(path: Path, entries: Sequence[tuple[int, Protein]]) -> None:
    letters = "".join(protein.sequence for _, protein in entries[:1000])
    if not letters:
        raise InputError(f"{path}: it holds no protein sequence. {_COMPLETE}")
    if sum(map(letters.count, "ACGTUN")) > _NUCLEOTIDES * len(letters):
        raise InputError(
            f"{path}: its sequences are DNA or RNA. Give amino acids, such as a UniProt proteome."
        )
