"""Tells from a folder of runs whether a new study can search for proteins."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.fasta import check_start
from warpdiff.formats.raw.reader import first_fragment_scan
from warpdiff.study.extras import check_search_engine

_FASTA = re.compile(r"[^.].*\.(fasta|fas|faa|fa)(\.gz)?", re.IGNORECASE)
_SCANS = 5000  # A run may record for many minutes before anything is worth fragmenting.


def database_and_advice(
    runs: Sequence[Path], types: Sequence[str], folder: Path, into: Path
) -> tuple[list[Path], list[str]]:
    """Return the FASTA files to search, if the runs are DDA, and what to tell the user.

    They are sought in the runs' ``folder`` and below it, or else in the study's, ``into``.
    """
    files = _fasta_files(folder.rglob("*")) or _fasta_files(into.iterdir())
    names = " and ".join(path.name for path in files)
    try:
        scan = first_fragment_scan(runs[types.index("sample")], _SCANS)
    except InputError:
        return [], []  # The job that reads the run will name the fault.
    if scan is None:
        return [], [f"{names} is not used, as the runs have no MS2 spectra."] * bool(files)
    if not scan.precursor:
        return [], [
            "The runs are DIA, which cannot be searched here. For proteins, give DIA-NN's report "
            "as identifications."
        ]
    if not files:
        return [], [
            "The runs have MS2 spectra. If they are of peptides, set fasta to get proteins."
        ]
    advice = [f"The MS2 spectra will be searched against {names}. Check the section search."]
    try:
        for path in files:
            check_start(path)
        check_search_engine()
    except InputError as error:
        advice.append(str(error))
    return files, advice


def _fasta_files(paths: Iterable[Path]) -> list[Path]:
    return sorted(path for path in paths if _FASTA.fullmatch(path.name) and path.is_file())
