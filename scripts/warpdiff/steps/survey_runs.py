"""Chooses the bins and measures the study."""

import logging
from pathlib import Path

from warpdiff.binning import overview as measuring
from warpdiff.binning.resolution import choose_grid
from warpdiff.formats.store import load, save
from warpdiff.runs import Run
from warpdiff.steps._loading import Settings

_LOG = logging.getLogger(__name__)


def run(runs: list[Path], overview: Path, settings: Settings) -> None:
    loaded = [load(path, Run) for path in runs]
    ordinary = [loaded[k] for k in settings["ordinary"]]
    grid = choose_grid(ordinary, settings["width"], settings["ppm"])
    survey = measuring.overview(
        loaded, grid, settings["ordinary"], settings["blanks"], settings["peak_width"]
    )
    mode = "profile data, centroided" if any(run.profile for run in ordinary) else "centroid data"
    _LOG.info("%s; bins of %s; peaks %.3g s wide", mode, grid, survey.peak_width)
    save(overview, survey)
