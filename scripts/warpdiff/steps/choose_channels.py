"""Reduces the runs to their alignment channels."""

import logging
from pathlib import Path

from warpdiff.align.channels import band_channels, chromatogram_channels, informative_channels
from warpdiff.formats.store import save
from warpdiff.steps._loading import Settings, binned_runs

_LOG = logging.getLogger(__name__)


def run(runs: list[Path], overview: Path, channels: Path, settings: Settings) -> None:
    binned, survey = binned_runs(runs, overview)
    given = (binned, survey.scales, settings["ordinary"])
    if survey.channels:
        found = chromatogram_channels(*given, settings["count"], survey.peak_width)
    elif settings["kind"] == "bands":
        found = band_channels(*given, settings["count"], survey.peak_width)
    else:
        found = informative_channels(*given, survey.ions, settings["count"], survey.peak_width)
    _LOG.info("%d channels", len(found.mz))
    for k in sorted(set(settings["ordinary"]) - set(found.guides)):
        _LOG.warning(
            'Run "%s" shares few ions with the others, so it does not steer the alignment.',
            settings["names"][k],
        )
    save(channels, found)
