"""Tells quickly whether an input has been replaced, whatever its time of modification says."""

import functools
import hashlib
import os
from pathlib import Path

_BLOCK = 1 << 15  # bytes
_BLOCKS = 4  # These are spread over a large file, and include its start and its end.
_SMALL = 1 << 19  # A file up to this size is read whole.


@functools.cache
def fingerprint(path: str) -> str:
    """Return a digest of a file's size and of samples of its content, or of a folder's files."""
    digest = hashlib.sha256()
    if os.path.isdir(path):
        for name in sorted(os.listdir(path)):
            digest.update(os.fsencode(name + fingerprint(os.path.join(path, name))))
    elif os.path.isfile(path):
        size = os.path.getsize(path)
        digest.update(str(size).encode())
        with Path(path).open("rb", buffering=0) as file:
            for block in range(_BLOCKS if size > _SMALL else 1):
                file.seek(block * (size - _BLOCK) // (_BLOCKS - 1))
                digest.update(file.read(_BLOCK if size > _SMALL else size))
    return digest.hexdigest()[:16]
