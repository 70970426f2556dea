"""How large files are, or will be."""

import functools
import os

_GZIP_FACTOR = 4
STORED_SHARE = 0.6  # A run's stored signal takes this share of its mzML's bytes.
_BYTES_PER_FEATURE = 300  # A run stores so much signal for each feature of its study,
_MOST_FEATURES = 100_000  # and a larger run mostly has more scans and more noise.


def unpacked_bytes(path: str) -> float:
    """Return the size of a file or a folder of files, or zero if it does not exist yet."""
    if os.path.isdir(path):
        return sum(unpacked_bytes(entry.path) for entry in os.scandir(path))
    size = os.path.getsize(path) if os.path.isfile(path) else 0
    return size * (_GZIP_FACTOR if path.endswith(".gz") else 1)


@functools.cache
def stored_run_bytes(folder: str) -> float:
    """Return the mean size of the runs in an existing folder that ``read_runs`` wrote."""
    sizes = [entry.stat().st_size for entry in os.scandir(folder) if entry.name.endswith(".npz")]
    return sum(sizes) / max(len(sizes), 1)


def likely_table_bytes(run_bytes: float, runs: int) -> float:
    """Return a forecast of the table of areas, for so many runs that each store so many bytes."""
    return 4 * runs * min(run_bytes / _BYTES_PER_FEATURE, _MOST_FEATURES)
