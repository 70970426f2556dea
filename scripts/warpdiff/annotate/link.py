"""Links MS2 spectra to the features that they were taken from."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from warpdiff.annotate.annotation import BestSpectra
from warpdiff.features.table import Compounds, Quantities
from warpdiff.model.arrays import CARBON_13, Bools, Floats, Ints, group_starts
from warpdiff.model.matching import near_in_mz
from warpdiff.model.runs import BinnedRun
from warpdiff.model.spectra import FragmentSpectra, PeakLists
from warpdiff.signal.aligned import AlignedRuns

_ROUNDED = 0.006  # Th; some instruments give a precursor to two decimals
# Dynamic exclusion makes an instrument return to an ion long after its top.
_LONGEST_TAIL = 20  # peak widths
_VALLEY, _MOSTLY = 0.2, 0.8  # a tail keeps this share of its height, in that share of the scans
_AT_ONCE = 1000  # ions
# A first isotope has this share of the ion for each Da: a fifth of a peptide's.
_LEAST_ISOTOPE = 1e-4


@dataclass(frozen=True)
class Links:
    """For each spectrum of the study: its ``run``, its ``number`` there and its ``feature``.

    ``charge`` is the one that the instrument stated, or 0 if the signal does not bear it out.
    """

    run: Ints
    number: Ints
    feature: Ints
    charge: Ints
    total: Floats

    @classmethod
    def joined(cls, parts: Sequence["Links"]) -> "Links":
        """Return the spectra of all ``parts``, in order of their runs."""
        columns = [
            np.concatenate([np.zeros(0, np.int64), *(getattr(part, each.name) for part in parts)])
            for each in fields(cls)
        ]
        order = np.argsort(columns[0], kind="stable")
        return cls(*(column[order] for column in columns))


@dataclass(frozen=True)
class BlockLinks:
    """The ``links`` of one block, in which the runs are numbered as their ``names`` are."""

    names: list[str]
    links: Links

    def among(self, names: Sequence[str]) -> Links:
        """Return the links with the runs numbered as the study's ``names`` are."""
        number = {name: k for k, name in enumerate(names)}
        runs = np.array([number[name] for name in self.names], np.int64)
        return replace(self.links, run=runs[self.links.run])


def link_spectra(
    study: AlignedRuns | None,
    quantities: Quantities,
    charge: Ints,
    spectra: Sequence[FragmentSpectra | None],
) -> Links:
    """``charge`` is each feature's, or 0. A spectrum that fits no feature has -1."""
    parts = []
    for k, own in enumerate(spectra):
        if study and own is not None:
            own = replace(own, charge=_borne_out_charges(study.runs[k], own))
            mz = study.runs[k].calibrated(own.precursor, own.rt)
            found = features_holding(study, quantities, charge, k, mz, own.rt, own.charge)
            number = np.arange(len(own.rt))
            parts.append(Links(np.full(len(found), k), number, found, own.charge, own.total))
    return Links.joined(parts)


def _borne_out_charges(run: BinnedRun, spectra: FragmentSpectra) -> Ints:
    """Return the stated charges, with 0 for one above 1 whose isotope the MS1 scans do not show.

    Some instruments state a default charge where they saw no isotopes. Bins that are too wide to
    part the isotope cannot refute a charge.
    """
    charge = spectra.charge.copy()
    mz = run.calibrated(spectra.precursor, spectra.rt)
    reach = np.maximum(run.grid.width_at(mz), _ROUNDED)
    step = CARBON_13 / np.maximum(charge, 1)
    rows = np.flatnonzero((charge > 1) & (step > 2 * reach))
    before = run.rt.searchsorted(spectra.rt[rows]) - 1

    def intensity(steps: int) -> Floats:
        at = mz[rows] + steps * step[rows]
        row, points = run.within(at - reach[rows], at + reach[rows])
        is_near = np.abs(points.scan - before[row]) <= 1
        return np.bincount(row[is_near], points.intensity[is_near], len(rows)).astype(np.float64)

    if len(rows):
        least = _LEAST_ISOTOPE * mz[rows] * charge[rows] * intensity(0)
        # The instrument may have picked a heavier isotope.
        charge[rows[np.maximum(intensity(1), intensity(-1)) <= least]] = 0
    return charge


def features_holding(
    study: AlignedRuns,
    quantities: Quantities,
    charge: Ints,
    k: int,
    mz: Floats,
    own_times: Floats,
    stated: Ints,
) -> Ints:
    """Return the nearest feature that holds each precursor of run ``k``, or whose tail does, or -1.

    A precursor has a calibrated ``mz``, a time on the run's own clock, and a ``stated`` charge.
    ``charge`` is each feature's, or 0.
    """
    features, rt = quantities.features, study.warps[k](own_times)
    reach = np.maximum(study.grid.width_at(mz), _ROUNDED)
    row, other = near_in_mz(features.mz, mz, reach)
    nearest = rt[row].clip(features.rt_start[other], features.rt_end[other])
    outside = np.abs(rt[row] - nearest)
    # The isotopes of charge 2 hold those of charge 1, so the instrument may see a multiple.
    is_alike = stated[row] % np.maximum(charge[other], 1) == 0
    fits = is_alike & (outside <= quantities.farthest_shift)
    tails = is_alike & (outside <= _LONGEST_TAIL * study.peak_width) & ~np.isin(row, row[fits])
    times = own_times[row[tails]], study.warps[k].inverse(nearest[tails])
    fits[tails] = _is_unbroken(study.runs[k], features.mz[other[tails]], *times)
    # A peak that holds the time goes before a hump that holds it too.
    distance = outside / study.peak_width + 0.3 * features.scale[other]
    distance += 0.1 * np.abs(features.rt[other] - rt[row]) / features.width[other]
    distance += np.abs(features.mz[other] - mz[row]) / reach[row]
    pairs = np.flatnonzero(fits)
    pairs = pairs[np.argsort(-distance[pairs], kind="stable")]
    found = np.full(len(mz), -1)
    found[row[pairs]] = other[pairs]  # the last, which is the nearest, stays
    return found


def _is_unbroken(run: BinnedRun, mz: Floats, start: Floats, end: Floats) -> Bools:
    """Whether each ion's trace leads from ``start`` to ``end`` without a valley."""
    ions, which = np.unique(mz, return_inverse=True)
    found, scans = (
        np.zeros(len(mz), bool),
        run.rt.searchsorted([start, end]).clip(max=len(run.rt) - 1),
    )
    for first in range(0, len(ions), _AT_ONCE):
        traces = run.ion_traces(ions[first : first + _AT_ONCE]).T
        for n in np.flatnonzero((which >= first) & (which < first + _AT_ONCE)).tolist():
            trace = traces[which[n] - first]
            between = trace[scans[:, n].min() : scans[:, n].max() + 1]
            here = trace[max(scans[0, n] - 1, 0) : scans[0, n] + 1].mean()
            found[n] = np.mean(between > _VALLEY * here) >= _MOSTLY
    return found


def best_spectra(
    links: Links, lightest: Ints, spectra: Sequence[FragmentSpectra | None]
) -> BestSpectra:
    """``lightest`` heads each feature's pattern. A spectrum of that very feature is preferred."""
    rows = np.flatnonzero(links.feature >= 0)
    head = lightest[links.feature[rows]]
    order = np.lexsort((-links.total[rows], head != links.feature[rows], head))
    starts = group_starts(head[order])
    best = rows[order[starts]]
    names, peaks = [""] * len(best), [np.zeros((0, 2))] * len(best)
    for k in np.unique(links.run[best]).tolist():
        if own := spectra[k]:
            for place in np.flatnonzero(links.run[best] == k).tolist():
                number = links.number[best[place]]
                names[place], peaks[place] = own.names[number], own.peaks[number]
    return BestSpectra(head[order[starts]], links.run[best], names, PeakLists.of(peaks))


def with_precursor_charges(charge: Ints, links: Links, compounds: Compounds) -> Ints:
    """Unless a pattern's form is sure, it has the stated charge of its strongest spectrum."""
    rows = np.flatnonzero((links.feature >= 0) & (links.charge > 0))
    rows = rows[np.argsort(links.total[rows], kind="stable")]
    stated = np.zeros_like(charge)
    stated[compounds.lightest[links.feature[rows]]] = links.charge[rows]
    stated = stated[compounds.lightest]
    return np.where((stated > 0) & ~np.array(compounds.form, bool), stated, charge)
