"""Loads what several steps need."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from warpdiff.binning.overview import Overview
from warpdiff.formats.store import load
from warpdiff.runs import BinnedRun, Run

Settings = dict[str, Any]


def binned_runs(runs: Sequence[Path], overview: Path) -> tuple[list[BinnedRun], Overview]:
    survey = load(overview, Overview)
    return survey.binned([load(path, Run) for path in runs]), survey
