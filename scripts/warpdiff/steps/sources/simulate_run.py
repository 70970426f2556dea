"""Writes one simulated run."""

from collections.abc import Iterator
from pathlib import Path

from warpdiff.formats.raw.mzml_writer import write_mzml
from warpdiff.model.runs import Scan
from warpdiff.simulate.instrument import fragment_spectra, measure
from warpdiff.simulate.mixture import Recipe


def run(run: Path, recipe: Recipe, name: str) -> None:
    def scans() -> Iterator[tuple[int, Scan]]:
        for survey in measure(recipe, name):
            yield 1, survey
            yield from ((2, scan) for scan in fragment_spectra(recipe, survey))

    write_mzml(run, scans(), recipe.scans * (1 + recipe.ms2_per_scan))
