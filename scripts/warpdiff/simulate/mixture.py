"""The peptide ions of a simulated study, and how much of each every run holds."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import CARBON_13, Floats, Ints

CLASSES = ("spiked", "control")
_PROTON = 1.007276
_ISOTOPES = 5
_ISOBAR_PPM = 20.0  # An isobar lies at most so far from its spike in m/z,
_ISOBAR_WIDTHS = 1.5, 3.0  # and so many peak widths from it in time.
_DALTONS_PER_HEAVY_ATOM = 1800.0  # a peptide has about one heavy isotope in this much mass


@dataclass(frozen=True)
class Recipe:
    """The ``simulate`` settings. Times are in seconds, but ``own_drift`` is in peak widths."""

    seed: int = 1
    replicates: int = 6
    reference_runs: int = 4
    peptides: int = 500
    spikes: int = 16
    scans: int = 600
    scan_interval: float = 1.5
    peak_width: float = 12.0
    drift: float = 25.0
    class_delay: float = 0.0
    mz_error_ppm: float = 2.0
    noise_points: int = 100
    ms2_per_scan: int = 0
    own_drift: float = 0.05
    isobars: int = 0
    merging_ppm: float = 0.0

    def runs(self) -> dict[str, str]:
        """The class of each run, by its name."""
        digits = len(str(self.replicates))
        return {f"{c}_{n + 1:0{digits}}": c for c in CLASSES for n in range(self.replicates)}

    def references(self) -> list[str]:
        return [f"reference_{n + 1}" for n in range(self.reference_runs)]


class Ions(NamedTuple):
    """One entry per charge state of a peptide.

    ``fold`` is its height when spiked over that when not.
    """

    peptide: Ints
    mz: Floats
    charge: Ints
    rt: Floats
    width: Floats
    height: Floats
    fold: Floats

    def envelopes(self) -> tuple[Floats, Floats]:
        """(ion, isotope) m/z, and heights relative to the highest isotope: a Poisson
        law in mass.
        """
        isotope = np.arange(_ISOTOPES)
        expected = (self.mz * self.charge / _DALTONS_PER_HEAVY_ATOM)[:, None]
        abundance = expected**isotope / [math.factorial(n) for n in isotope]
        mz = self.mz[:, None] + isotope * CARBON_13 / self.charge[:, None]
        return mz, abundance / abundance.max(axis=1, keepdims=True)


def draw_ions(recipe: Recipe) -> Ions:
    """The base mixture, then the spikes: half absent from the controls, half raised 2 to 4 fold."""
    rng, count = np.random.default_rng([recipe.seed, 0]), recipe.peptides + recipe.spikes
    spike = np.arange(count) >= recipe.peptides
    mass = rng.uniform(800, 2600, count)
    duration = recipe.scans * recipe.scan_interval
    rt = duration * (0.08 + 0.84 * rng.beta(1.5, 1.5, count))
    width = recipe.peak_width * rng.lognormal(0, 0.15, count)
    height = np.where(spike, 10 ** rng.uniform(3.6, 5, count), 10 ** rng.normal(4.4, 0.6, count))
    fold = np.where(spike, np.where(np.arange(count) % 2, np.inf, rng.uniform(2, 4, count)), 1)
    # A stream of its own leaves the other peptides as they are without isobars.
    apart = np.random.default_rng([recipe.seed, 2])
    isobars = np.arange(min(recipe.isobars, recipe.peptides))
    twins = count - 1 - isobars % max(recipe.spikes, 1)
    ppm = apart.uniform(-_ISOBAR_PPM, _ISOBAR_PPM, len(isobars))
    mass[isobars] = mass[twins] * (1 + 1e-6 * ppm)
    widths = apart.choice([-1, 1], len(isobars)) * apart.uniform(*_ISOBAR_WIDTHS, len(isobars))
    rt[isobars] = rt[twins] + widths * recipe.peak_width
    main = 1 + (mass > 1100) + (mass > 2000)
    second = np.flatnonzero(rng.random(count) < 0.5)
    peptide = np.r_[np.arange(count), second]
    charge = np.r_[main, main[second] + 1]
    abundance = np.r_[np.ones(count), rng.uniform(0.3, 0.8, len(second))]
    mz = mass[peptide] / charge + _PROTON
    return Ions(
        peptide, mz, charge, rt[peptide], width[peptide], height[peptide] * abundance, fold[peptide]
    )
