"""Finds the peaks that the identified spectra of one block of runs were taken from."""

from pathlib import Path

from warpdiff.formats.store import load, save
from warpdiff.proteins.peaks import Peaks, Psms
from warpdiff.proteins.spectrum_peaks import find_spectrum_peaks
from warpdiff.steps.common.aligned import aligned_block
from warpdiff.steps.common.loading import without_areas


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    measured: Path,
    peaks: Path,
    psms: Path,
    located: Path,
    names: list[str],
    threads: int,
) -> None:
    """Write the feature and the apex of each spectrum of the named runs."""
    block = aligned_block(runs, overview, warps, names)
    identified = load(peaks, Peaks), load(psms, Psms)
    save(located, find_spectrum_peaks(*block, without_areas(measured), *identified, threads))
