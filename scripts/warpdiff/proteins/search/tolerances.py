"""Takes the tolerances of a search from a first, wide search of some strong spectra."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from warpdiff.model.arrays import Floats, Ints, robust_sd
from warpdiff.model.spectra import FragmentSpectra, PeakLists
from warpdiff.proteins.fragments import annotate, residue_masses
from warpdiff.proteins.search.hits import Digestion, Hits, Tolerances

WIDE = Tolerances(precursor_ppm=50.0, fragment=0.5, fragment_unit="Da", heaviest_isotope=3)
WIDE_AT_LOW_RESOLUTION = replace(WIDE, precursor_ppm=1500.0, heaviest_isotope=0)
FEWEST_MATCHES = 10
_SPECTRA = 2000  # So many are searched first.
_DEVIATIONS = 5.0  # Mass errors have long tails, and the rescorer learns their true spread.
_LEAST_PRECURSOR_PPM = 10.0
_LEAST_FRAGMENT_PPM = 20.0
_MOST_FRAGMENT_PPM = 100.0  # Beyond this, fragments are from an ion trap, whose errors are in Da.
_LEAST_FRAGMENT_DA = 0.3
_RARE_ISOTOPE = 0.02  # An isotope that fewer of the matches have is not worth its false ones.
_HIGHEST_PEAKS = 20  # Weaker peaks would often meet a fragment by chance.
_MEASURED_SPECTRA = 300


def strongest(spectra: FragmentSpectra, share: float) -> FragmentSpectra:
    """Return a run's most intense spectra, as its ``share`` of those of the first search."""
    rows = np.sort(np.argsort(-spectra.total, kind="stable")[: round(share * _SPECTRA)])
    return FragmentSpectra(
        spectra.rt[rows],
        spectra.precursor[rows],
        spectra.charge[rows],
        spectra.total[rows],
        [spectra.names[row] for row in rows],
        PeakLists.of([spectra.peaks[row] for row in rows]),
    )


def plainest(digestion: Digestion) -> Digestion:
    """Return the digestion without its variants, whose index is many times quicker to build."""
    specificity = "full" if digestion.specificity == "semi" else digestion.specificity
    return digestion._replace(
        specificity=specificity, missed_cleavages=0, variable_modifications=[]
    )


def measured_tolerances(
    hits: Hits, sure: Ints, spectra: Mapping[str, FragmentSpectra]
) -> Tolerances:
    """Return the offsets and tolerances that the rows ``sure`` of the first search show."""
    errors = hits.error_ppm[sure]
    offset = float(np.median(errors))
    by_run = pd.Series(errors).groupby(hits.run[sure]).transform("median").to_numpy()
    spread = robust_sd(errors - by_run)
    precursor = _DEVIATIONS * spread + np.abs(by_run - offset).max()
    # A peptide that was isolated beside the precursor can pass for its isotope, but less exactly.
    exact = sure[np.abs(errors - by_run) <= spread]
    shares = np.bincount(hits.evidence[exact, 0].astype(np.int64)) / len(exact)
    heaviest = int(np.flatnonzero(shares >= _RARE_ISOTOPE)[-1])
    found = Tolerances(
        precursor_ppm=float(np.ceil(max(precursor, _LEAST_PRECURSOR_PPM))),
        fragment=WIDE.fragment,
        fragment_unit=WIDE.fragment_unit,
        heaviest_isotope=heaviest,
        precursor_offset=round(offset, 1),
    )
    best = sure[np.argsort(-hits.score[sure], kind="stable")[:_MEASURED_SPECTRA]]
    return _with_fragments(found, *_fragment_masses(hits, best, spectra))


def _with_fragments(found: Tolerances, measured: Floats, calculated: Floats) -> Tolerances:
    if len(measured) < FEWEST_MATCHES:
        return found
    errors = 1e6 * (measured / calculated - 1)
    ppm = float(np.ceil(max(_DEVIATIONS * robust_sd(errors), _LEAST_FRAGMENT_PPM)))
    if ppm <= _MOST_FRAGMENT_PPM:
        offset = round(float(np.median(errors)), 1)
        return replace(found, fragment=ppm, fragment_unit="ppm", fragment_offset=offset)
    reach = _DEVIATIONS * robust_sd(measured - calculated) + abs(np.median(measured - calculated))
    return replace(
        found, fragment=round(float(np.clip(reach, _LEAST_FRAGMENT_DA, WIDE.fragment)), 2)
    )


def _fragment_masses(
    hits: Hits, rows: Ints, spectra: Mapping[str, FragmentSpectra]
) -> tuple[Floats, Floats]:
    """Return the measured and the calculated m/z of the highest fragments of some hits."""
    measured = [np.zeros(0)]
    calculated: list[Floats] = [np.zeros(0)]
    for row in rows.tolist():
        masses = residue_masses(hits.peptide[row], hits.mz[row], hits.charge[row])
        if masses is not None:
            peaks = spectra[hits.samples[hits.run[row]]].peaks[hits.number[row]]
            mz = peaks[np.argsort(-peaks[:, 1], kind="stable")[:_HIGHEST_PEAKS], 0]
            explained = annotate(mz, masses, 1, WIDE.fragment)
            measured.append(mz[explained.peak].astype(np.float64))
            calculated.append(explained.mz)
    return np.concatenate(measured), np.concatenate(calculated)
