"""Opens a file whether or not it is gzipped, going by its content."""

from pathlib import Path
from typing import BinaryIO, cast

from isal import igzip, isal_zlib

# What a damaged or truncated compressed stream raises.
DAMAGED = (EOFError, cast(type[Exception], isal_zlib.error), igzip.BadGzipFile)


def is_gzipped(path: Path) -> bool:
    """Return whether a file starts as a gzip stream does."""
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


def open_plain(path: Path) -> BinaryIO:
    """Open a file for its bytes, which are unpacked if it is gzipped."""
    return cast(BinaryIO, igzip.open(path, "rb")) if is_gzipped(path) else path.open("rb")
