"""Outputs are written whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the name ``path`` only once the block has ended without an error.

    A failure to write it, as on a full disk, is raised with that name.
    """
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            yield file
        os.replace(partial, path)
    except OSError as error:
        is_own = error.filename in (None, str(partial)) or path.is_relative_to(str(error.filename))
        if error.errno is None or not is_own:
            raise
        raise OSError(f"{path} could not be written: {error.strerror}.") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path, text: str) -> None:
    with whole_file(path) as file:
        file.write(text.encode())
