"""Checksums, and the only code that uses the network."""

import hashlib
import os
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.atomic import whole_file

_TIMEOUT = 60  # seconds
_LARGEST = 1 << 37


def sha256(path: Path) -> str:
    """Return a file's checksum. A folder has that of the list of its files with their checksums."""
    if path.is_dir():
        names = sorted(p.relative_to(path).as_posix() for p in path.rglob("*") if p.is_file())
        listed = "".join(f"{sha256(path / name)}  ./{name}\n" for name in names)
        return hashlib.sha256(os.fsencode(listed)).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def download(url: str, checksum: str, path: Path) -> None:
    """Fetch ``url``. The file gets its name only if it has the SHA-256 ``checksum``."""
    from http.client import HTTPException  # slow to load, and needed only here
    from urllib.request import urlopen

    digest = hashlib.sha256()
    with whole_file(path) as file:
        try:
            with urlopen(url, timeout=_TIMEOUT) as response:
                while (block := response.read(1 << 20)) and file.tell() < _LARGEST:
                    digest.update(block)
                    file.write(block)
        except (OSError, HTTPException) as error:
            raise InputError(
                f"{path}: could not fetch {url} ({error}). "
                "Put the file there yourself, or set runs_dir to a folder that has it."
            ) from None
        if digest.hexdigest() != checksum.lower():
            raise InputError(f"{path}: {url} has the SHA-256 {digest.hexdigest()}, not {checksum}.")
