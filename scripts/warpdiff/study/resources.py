"""The memory and time that a rule asks a cluster for, from the size of a job's inputs."""

import os
from collections.abc import Callable, Iterable
from typing import Any

_GZIP_FACTOR = 4
Resource = Callable[[Any, Iterable[str], int], int]


def unpacked_bytes(path: str) -> float:
    """An estimate for a file or a folder of files, and zero for one that does not exist yet."""
    if os.path.isdir(path):
        return sum(entry.stat().st_size for entry in os.scandir(path))
    size = os.path.getsize(path) if os.path.isfile(path) else 0
    return size * (_GZIP_FACTOR if path.endswith(".gz") else 1)


def estimate(fixed: float, per_gb: float = 0) -> Resource:
    """``fixed``, and ``per_gb`` for each gigabyte of input. Each retry doubles it."""

    def resource(wildcards: Any, input: Iterable[str], attempt: int) -> int:
        gigabytes = sum(unpacked_bytes(str(path)) for path in input) / 1e9 if per_gb else 0
        return int((fixed + per_gb * gigabytes) * 2 ** (attempt - 1))

    return resource
