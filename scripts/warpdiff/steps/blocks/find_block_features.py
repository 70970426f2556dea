"""Finds the compounds in one block of runs that the study's features lack."""

from pathlib import Path

from warpdiff.features.additions import find_additions
from warpdiff.features.scales import Scales
from warpdiff.formats.store import load, save
from warpdiff.signal.filter_choice import Smoothing
from warpdiff.steps.blocks._block import Known
from warpdiff.steps.common.loading import without_areas


def run(
    runs: list[Path],
    known: Known,
    known_areas: Path,
    smoothing: Path,
    aligned: Path,
    additions: Path,
    names: list[str],
    tested: list[int],
    refine_traces: bool,
    forms: list[str] | None,
    threads: int,
) -> None:
    """Write what the named runs add. ``tested`` numbers those of them that count."""
    scales = Scales(known.aligned(runs, aligned, names), load(smoothing, Smoothing).length)
    study = without_areas(known_areas)
    save(additions, find_additions(study, scales, tested, refine_traces, forms, threads))
