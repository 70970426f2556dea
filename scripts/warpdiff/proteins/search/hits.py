"""What a search is told, and what it finds. These stand apart so that no engine is loaded."""

from dataclasses import dataclass
from typing import NamedTuple

from warpdiff.model.arrays import Floats, Ints


class Digestion(NamedTuple):
    """Which peptides are sought, as in the section ``search`` of the settings."""

    enzyme: str
    specificity: str
    missed_cleavages: int
    min_length: int
    max_length: int
    fixed_modifications: list[str]
    variable_modifications: list[str]
    max_modifications: int


@dataclass(frozen=True)
class Tolerances:
    """How far measured masses may lie from calculated ones, once their offsets are taken off.

    The offsets are in ppm. The ``fragment`` tolerance is in ``fragment_unit``, "ppm" or "Da". The
    instrument may have picked any isotope of a precursor up to the ``heaviest_isotope``.
    """

    precursor_ppm: float
    fragment: float
    fragment_unit: str
    heaviest_isotope: int
    precursor_offset: float = 0.0
    fragment_offset: float = 0.0


@dataclass(frozen=True)
class Hits:
    """The best peptide for each spectrum that matched any, whether it is a target or a decoy.

    ``run`` indexes ``samples``, and ``number`` counts the spectra of that run. ``spectrum`` is the
    name in the raw file. ``rt`` is in seconds, and ``mz`` is the peptide's calculated one. A higher
    ``score`` is better. ``evidence`` is (hit, measure): whatever else the engine knows of a match.
    ``error_ppm`` is the precursor's. Whatever the engine does not say is -1, NaN or empty.
    """

    samples: list[str]
    run: Ints
    number: Ints
    spectrum: list[str]
    rt: Floats
    charge: Ints
    mz: Floats
    peptide: list[str]
    sequence: list[str]
    score: Floats
    error_ppm: Floats
    evidence: Floats
