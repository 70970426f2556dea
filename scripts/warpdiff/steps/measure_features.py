"""Groups the regions into compounds, and measures each in every run."""

import logging
from pathlib import Path

from warpdiff.detect.features.quantify import quantify
from warpdiff.detect.features.table import Features
from warpdiff.formats.store import load, save
from warpdiff.steps._scales import time_scales

_LOG = logging.getLogger(__name__)


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    smoothing: Path,
    regions: list[Path],
    quantities: Path,
    tested_runs: list[int],
    normalise: bool,
    refine_traces: bool,
    forms: list[str] | None,
    threads: int,
) -> None:
    found = quantify(
        Features.join([load(path, Features) for path in regions]),
        time_scales(runs, overview, warps, smoothing),
        tested_runs,
        normalise,
        refine_traces,
        threads,
        forms,
    )
    _LOG.info("%d features of %d compounds", len(found.features), len({*found.compounds.compound}))
    save(quantities, found)
