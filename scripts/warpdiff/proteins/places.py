"""Settles where each identified peptide elutes, between its runs and its charges."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from warpdiff.annotate.link import features_holding
from warpdiff.features.fit.envelopes import Targets, sight_targets
from warpdiff.features.table import Features, Quantities
from warpdiff.model.arrays import SIGMA_PER_MAD, Floats, Ints, largest_of_groups
from warpdiff.model.chemistry import PROTON
from warpdiff.model.matching import near_in_mz
from warpdiff.proteins.peaks import Peaks, Psms
from warpdiff.runtime.parallel import map_threads
from warpdiff.signal.aligned import AlignedRuns

_ISOTOPE_STEP = 1.00287  # Da, in a peptide of average composition
_DALTONS_PER_HEAVY_ATOM = 1850.0  # The number of a peptide's heavy atoms is about Poisson's.
_ISOTOPES = 4
_OFFSET_REACH = 50e-6  # The m/z scale may be off by this share.
_AGREEING_WIDTHS = 2.0  # Times within so many peak widths are taken for one peak's.
_WIDTH_LIMITS = 0.6, 2.5  # A peak is sought within these multiples of the typical width.
_HUMP = 5.0  # A feature of so many typical widths has no top to go by.
_CLEAR_TOP = 0.2  # A peak stands above its surroundings by this share of its height.
_LEAST_DRIFT = 0.25  # widths
_SPECTRUM_SPREAD = 0.7  # A spectrum is taken within about so many widths of its peak's top.


class Places(NamedTuple):
    """Where the ``peptides`` lie, each of which is a sequence with its modifications.

    ``targets`` has an entry for each, and its ions are the ``ions`` of ``Peaks``, with their
    ``charge``. ``apex`` is the (peptide, run) common time of the peak that a run's own spectra were
    taken from, and NaN if it has none at that place. Between runs, apexes ``drift`` by a deviation
    of so many seconds. Each spectrum has its ``ion``, and its ``feature`` or -1.
    """

    peptides: list[str]
    targets: Targets
    ions: Ints
    charge: Ints
    apex: Floats
    drift: float
    ion: Ints
    feature: Ints


def place_peptides(
    study: AlignedRuns, measured: Quantities, peaks: Peaks, psms: Psms, threads: int = 1
) -> Places:
    """Return the one place of each peptide that the most runs agree on.

    Every spectrum needs an m/z. A run whose spectra lie elsewhere counts as having none.
    """
    names, peptide = np.unique(np.array(peaks.peptides, object)[psms.ion], return_inverse=True)
    spectra = _linked_spectra(study, measured, psms, peaks.ion_charges).assign(peptide=peptide)
    spectra = _with_tops(spectra, measured.features, study.peak_width)
    ions = spectra.drop_duplicates("ion").sort_values(["peptide", "charge"])
    target, charge, mz = (ions[name].to_numpy() for name in ("peptide", "charge", "mz"))
    agreed = _agreed(spectra, study.peak_width)
    width = agreed["width"].to_numpy().clip(*np.multiply(_WIDTH_LIMITS, study.peak_width))
    targets = Targets(agreed["rt"].to_numpy(), width, target, *envelopes(mz, charge, _ISOTOPES))

    apexes = map_threads(
        lambda k: _apexes(study, k, targets, spectra[spectra["run"] == k]),
        range(len(study.runs)),
        threads,
    )
    apex, rt, drift = _consensus(np.column_stack(apexes), study.peak_width)
    return Places(
        names.tolist(),
        replace(targets, rt=rt),
        ions["ion"].to_numpy(),
        charge,
        apex,
        drift,
        psms.ion,
        spectra["feature"].to_numpy(),
    )


def envelopes(mz: Floats, charge: Ints, isotopes: int) -> tuple[Floats, Floats]:
    """Return the (ion, isotope) m/z and shares of peptide ions, from one step below the lightest.

    An ion of unknown charge has only its own m/z.
    """
    isotope = np.arange(-1, isotopes)
    heavy = ((mz - PROTON) * charge / _DALTONS_PER_HEAVY_ATOM)[:, None]
    share = heavy ** isotope.clip(min=0) * np.exp(-heavy) * special.rgamma(isotope + 1)
    return mz[:, None] + isotope * _ISOTOPE_STEP / np.maximum(charge, 1)[:, None], share


def _linked_spectra(
    study: AlignedRuns, measured: Quantities, psms: Psms, ion_charges: Ints
) -> pd.DataFrame:
    """Return each spectrum's common ``time``, its ion's ``mz`` in the study, and its feature."""
    by_run = [np.flatnonzero(psms.run == k) for k in range(len(study.runs))]
    time = np.zeros(len(psms.rt))
    for warp, rows in zip(study.warps, by_run, strict=True):
        time[rows] = warp(psms.rt[rows])
    mz = pd.Series(psms.mz).groupby(psms.ion).transform("median").to_numpy()
    mz = mz * (1 + _scale_offset(study, measured.features, mz, time))
    charge = ion_charges[psms.ion]
    feature = np.full(len(mz), -1)
    # The spectrum knows its charge better than the grouping of features does.
    any_charge = np.zeros(len(measured.features), np.int64)
    for k, rows in enumerate(by_run):
        precursors = mz[rows], psms.rt[rows], charge[rows]
        feature[rows] = features_holding(study, measured, any_charge, k, *precursors)
    columns = {"run": psms.run, "ion": psms.ion, "charge": charge, "mz": mz}
    return pd.DataFrame(columns | {"time": time, "feature": feature})


def _scale_offset(study: AlignedRuns, features: Features, mz: Floats, time: Floats) -> float:
    """Return by which share the study's m/z scale lies above that of the identifications."""
    reach = np.maximum(_OFFSET_REACH * mz, study.grid.width_at(mz))
    row, other = near_in_mz(features.mz, mz, reach)
    is_there = (features.rt_start[other] <= time[row]) & (time[row] <= features.rt_end[other])
    row, other = row[is_there], other[is_there]
    clearest = largest_of_groups(row, features.signal_to_noise[other])
    errors = features.mz[other[clearest]] / mz[row[clearest]] - 1
    return float(np.median(errors)) if len(errors) else 0.0


def _with_tops(spectra: pd.DataFrame, features: Features, typical: float) -> pd.DataFrame:
    """Add the ``rt`` and ``width`` of each spectrum's feature, or else its own time."""
    feature = spectra["feature"].to_numpy()
    width = np.r_[features.width, np.inf][feature]
    has_top = width <= _HUMP * typical
    return spectra.assign(
        rt=np.where(has_top, np.r_[features.rt, 0][feature], spectra["time"]),
        width=np.where(has_top, width, typical),
    )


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


def _apexes(study: AlignedRuns, k: int, targets: Targets, spectra: pd.DataFrame) -> Floats:
    """Return the top of the peak from which run ``k`` took each peptide's ``spectra``, or NaN.

    Of several spectra, that nearest to the peptide's place leads the way. One that was taken far
    down a tail meets no top, and then has its feature's.
    """
    apex = np.full(len(targets), np.nan)
    peptide = spectra["peptide"].to_numpy()
    apart = np.abs(spectra["time"].to_numpy() - targets.rt[peptide])
    nearest = spectra.iloc[largest_of_groups(peptide, -apart)]
    rows = nearest["peptide"].to_numpy()
    own = replace(targets.take(rows), rt=nearest["time"].to_numpy())
    points = study.runs[k].between(0, np.inf)
    seen = sight_targets(study, k, points, own, _SPECTRUM_SPREAD * own.width)
    apex[rows] = np.where(seen.prominence > _CLEAR_TOP, seen.apex, nearest["rt"])
    return apex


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
