"""Fetches one run."""

from pathlib import Path

from warpdiff.formats.download import download


def run(run: Path, settings: dict[str, str]) -> None:
    download(settings["url"], settings["sha256"], run)
