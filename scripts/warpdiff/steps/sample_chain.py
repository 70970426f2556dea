"""Runs one chain of the HB-CPM."""

from pathlib import Path

from warpdiff.align.channels import Channels
from warpdiff.align.cpm.bayes import sample_chain
from warpdiff.formats.store import load, save
from warpdiff.steps._aligning import task_for
from warpdiff.steps._loading import Settings
from warpdiff.warp import Alignment


def run(channels: Path, start: Path, draws: Path, settings: Settings) -> None:
    study, warps = load(channels, Channels), load(start, Alignment).warps
    runs, task = [study.runs[k] for k in study.guides], task_for(study, study.guides, settings, 1)
    save(draws, sample_chain(runs, [warps[k] for k in study.guides], task, int(settings["part"])))
