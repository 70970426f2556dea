"""Fetches one run."""

from pathlib import Path

from warpdiff.formats.download import download


def run(run: Path, url: str, sha256: str) -> None:
    download(url, sha256, run)
