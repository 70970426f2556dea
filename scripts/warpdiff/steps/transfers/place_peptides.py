"""Settles where each identified peptide elutes."""

from pathlib import Path

from warpdiff.binning.overview import Overview
from warpdiff.formats.store import load, save
from warpdiff.proteins.peaks import Peaks, Psms
from warpdiff.proteins.places import SpectrumPeaks, place_peptides
from warpdiff.steps.common.loading import without_areas
from warpdiff.steps.transfers._placed import Placed


def run(
    overview: Path, measured: Path, peaks: Path, psms: Path, located: list[Path], places: Path
) -> None:
    """Write the places on which the ``located`` spectra of all blocks agree."""
    found = SpectrumPeaks.joined([load(path, SpectrumPeaks) for path in located])
    if len(found.row) == 0:
        save(places, Placed(None))
        return
    features = without_areas(measured).features
    identified = load(peaks, Peaks), load(psms, Psms)
    peak_width = load(overview, Overview).peak_width
    save(places, Placed(place_peptides(found, features, *identified, peak_width)))
