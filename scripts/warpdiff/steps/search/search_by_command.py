"""Searches some runs with the user's own engine."""

import logging
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from warpdiff.errors import InputError
from warpdiff.formats.command import failure, run_command
from warpdiff.formats.fasta import write_fasta
from warpdiff.formats.identifications.match import Match
from warpdiff.formats.identifications.reader import read_identifications
from warpdiff.formats.store import save
from warpdiff.proteins.search.hits import Hits
from warpdiff.steps.search._database import loaded_database

_LOG = logging.getLogger(__name__)


def run(
    raw: list[Path],
    fasta: list[Path],
    hits: Path,
    names: list[str],
    command: list[str],
    adds_contaminants: bool,
    time_unit: str,
    threads: int,
) -> None:
    """The command gets the database with its decoys, and is run once for each ``raw`` file."""
    hits.parent.mkdir(parents=True, exist_ok=True)
    parts = []
    with tempfile.TemporaryDirectory(prefix=".", dir=hits.parent.absolute()) as scratch:
        database = Path(scratch, "database.fasta")
        write_fasta(database, loaded_database(fasta, adds_contaminants))
        for k, path in enumerate(raw):
            folder = Path(scratch, str(k))
            folder.mkdir()
            values = {"input": path.absolute(), "fasta": database, "threads": threads}
            values |= {"folder": folder, "output": folder / "matches"}
            texts = {name: str(value) for name, value in values.items()}
            said = run_command(command, texts, path, "search.command")
            _LOG.info("%s", said)
            try:
                matches = pd.DataFrame(_matches_in(folder, time_unit))
                parts.append(matches.assign(run=k, score=_score(matches)))
            except InputError as error:
                raise failure(path, command, f"left no result to read: {error}", said) from None
    save(hits, _hits(pd.concat(parts), names))


def _matches_in(folder: Path, time_unit: str) -> list[Match]:
    """Return the matches of the largest file that has any, as engines also leave other files."""
    files = [path for path in sorted(folder.rglob("*")) if path.is_file()]
    problems = []
    for path in sorted(files, key=lambda path: -path.stat().st_size):
        try:
            return read_identifications(path, time_unit)
        except InputError as error:
            problems.append(str(error).replace(f"{folder}/", "").rstrip("."))
    raise InputError(problems[0] if problems else "its folder is empty")


def _score(matches: pd.DataFrame) -> pd.Series:
    """Return a score that is higher for better matches, and can be compared between runs."""
    for name in ("error_probability", "expectation", "q_value"):
        if matches[name].notna().any():
            return -np.log10(matches[name].clip(lower=1e-300))
    if matches["ranking"].isna().all():
        raise InputError("its matches have no score")
    return -matches["ranking"]


def _hits(matches: pd.DataFrame, names: Sequence[str]) -> Hits:
    matches = matches[np.isfinite(matches["score"]) & (matches["sequence"] != "")]
    count = len(matches)
    return Hits(
        samples=list(names),
        run=matches["run"].to_numpy(np.int64),
        spectrum=[""] * count,
        number=np.full(count, -1),
        rt=matches["rt"].to_numpy(float),
        charge=matches["charge"].fillna(0).to_numpy(np.int64),
        mz=matches["mz"].to_numpy(float),
        peptide=matches["peptide"].tolist(),
        sequence=matches["sequence"].tolist(),
        score=matches["score"].to_numpy(float),
        error_ppm=np.full(count, np.nan),
        evidence=np.zeros((count, 0)),
    )
