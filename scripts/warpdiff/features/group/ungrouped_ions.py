"""Joins to their compounds the ions that isotope patterns and adducts leave out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from warpdiff.features.group.forms import HIGHEST_CHARGE
from warpdiff.features.group.partners import BLENDED, Partners
from warpdiff.features.neighbours import neighbours
from warpdiff.features.table import Compounds
from warpdiff.model.arrays import (
    CARBON_13,
    Floats,
    Ints,
    correlation,
    group_starts,
    largest_of_groups,
)
from warpdiff.model.chemistry import base_form

_ISOTOPES = range(-3, 7)  # These are sought about a compound's largest ion.
_MANY_ISOTOPES = 700.0  # A lighter compound has too few isotopes and charges to lose any.
_TOGETHER = 0.15  # Ions of unrelated masses are at most so many peak widths apart.
_TWIN_SD = 0.08  # Their log ratio varies this much between runs, beyond counting noise.
_TWIN_CORRELATION = 0.97
_CHANCE = 0.02  # This share of the groups may join one that varies alike by chance.
_UNSEPARATED = 0.1  # A column lets a far smaller share of all compounds elute together,
_CROWD = 30  # unless they are fewer than this.
_LOBE_SHARE = 0.03  # A side lobe is below this share of its peak's height,
_LOBE_PPM = 100.0  # or from this distance on, below a share that falls as the distance grows.
_LOBE_CHANCE = 5e-3  # An unrelated ion may follow the peak's areas so often.
_AT_ONCE = 512


def with_ungrouped_ions(
    groups: Compounds, partners: Partners, size: Floats, polarity: int, lobes: tuple[Ints, Ints]
) -> Compounds:
    """Return the compounds with further isotopes, charge states, fragments and side lobes.

    Each group may join one larger group. ``size`` is each feature's mean area, and ``lobes`` is
    the result of ``side_lobes``.
    """
    compound = groups.compound
    total = np.bincount(compound, size)
    main = largest_of_groups(compound, size)
    owner = np.arange(len(main))
    lobe, peak = lobes
    pairs = [*_by_mass(groups, partners, main, polarity), *_twins(partners, main), (peak, lobe)]
    for host, guest in pairs:
        # A group is judged by its largest ion, as a lesser one may be there by mistake.
        is_kept = (main[compound[guest]] == guest) & (
            total[compound[host]] > total[compound[guest]]
        )
        is_kept &= owner[compound[guest]] == compound[guest]
        owner[compound[guest[is_kept]]] = compound[host[is_kept]]
    while (owner[owner] != owner).any():
        owner = owner[owner]
    # The forms of a group that joins another are no longer those of its compound.
    form = np.where(owner[compound] == compound, np.array(groups.form, object), "").tolist()
    return replace(groups, compound=np.unique(owner[compound], return_inverse=True)[1], form=form)


def _by_mass(
    groups: Compounds, partners: Partners, main: Ints, polarity: int
) -> Iterator[tuple[Ints, Ints]]:
    """Yield the large compounds' main ions, with the ions at any of their isotopes and charges.

    An ion whose isotopes do not show its charge is taken to have the study's commonest one.
    """
    proton = base_form(1, polarity).added
    known = groups.charge[main]
    charges = np.where(known > 0, known, np.bincount(np.r_[1, known[known > 0]]).argmax())
    mass = charges * (partners.features.mz[main] - proton)
    hosts, charges, mass = (each[mass > _MANY_ISOTOPES] for each in (main, charges, mass))
    for charge in range(1, HIGHEST_CHARGE + 1) if partners.grid.relative else ():
        rows = np.flatnonzero(np.abs(charges - charge) <= 2)
        for isotope in sorted(_ISOTOPES, key=abs):
            mz = (mass[rows] + isotope * CARBON_13) / charge + proton
            found = partners.at(hosts[rows], mz, BLENDED)
            yield hosts[rows[found >= 0]], found[found >= 0]


def _twins(partners: Partners, main: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Yield pairs of ions that elute as one and keep their ratio, as in-source fragments do.

    Two compounds of one pathway correlate too, but their ratio varies. The more ions elute at a
    time and the fewer the runs are, the closer the correlation must be. Where nothing is separated,
    as in flow injection, eluting together is no evidence.
    """
    features = partners.features
    main = main[(features.scale[main] == 0) & (partners.variance[main] > 0)]
    main = main[np.argsort(features.rt[main], kind="stable")]
    rt = features.rt[main]
    width = features.width[main]
    centred = partners.logs[main]
    centred -= centred.mean(axis=1, keepdims=True)
    variance = partners.variance[main]
    noise = partners.noise[main]
    first, stop = rt.searchsorted(rt + np.outer([-1, 1], _TOGETHER * width))
    least = np.maximum(
        partners.least_correlation(_CHANCE / np.maximum(stop - first, 1)), _TWIN_CORRELATION
    )
    least[stop - first > max(_UNSEPARATED * len(main), _CROWD)] = 2  # No correlation reaches this.
    for start in range(0, len(main), _AT_ONCE):
        guests = np.arange(start, min(start + _AT_ONCE, len(main)))
        hosts = np.arange(first[guests].min(), stop[guests].max())
        covariance = centred[guests] @ centred[hosts].T / centred.shape[1]
        is_alike = covariance > least[guests, None] * np.sqrt(
            np.outer(variance[guests], variance[hosts])
        )
        row, column = np.nonzero(is_alike)
        guest = guests[row]
        host = hosts[column]
        spread = variance[guest] + variance[host] - 2 * covariance[row, column]
        is_twin = spread <= _TWIN_SD**2 + np.minimum(noise[guest] + noise[host], _TWIN_SD**2)
        is_twin &= (first[guest] <= host) & (host < stop[guest])
        is_twin &= np.abs(np.log(width[guest] / width[host])) < np.log(1.4)
        yield main[host[is_twin]], main[guest[is_twin]]


def side_lobes(partners: Partners) -> tuple[Ints, Ints]:
    """Return the features that are the ringing of a Fourier transform, each with its peak.

    They lie beside a far higher peak, short of its isotopes, elute with it, and follow its areas.
    The weakest are too noisy to show that, so it is enough if a peak's lobes do so together.
    """
    features = partners.features
    height = features.height
    lowest = np.quantile(height, 0.05) if len(height) else 0.0
    peaks = np.flatnonzero((height * _LOBE_SHARE > lowest) & partners.grid.relative)
    farthest = 1e-6 * _LOBE_PPM * _LOBE_SHARE * height[peaks] / lowest * features.mz[peaks]
    reach = np.minimum(farthest, 0.8 * CARBON_13)
    peak, lobe = neighbours(features, peaks, reach, features.width[peaks] / 2)
    ppm = 1e6 * np.abs(features.mz[lobe] / features.mz[peak] - 1)
    is_low = height[lobe] * np.maximum(ppm / _LOBE_PPM, 1) < _LOBE_SHARE * height[peak]
    lobe = lobe[is_low]
    peak = peak[is_low]
    likeness = correlation(partners.logs[lobe], partners.logs[peak])
    starts = group_starts(peak)
    together = correlation(
        np.add.reduceat(partners.logs[lobe], starts), partners.logs[peak[starts]]
    )
    together = np.repeat(together, np.diff(np.r_[starts, len(peak)]))
    follows = (np.maximum(likeness, together) >= partners.least_correlation(_LOBE_CHANCE)) & (
        likeness > 0
    )
    return lobe[follows], peak[follows]
