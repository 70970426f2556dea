"""Reads the libraries of known compounds."""

from pathlib import Path

from warpdiff.formats.library import library_entries
from warpdiff.formats.store import save
from warpdiff.model.library import Library


def run(files: list[Path], library: Path) -> None:
    save(library, Library.of(entry for path in files for entry in library_entries(path)))
