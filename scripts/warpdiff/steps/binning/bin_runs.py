"""Chooses the bins and measures the study."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from warpdiff.binning import overview as measuring
from warpdiff.binning.belonging import check_belonging
from warpdiff.binning.chromatograms import CHANNEL_GRID
from warpdiff.binning.resolution import choose_grid
from warpdiff.formats.store import save
from warpdiff.model.runs import Run
from warpdiff.steps.common.loading import runs_of_type, stored_runs

_LOG = logging.getLogger(__name__)


def run(
    runs: list[Path],
    overview: Path,
    names: list[str],
    types: list[str],
    width: float | None,
    ppm: float | None,
    peak_width: float | None,
    threads: int = 1,
) -> None:
    loaded = list(stored_runs(runs, names))
    samples, blanks = runs_of_type(types, "sample"), runs_of_type(types, "blank")
    ordinary = [loaded[k] for k in samples]
    check_belonging(loaded, names)
    grid = CHANNEL_GRID if loaded[0].channels else choose_grid(ordinary, width, ppm)
    survey = measuring.overview(loaded, grid, samples, blanks, peak_width, threads)
    mode = "profile data, centroided" if any(run.profile for run in ordinary) else "centroid data"
    kind = "chromatograms" if survey.channels else f"{mode}; bins of {grid}"
    _LOG.info("%s; peaks %.3g s wide", kind, survey.peak_width)
    if survey.limits:
        _LOG.warning(
            "The runs differ in m/z range. Only %.1f to %.1f, which all cover, is used. "
            "To test the rest, take the narrower runs out of the sheet.",
            *survey.limits,
        )
    _warn_of_corrections(loaded, names)
    save(overview, replace(survey, names=names))


def _warn_of_corrections(runs: Sequence[Run], names: Sequence[str]) -> None:
    """Say once for the whole study what was changed in the runs as they were read."""
    if windows := [run.windows for run in runs if run.windows > 1]:
        _LOG.warning(
            "In %d of %d runs, the scans of up to %d m/z windows take turns. Each cycle was "
            "stitched into one spectrum. To read one window alone, set binning.scan_range.",
            len(windows),
            len(runs),
            max(windows),
        )
    shifts = [abs(run.saturation_ppm) for run in runs]
    if any(shifts):
        _LOG.warning(
            "In %d of %d runs, the m/z of the highest peaks moves with their intensity, by up to "
            '%.0f ppm in "%s". That was corrected. The detector probably saturates, so their fold '
            "changes may be too small. To measure those, inject less.",
            sum(map(bool, shifts)),
            len(runs),
            max(shifts),
            names[shifts.index(max(shifts))],
        )
