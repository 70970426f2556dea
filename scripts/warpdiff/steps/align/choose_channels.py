"""Reduces the runs to their alignment channels."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from warpdiff.align.channels import band_channels, chromatogram_channels, informative_channels
from warpdiff.formats.store import save
from warpdiff.model.traces import Traces
from warpdiff.runtime.parallel import stream_processes
from warpdiff.runtime.progress import progress
from warpdiff.steps.common.loading import binned_runs, runs_of_type, stored_traces

_LOG = logging.getLogger(__name__)


def run(
    runs: list[Path],
    overview: Path,
    channels: Path,
    types: list[str],
    channel_type: str,
    channel_count: int,
    threads: int,
) -> None:
    """Writes a file for each run into the folder ``channels``."""

    def keep(traces: Sequence[Traces]) -> Sequence[Traces]:
        numbers = range(len(traces))
        saved = stream_processes(
            lambda k: save(channels / f"run_{k}.npz", traces[k]), numbers, threads
        )
        for _ in zip(progress(numbers, "extracting channels"), saved, strict=True):
            pass
        return stored_traces(channels)

    (binned, survey), samples = binned_runs(runs, overview), runs_of_type(types, "sample")
    given = (binned, survey.scales, samples)
    if survey.channels:
        found = chromatogram_channels(*given, channel_count, survey.peak_width, keep)
    elif channel_type == "bands":
        found = band_channels(*given, channel_count, survey.peak_width, keep)
    else:
        found = informative_channels(*given, survey.ions, channel_count, survey.peak_width, keep)
    _LOG.info("%d channels", len(found.mz))
    for k in sorted(set(samples) - set(found.guides)):
        _LOG.warning(
            'Run "%s" shares few ions with the others, so it does not steer the alignment. '
            "If it is a blank or a failed injection, give it that type or remove its row.",
            survey.names[k],
        )
    save(channels / "channels.npz", replace(found, runs=[]))
