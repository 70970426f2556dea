"""Opens a file whether or not it is gzipped, going by its content."""

from pathlib import Path
from typing import BinaryIO, cast

from isal import igzip, isal_zlib

# What a damaged or truncated compressed stream raises.
DAMAGED = (EOFError, cast(type[Exception], isal_zlib.error), igzip.BadGzipFile)


def open_plain(path: Path) -> BinaryIO:
    with path.open("rb") as file:
        gzipped = file.read(2) == b"\x1f\x8b"
    return cast(BinaryIO, igzip.open(path, "rb")) if gzipped else path.open("rb")
