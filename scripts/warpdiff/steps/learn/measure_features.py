"""Learns the compounds from the seeds, and fits them to every run."""

import logging
from pathlib import Path

from warpdiff.features.quantify import quantify
from warpdiff.features.table import Features
from warpdiff.formats.store import load, save
from warpdiff.steps.learn._scales import time_scales

_LOG = logging.getLogger(__name__)


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    smoothing: Path,
    regions: list[Path],
    measured: Path,
    tested_runs: list[int],
    refine_traces: bool,
    forms: list[str] | None,
    threads: int,
) -> None:
    scales = time_scales(runs, overview, warps, smoothing)
    parts = (load(path, Features) for path in regions)
    study = quantify(parts, scales, tested_runs, refine_traces, threads, forms)
    compound = study.compounds.compound
    _LOG.info("%d features of %d compounds", len(compound), len({*compound}))
    save(measured, study)
