"""Settles where each identified peptide elutes, between its runs and its charges."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd
from scipy import special

from warpdiff.features.fit.envelopes import Targets
from warpdiff.features.table import Features
from warpdiff.model.arrays import SIGMA_PER_MAD, Floats, Ints, group_starts, largest_of_groups
from warpdiff.model.chemistry import PROTON
from warpdiff.proteins.peaks import Peaks, Psms

_ISOTOPE_STEP = 1.00287  # Da, in a peptide of average composition
_DALTONS_PER_HEAVY_ATOM = 1850.0  # The number of a peptide's heavy atoms is about Poisson's.
_ISOTOPES = 4
_AGREEING_WIDTHS = 2.0  # Times within so many peak widths are taken for one peak's.
_WIDTH_LIMITS = 0.6, 2.5  # A peak is sought within these multiples of the typical width.
_HUMP = 5.0  # A feature of so many typical widths has no top to go by.
_LEAST_DRIFT = 0.25  # widths


@dataclass(frozen=True)
class SpectrumPeaks:
    """Each entry is one ``row`` of the ``Psms``, on the study's m/z scale and clock.

    It has its ion's ``mz``, the ``time`` of the spectrum, the ``feature`` that holds it or -1, and
    the ``apex`` of its peptide's peak in its run.
    """

    row: Ints
    mz: Floats
    time: Floats
    feature: Ints
    apex: Floats

    @classmethod
    def joined(cls, blocks: Sequence["SpectrumPeaks"]) -> "SpectrumPeaks":
        """Return the spectra of all ``blocks``, in order of their rows."""
        columns = [
            np.concatenate([np.zeros(0, np.int64), *(getattr(own, each.name) for own in blocks)])
            for each in fields(cls)
        ]
        order = np.argsort(columns[0])
        return cls(*(column[order] for column in columns))


@dataclass(frozen=True)
class Places:
    """Where the ``peptides`` lie, each of which is a sequence with its modifications.

    ``targets`` has an entry for each, and its ions are the ``ions`` of ``Peaks``, with their
    ``charge``. ``apex`` is the (peptide, run) common time of the peak that a run's own spectra were
    taken from, and NaN if it has none at that place. Between runs, apexes ``drift`` by a deviation
    of so many seconds. Each spectrum with an m/z has its ``row`` in the ``Psms``, its ``ion``, and
    its ``feature`` or -1.
    """

    peptides: list[str]
    targets: Targets
    ions: Ints
    charge: Ints
    apex: Floats
    drift: float
    row: Ints
    ion: Ints
    feature: Ints


def place_peptides(
    found: SpectrumPeaks, features: Features, peaks: Peaks, psms: Psms, peak_width: float
) -> Places:
    """Return the one place of each peptide that the most runs agree on.

    A run whose spectra lie elsewhere counts as having none. ``peak_width`` is in seconds.
    """
    spectra = spectrum_table(found, features, peaks, psms, peak_width)
    targets, ions = agreed_targets(spectra, peak_width)
    apex = np.full((len(targets), peaks.runs), np.nan)
    apex[spectra["peptide"], spectra["run"]] = found.apex
    apex, rt, drift = _consensus(apex, peak_width)
    return Places(
        peptides=[peaks.peptides[ion] for ion in ions[group_starts(targets.target)]],
        targets=replace(targets, rt=rt),
        ions=ions,
        charge=peaks.ion_charges[ions],
        apex=apex,
        drift=drift,
        row=found.row,
        ion=psms.ion[found.row],
        feature=found.feature,
    )


def spectrum_table(
    found: SpectrumPeaks, features: Features, peaks: Peaks, psms: Psms, peak_width: float
) -> pd.DataFrame:
    """Return a row for each spectrum, in which the peptides are numbered by their names.

    ``rt`` and ``width`` are those of its feature, or else its own time and the ``peak_width``.
    """
    ion = psms.ion[found.row]
    peptide = np.unique(np.array(peaks.peptides, object), return_inverse=True)[1][ion]
    width = np.r_[features.width, np.inf][found.feature]
    has_top = width <= _HUMP * peak_width
    return pd.DataFrame(
        {
            "run": psms.run[found.row],
            "peptide": np.unique(peptide, return_inverse=True)[1],
            "ion": ion,
            "charge": peaks.ion_charges[ion],
            "mz": found.mz,
            "time": found.time,
            "rt": np.where(has_top, np.r_[features.rt, 0][found.feature], found.time),
            "width": np.where(has_top, width, peak_width),
        }
    )


def agreed_targets(spectra: pd.DataFrame, peak_width: float) -> tuple[Targets, Ints]:
    """Return the peptides of a ``spectrum_table`` where most spectra lie, and their ions."""
    ions = spectra.groupby(["peptide", "charge", "ion"], as_index=False).agg({"mz": "median"})
    target, charge, mz = (ions[name].to_numpy() for name in ("peptide", "charge", "mz"))
    agreed = _agreed(spectra, peak_width)
    width = agreed["width"].to_numpy().clip(*np.multiply(_WIDTH_LIMITS, peak_width))
    targets = Targets(agreed["rt"].to_numpy(), width, target, *envelopes(mz, charge, _ISOTOPES))
    return targets, ions["ion"].to_numpy()


def envelopes(mz: Floats, charge: Ints, isotopes: int) -> tuple[Floats, Floats]:
    """Return the (ion, isotope) m/z and shares of peptide ions, from one step below the lightest.

    An ion of unknown charge has only its own m/z.
    """
    isotope = np.arange(-1, isotopes)
    heavy = ((mz - PROTON) * charge / _DALTONS_PER_HEAVY_ATOM)[:, None]
    share = heavy ** isotope.clip(min=0) * np.exp(-heavy) * special.rgamma(isotope + 1)
    return mz[:, None] + isotope * _ISOTOPE_STEP / np.maximum(charge, 1)[:, None], share


def _agreed(seen: pd.DataFrame, width: float) -> pd.DataFrame:
    """Return for each ``peptide`` the row whose ``rt`` the most rows lie near, in their order."""
    seen = seen.sort_values(["peptide", "rt"], kind="stable")
    reach = _AGREEING_WIDTHS * width
    rt = seen["rt"].to_numpy()
    # The peptides lie end to end on one axis, so that one search counts the votes of all.
    axis = seen["peptide"].to_numpy() * (np.ptp(rt) + 2 * reach) + rt
    votes = sum(
        axis.searchsorted(axis + within, "right") - axis.searchsorted(axis - within)
        for within in (reach, reach / 4)
    )
    return seen.iloc[largest_of_groups(seen["peptide"].to_numpy(), np.asarray(votes))]


def _consensus(apex: Floats, width: float) -> tuple[Floats, Floats, float]:
    """Return the (peptide, run) apexes that agree, each peptide's median, and their deviation."""
    peptide, run = np.nonzero(np.isfinite(apex))
    agreed = _agreed(pd.DataFrame({"peptide": peptide, "rt": apex[peptide, run]}), width)
    apart = np.abs(apex - agreed["rt"].to_numpy()[:, None])
    others = apart[apart > 0]
    # The distance between two runs has twice the variance of one.
    drift = SIGMA_PER_MAD * np.median(others) / np.sqrt(2) if len(others) else width
    drift = max(float(drift), _LEAST_DRIFT * width)
    apex = np.where(apart <= _AGREEING_WIDTHS * width + 4 * drift, apex, np.nan)
    return apex, np.nanmedian(apex, axis=1), drift
