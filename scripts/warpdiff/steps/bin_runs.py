"""Chooses the bins and measures the study."""

import logging
from dataclasses import replace
from pathlib import Path

from warpdiff.binning import overview as measuring
from warpdiff.binning.chromatograms import CHANNEL_GRID
from warpdiff.binning.resolution import choose_grid
from warpdiff.errors import InputError
from warpdiff.formats.store import save
from warpdiff.runs import Run
from warpdiff.steps._loading import runs_of_type, stored_runs

_LOG = logging.getLogger(__name__)


def run(
    runs: list[Path],
    overview: Path,
    names: list[str],
    types: list[str],
    width: float | None,
    ppm: float | None,
    peak_width: float | None,
) -> None:
    loaded = stored_runs(runs, names)
    samples, blanks = runs_of_type(types, "sample"), runs_of_type(types, "blank")
    ordinary = [loaded[k] for k in samples]
    _check_alike(loaded, names)
    grid = CHANNEL_GRID if loaded[0].channels else choose_grid(ordinary, width, ppm)
    survey = measuring.overview(loaded, grid, samples, blanks, peak_width)
    mode = "profile data, centroided" if any(run.profile for run in ordinary) else "centroid data"
    kind = "chromatograms" if survey.channels else f"{mode}; bins of {grid}"
    _LOG.info("%s; peaks %.3g s wide", kind, survey.peak_width)
    if survey.limits:
        _LOG.warning(
            "The runs differ in m/z range. Only %.1f to %.1f, which all cover, is used.",
            *survey.limits,
        )
    save(overview, replace(survey, names=names))


def _check_alike(runs: list[Run], names: list[str]) -> None:
    """A single channel may have any name, as each run may be a column of one table."""
    kinds = [run.channels if len(run.channels) != 1 else ["one channel"] for run in runs]
    for name, kind in zip(names, kinds, strict=True):
        if kind != kinds[0]:
            shown = [", ".join(each[:6]) or "mass spectra" for each in (kinds[0], kind)]
            raise InputError(
                f'Run "{names[0]}" has {shown[0]}, but "{name}" has {shown[1]}. All must be alike.'
            )
