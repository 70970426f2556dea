"""From identified spectra to each peptide's area in every run."""

import numpy as np
import pandas as pd

from warpdiff.features.table import Quantities
from warpdiff.model.arrays import Bools, Floats, largest_of_groups
from warpdiff.proteins.linking import Links, link_features
from warpdiff.proteins.peaks import Peaks, Psms
from warpdiff.proteins.peptide_areas import PeptideAreas, PeptideSignal
from warpdiff.proteins.places import Places
from warpdiff.proteins.transfers import Transfers
from warpdiff.signal.aligned import AlignedRuns

# A feature's area that is off by this factor is not of the peak that was checked.
_MOST_APART = 2.0


def measure_peptides(
    study: AlignedRuns,
    measured: Quantities,
    peaks: Peaks,
    psms: Psms,
    places: Places,
    transfers: Transfers,
) -> PeptideSignal:
    """Return the peptides' areas at the runs' own scales, and their links to the features."""
    links = link_features(places, measured.features, study.grid)
    is_found = transfers.is_found & ~links.is_displaced[:, None]
    areas, has_features = _areas(measured, places, links, transfers)
    targets = places.targets
    spectra = np.bincount(places.ion, minlength=len(peaks.peptides))[places.ions]
    main = largest_of_groups(targets.target, spectra)
    charges = pd.Series(places.charge).groupby(targets.target)
    table = PeptideAreas(
        peptide=places.peptides,
        sequence=[peaks.sequences[ion] for ion in places.ions[main]],
        protein=[peaks.proteins[ion] for ion in places.ions[main]],
        charges=charges.agg(lambda own: ";".join(str(z) for z in own if z)).tolist(),
        spectra=targets.sums(spectra * 1.0),
        areas=np.where(is_found, areas / measured.scales, np.nan),
        is_transferred=is_found & np.isfinite(transfers.q_value),
        scales=np.ones(len(study.runs)),
        is_measured=True,
    )
    own_clocks = [warp.inverse(transfers.apex[:, k]) for k, warp in enumerate(study.warps)]
    feature_of_spectrum = np.full(len(psms.ion), -1)
    feature_of_spectrum[places.row] = links.feature_of_spectrum
    return PeptideSignal(
        table=table,
        mz=targets.mz[main, targets.share[main].argmax(axis=1)],
        rt=targets.rt,
        width=targets.width,
        apex=np.where(is_found, np.column_stack(own_clocks), np.nan),
        q_value=transfers.q_value,
        has_features=has_features,
        row_of_feature=links.peptide,
        feature_of_spectrum=feature_of_spectrum,
    )


def _areas(
    measured: Quantities, places: Places, links: Links, transfers: Transfers
) -> tuple[Floats, Bools]:
    """Return the (peptide, run) areas, and which peptides have theirs from features.

    Where a run's features missed the peak that passed the check, that peak's own area serves, on
    the features' scale.
    """
    ion, isotope = np.nonzero(links.clean >= 0)
    of_features = np.zeros(transfers.area.shape)
    own = measured.features.areas[links.clean[ion, isotope]]
    np.add.at(of_features, places.targets.target[ion], own)
    is_both = transfers.is_found & (of_features > 0)
    ratios = np.where(is_both, of_features, np.nan) / np.where(is_both, transfers.area, 1)
    ratio = pd.DataFrame(ratios).median(axis=1).to_numpy()[:, None]
    agrees = (ratios < _MOST_APART * ratio) & (ratios > ratio / _MOST_APART)
    at_place = transfers.area * np.nan_to_num(ratio, nan=1)
    return np.where(agrees, of_features, at_place), np.count_nonzero(agrees, axis=1) > 0
