"""Says which of the study's features show which peptide."""

from typing import NamedTuple

import numpy as np

from warpdiff.features.fit.envelopes import MOST_EXCESS
from warpdiff.features.table import Features
from warpdiff.model.arrays import Bools, Floats, Ints, largest_of_groups
from warpdiff.model.chemistry import PROTON
from warpdiff.model.matching import near_in_mz, nearest_of
from warpdiff.model.runs import MzGrid
from warpdiff.proteins.places import Places, envelopes

_NEAR = 0.5  # A feature's top lies within so many widths of its peptide's.
_CHARGES = np.arange(1, 6)
_ISOTOPES = 6


class Links(NamedTuple):
    """``clean`` has the (ion, isotope) features that measure an ion, from the lightest, or -1.

    A peptide ``is_displaced`` if its signal is another's. ``peptide`` is that of each feature,
    in any charge or isotope, or -1. A spectrum's feature is its ion's lightest isotope, or else
    the feature that holds its m/z and time.
    """

    clean: Ints
    is_displaced: Bools
    peptide: Ints
    feature_of_spectrum: Ints


def link_features(places: Places, features: Features, grid: MzGrid) -> Links:
    """Return the features of each peptide's ions, less those that hold another ion's signal too.

    Two peptides may claim one envelope, as where a spectrum is chimeric or a modification has two
    sites. It goes to the one that has more spectra.
    """
    targets = places.targets
    owner = targets.target
    share = targets.share[:, 1:]
    found = _features_at(features, grid, targets.mz[:, 1:], targets.rt[owner], targets.width[owner])
    found[share == 0] = -1
    is_displaced = _displaced(places, found[:, 0])
    by_ion = np.full(places.ions.max() + 1, -1)
    by_ion[places.ions] = found[:, 0]
    of_spectra = np.where(by_ion[places.ion] >= 0, by_ion[places.ion], places.feature)
    found[is_displaced[owner]] = -1
    claims = np.bincount(found[found >= 0], minlength=len(features) + 1)
    amount = np.r_[features.mean_area(), np.nan][found] / np.where(share > 0, share, np.nan)
    is_main = targets.is_main[:, 1:]
    lowest = np.fmin.reduce(np.where(is_main, amount, np.nan), axis=1, keepdims=True)
    clean = np.where((claims[found] == 1) & (amount <= MOST_EXCESS * lowest), found, -1)
    # Minor isotopes alone are too weak, and too easily another ion's, to stand for theirs.
    clean[~((clean >= 0) & is_main).any(axis=1)] = -1
    peptide = _explained(places, features, grid, ~is_displaced)
    ion, isotope = np.nonzero(found >= 0)
    order = np.argsort(-isotope, kind="stable")
    peptide[found[ion, isotope][order]] = owner[ion[order]]
    return Links(clean, is_displaced, peptide, of_spectra)


def _displaced(places: Places, lightest: Ints) -> Bools:
    """Return which peptides lose every ion to another, given each ion's ``lightest`` feature."""
    owner = places.targets.target
    spectra = places.targets.sums(np.bincount(places.ion)[places.ions] * 1.0)
    claim = np.where(lightest < 0, -1 - np.arange(len(owner)), lightest * 128 + places.charge)
    winners = owner[largest_of_groups(claim, spectra[owner])]
    return ~np.isin(np.arange(len(places.peptides)), winners)


def _explained(places: Places, features: Features, grid: MzGrid, is_kept: Bools) -> Ints:
    """Return the peptide of each feature that is any of its charges and isotopes, or -1."""
    targets = places.targets
    ions = largest_of_groups(targets.target, places.charge)
    ions = ions[is_kept & (places.charge[ions] > 0)]
    mass = (targets.mz[ions, 1] - PROTON) * places.charge[ions]
    owner = np.repeat(targets.target[ions], len(_CHARGES))
    lightest = (mass[:, None] / _CHARGES + PROTON).ravel()
    mz, _ = envelopes(lightest, np.tile(_CHARGES, len(ions)), _ISOTOPES)
    found = _features_at(features, grid, mz[:, 1:], targets.rt[owner], targets.width[owner])
    # A charge is there only if one of its first two isotopes is.
    found[(found[:, :2] < 0).all(axis=1)] = -1
    ion, isotope = np.nonzero(found >= 0)
    peptide = np.full(len(features), -1)
    peptide[found[ion, isotope]] = owner[ion]
    return peptide


def _features_at(features: Features, grid: MzGrid, mz: Floats, rt: Floats, width: Floats) -> Ints:
    """Return the nearest feature to each (ion, isotope) ``mz`` at the ion's time ``rt``, or -1."""
    sought = mz.ravel()
    reach = grid.width_at(sought) / 2
    row, other = near_in_mz(features.mz, sought, reach)
    ion = row // mz.shape[1]
    apart = np.abs(features.rt[other] - rt[ion]) / width[ion]
    distance = apart + np.abs(features.mz[other] - sought[row]) / reach[row] / 2
    found = nearest_of(row, other, np.where(apart <= _NEAR, distance, np.inf), len(sought))
    return found.reshape(mz.shape)
