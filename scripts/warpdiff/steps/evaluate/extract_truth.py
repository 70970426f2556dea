"""Extracts the truth from reference runs."""

from pathlib import Path

from warpdiff.binning.overview import Overview
from warpdiff.errors import InputError
from warpdiff.evaluate.reference_peaks import vote
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.runs import BinnedRun
from warpdiff.steps.common.loading import stored_runs


def run(
    runs: list[Path],
    overview: Path,
    truth: Path,
    names: list[str],
    up_in: str | None,
    threshold: float,
    votes: float,
    mz_tolerance: float,
) -> None:
    grid = load(overview, Overview).grid
    references = [BinnedRun(run, grid) for run in stored_runs(runs, names)]
    mz, strength = vote(references, threshold, votes, mz_tolerance)
    if len(mz) == 0:
        raise InputError(
            f"{truth}: the reference runs agree on no peak. "
            "Lower reference.threshold or reference.votes."
        )
    write_table(truth, {"mz": mz, "up_in": [up_in] * len(mz), "strength": strength})
