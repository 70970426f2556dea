"""Groups the regions into compounds, and measures each in every run."""

import logging
from pathlib import Path

from warpdiff.detect.features.quantify import quantify
from warpdiff.detect.features.table import Features
from warpdiff.formats.store import load, save
from warpdiff.steps._loading import Settings
from warpdiff.steps._scales import time_scales

_LOG = logging.getLogger(__name__)


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    smoothing: Path,
    regions: list[Path],
    quantities: Path,
    settings: Settings,
    threads: int,
) -> None:
    found = quantify(
        Features.join([load(path, Features) for path in regions]),
        time_scales(runs, overview, warps, smoothing),
        settings["tested_runs"],
        settings["normalise"],
        settings["refine_traces"],
        threads,
    )
    _LOG.info("%d features of %d compounds", len(found.features), len({*found.compounds.compound}))
    save(quantities, found)
