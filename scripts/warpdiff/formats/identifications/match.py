"""One row of a search engine's results, in our units."""

from math import nan
from typing import NamedTuple

PROTON = 1.007276


class Match(NamedTuple):
    """``peptide`` has its modifications, and is empty for an unidentified peak.

    ``rt`` is in seconds.

    Of the four scores, each file has whichever it has. ``ranking`` only orders the matches, best
    lowest. ``spectra`` counts MS/MS spectra, and a ``transferred`` row was never identified in
    this run. A ``filtered`` row has passed its tool's own cut-off.
    """

    run: str
    peptide: str
    sequence: str
    protein: str
    charge: float
    mz: float
    rt: float
    intensity: float = nan
    q_value: float = nan
    error_probability: float = nan
    expectation: float = nan
    ranking: float = nan
    spectra: float = 1
    decoy: bool = False
    contaminant: bool = False
    transferred: bool = False
    filtered: bool = False


def mz_of(mass: float, charge: float) -> float:
    return mass / charge + PROTON if charge else nan
