"""The memory and time that a rule asks a cluster for, from the size of a job's inputs."""

import os
from collections.abc import Callable, Iterable
from typing import Any

_GZIP_FACTOR = 4
Resource = Callable[[Any, Any, int], int]


def unpacked_bytes(path: str) -> float:
    """An estimate for a file or a folder of files, and zero for one that does not exist yet."""
    if os.path.isdir(path):
        return sum(unpacked_bytes(entry.path) for entry in os.scandir(path))
    size = os.path.getsize(path) if os.path.isfile(path) else 0
    return size * (_GZIP_FACTOR if path.endswith(".gz") else 1)


def estimate(
    fixed: float, per_gb: float = 0, per_thread: float = 0, **per_gb_of: float
) -> Resource:
    """Return a resource that grows with the input's gigabytes and the threads. A retry doubles it.

    An input that costs more than the others has a further rate under its own name.
    """

    def resource(wildcards: Any, input: Any, attempt: int, threads: int = 1) -> int:
        parts = [(per_gb, input), *((rate, input[name]) for name, rate in per_gb_of.items())]
        total = fixed + per_thread * threads
        total += sum(rate * _gigabytes(paths) for rate, paths in parts if rate)
        return int(total * 2 ** (attempt - 1))

    return resource


def _gigabytes(paths: str | Iterable[str]) -> float:
    listed = [paths] if isinstance(paths, str) else paths
    return sum(unpacked_bytes(str(path)) for path in listed) / 1e9
