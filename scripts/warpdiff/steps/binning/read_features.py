"""Reads a feature table, in place of all the steps that lead from raw runs to areas."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from warpdiff.binning.overview import Overview
from warpdiff.features.imported import imported
from warpdiff.formats.features.reader import read_features
from warpdiff.formats.raw.scan_kinds import POLARITY
from warpdiff.formats.raw.time_stamp import start_time
from warpdiff.formats.store import save
from warpdiff.model.feature_table import FeatureTable
from warpdiff.model.runs import MzGrid

_LOG = logging.getLogger(__name__)
_HIGH_RESOLUTION = MzGrid(10, relative=True)
_UNIT_RESOLUTION = MzGrid(0.5, relative=False)
_PEAK_WIDTH = 10.0  # seconds; a table without the bounds of its peaks is taken to have these.


def run(
    table: Path,
    raw: list[Path],
    measured: Path,
    overview: Path,
    samples: list[list[str]],
    columns: list[str],
    scale: str | None,
    polarity: str | None,
    peak_width: float | None,
    keep_contaminants: bool,
) -> None:
    """Each of the ``samples`` has its name first. The ``raw`` runs give only their time stamps."""
    found = read_features(table, samples, columns, scale, keep_contaminants)
    origin = replace(
        found.origin,
        polarity=POLARITY.get(polarity or "", found.origin.polarity),
        started=[start_time(path) for path in raw],
        totals=found.areas.sum(axis=0, where=np.isfinite(found.areas)).tolist(),
    )
    remarks = " ".join(origin.remarks)
    _LOG.info("%s: %d rows, in the layout of %s. %s", table, len(found.mz), origin.kind, remarks)
    for text in origin.warnings:
        _LOG.warning("%s", text)
    save(measured, imported(replace(found, origin=origin)))
    save(overview, _overview(found, [names[0] for names in samples], peak_width))


def _overview(table: FeatureTable, names: list[str], peak_width: float | None) -> Overview:
    """Return the tolerances in m/z and time that later steps take from the runs."""
    mz = table.mz[np.isfinite(table.mz)]
    is_coarse = len(mz) > 0 and np.allclose(mz, mz.round(2), rtol=0, atol=1e-9)
    lengths = table.rt_end - table.rt_start
    # A peak is about twice as wide at its base as at half its height.
    width = np.median(lengths[lengths > 0]) / 2 if (lengths > 0).any() else _PEAK_WIDTH
    return Overview(
        grid=_UNIT_RESOLUTION if is_coarse else _HIGH_RESOLUTION,
        ions=np.zeros(0),
        peak_width=peak_width or float(width),
        scales=np.ones(len(names)),
        calibration=np.ones(len(names)),
        blanks=[],
        limits=None,
        channels=[],
        names=names,
    )
