"""Extracts the truth from reference runs."""

from pathlib import Path

from warpdiff.binning.overview import Overview
from warpdiff.errors import InputError
from warpdiff.evaluate.truth import vote
from warpdiff.formats.store import load
from warpdiff.formats.table_writer import write_table
from warpdiff.runs import BinnedRun, Run
from warpdiff.steps._loading import Settings


def run(references: list[Path], overview: Path, truth: Path, settings: Settings) -> None:
    grid = load(overview, Overview).grid
    runs = [BinnedRun(load(path, Run), grid) for path in references]
    mz, strength = vote(runs, settings["threshold"], settings["votes"], settings["tolerance"])
    if len(mz) == 0:
        raise InputError(
            f"{truth}: the reference runs agree on no peak. "
            "Lower reference.threshold or reference.votes."
        )
    write_table(truth, {"mz": mz, "up_in": [settings["up_in"]] * len(mz), "strength": strength})
