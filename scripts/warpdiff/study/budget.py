"""The memory and time to ask a cluster for, from the size of a job's inputs."""

import os
from collections.abc import Iterable
from typing import NamedTuple

_GZIP_FACTOR = 4
_SHORT_GB = 0.15
_MOST_THREADS = 8


class Cost(NamedTuple):
    """Megabytes and minutes: a fixed part, and a part for each gigabyte of input."""

    mb: int = 500
    mb_per_gb: float = 0
    minutes: int = 5
    minutes_per_gb: float = 1


_COSTS = {
    "read_run": Cost(300, 2500, minutes_per_gb=2),
    "survey_runs": Cost(500, 20),
    "choose_channels": Cost(500, 50),
    "align_class": Cost(900, 6000, minutes=10, minutes_per_gb=120),
    "merge_classes": Cost(900, 6000, minutes=10, minutes_per_gb=120),
    "sample_chain": Cost(900, 12_000, minutes=15, minutes_per_gb=1000),
    "merge_chains": Cost(600, 2500),
    "summarise_posterior": Cost(600, 4000),
    "analyse_shapes": Cost(900, minutes=20),
    "assess_alignment": Cost(600, 2500, minutes_per_gb=10),
    "read_identifications": Cost(600, 4000, minutes_per_gb=10),
    "align_peptides": Cost(700, 50, minutes=15),
    "match_peaks": Cost(700, 5000, minutes=30, minutes_per_gb=300),
    "test_proteins": Cost(600, 8000),
    "estimate_abundance": Cost(800, 5000),
    "choose_smoothing": Cost(700, 20),
    "find_features": Cost(900, 20, minutes=10, minutes_per_gb=3),
    "measure_features": Cost(1200, 30, minutes=10, minutes_per_gb=2),
    "export_features": Cost(600, 20_000),
    "spatial_test": Cost(900, 40, minutes=10, minutes_per_gb=3),
    "rank_candidates": Cost(1200, 40),
    "check_difficulty": Cost(700, 40),
    "extract_truth": Cost(600, 200),
    "plot_analysis": Cost(900, 60),
    "simulate_run": Cost(600, minutes=10),
    "download_run": Cost(200, minutes=60),
}


def _gigabytes(files: Iterable[str]) -> float:
    sizes = (
        os.path.getsize(file) * (_GZIP_FACTOR if file.endswith(".gz") else 1)
        for file in map(str, files)
        if os.path.isfile(file)
    )
    return sum(sizes) / 1e9


def threads(step: str, files: Iterable[str], cores: int, alongside: int = 1) -> int:
    """Starting up takes one core, so short jobs get one and run side by side.

    ``alongside`` is the number of jobs of this step that are ready at the same time.
    """
    if (
        step not in ("align_class", "merge_classes", "analyse_shapes")
        and _gigabytes(files) < _SHORT_GB
    ):
        return 1
    return min(max(cores // alongside, 1), _MOST_THREADS)


def memory_mb(step: str, files: Iterable[str], attempt: int) -> int:
    """Each retry doubles it."""
    cost = _COSTS.get(step, Cost())
    return int((cost.mb + cost.mb_per_gb * _gigabytes(files)) * 2 ** (attempt - 1))


def runtime_minutes(step: str, files: Iterable[str], attempt: int) -> int:
    cost = _COSTS.get(step, Cost())
    return int((cost.minutes + cost.minutes_per_gb * _gigabytes(files)) * 2 ** (attempt - 1))
