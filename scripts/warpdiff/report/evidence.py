"""The raw evidence that the page shows of compounds: traces, ions and MS2 spectra."""

from collections.abc import Sequence

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.features.table import Quantities
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.runs import BinnedRun
from warpdiff.report import packing
from warpdiff.report.packing import Packed, packed
from warpdiff.runtime.parallel import map_threads
from warpdiff.signal.aligned import AlignedRuns

POINTS = 64  # A trace has so many points.
_AT_ONCE = 15_000  # So many ions are traced in one pass through a run.
_MOST_SPECTRA = 2000
_MARGIN = 2  # A trace reaches so many peak widths beyond its region.


def sampled_traces(run: BinnedRun, edges: Floats, low: Floats, high: Floats) -> Floats:
    """Return the (ion, point) mean intensity from each m/z ``low`` to ``high``.

    ``edges`` are the (ion, point + 1) bounds of the points, on the run's own clock.
    """
    position = np.interp(edges, run.rt, np.arange(len(run.rt)) + 0.5)
    middle = (position[:, 1:] + position[:, :-1]) / 2
    half = np.maximum(np.diff(position) / 2, 0.5)
    first = np.floor(position[:, 0] - 0.5).astype(np.int64)
    length = np.ceil(position[:, -1] + 0.5).astype(np.int64) - first
    # The ions' stretches of scans lie end to end, so one running sum serves them all.
    offset = np.cumsum(length) - length - first
    ion, points = run.within(low, high)
    is_inside = (points.scan >= first[ion]) & (points.scan < (first + length)[ion])
    cells = (offset[ion] + points.scan)[is_inside]
    total = np.r_[0, np.cumsum(np.bincount(cells, points.intensity[is_inside], length.sum()))]
    before, after = (
        np.interp(offset[:, None] + middle + side * half, np.arange(len(total)), total)
        for side in (-1, 1)
    )
    is_recorded = (edges[:, 1:] > run.rt[0]) & (edges[:, :-1] < run.rt[-1])
    return (after - before) / (2 * half) * is_recorded


def traces(
    study: AlignedRuns,
    mz: Floats,
    start: Floats,
    end: Floats,
    scales: Floats,
    runs: Sequence[int],
    threads: int,
) -> Packed:
    """Return the traces of some ions in some ``runs``, with those runs' warps.

    An ion's peak lies from ``start`` to ``end`` in common seconds. Each run has one of ``scales``.
    """
    start = start - _MARGIN * study.peak_width
    end = end + _MARGIN * study.peak_width
    edges = np.linspace(start, end, POINTS + 1).T
    reach = study.grid.width_at(mz) * (1 if study.grid.relative else 0.5)
    values = np.zeros((len(mz), len(runs), POINTS), np.float32)
    blocks = np.array_split(np.argsort(mz), len(mz) // _AT_ONCE + 1)

    def fill(place: int) -> None:
        k = runs[place]
        own = study.warps[k].inverse(edges.ravel()).reshape(edges.shape)
        for ions in blocks if len(mz) else ():
            limits = mz[ions] - reach[ions], mz[ions] + reach[ions]
            sampled = sampled_traces(study.runs[k], own[ions], *limits)
            values[ions, place] = scales[k] * sampled

    map_threads(fill, range(len(runs)), threads)
    return packing.packed_traces(values) | {
        "start": packed(start, "f4"),
        "end": packed(end, "f4"),
        "runs": list(runs),
        "warps": packing.packed_warps([study.warps[k] for k in runs], study.span),
    }


def ions(measured: Quantities, known: Annotation) -> Packed:
    """Return the features that have an m/z, in order of their compounds."""
    groups = measured.compounds
    order = np.argsort(groups.compound, kind="stable")
    order = order[measured.features.mz[order] > 0]
    return {
        "entry": packed(groups.compound[order], "u4"),
        "mz": packed(np.rint(1e4 * measured.features.mz[order]), "u4"),
        "area": packed(measured.features.mean_area()[order], "f4"),
        "form": packing.packed_texts([groups.form[feature] for feature in order.tolist()]),
        "isotope": packed(groups.isotope[order], "u1"),
        "charge": packed(known.charge[order], "u1"),
    }


def spectra(measured: Quantities, known: Annotation, compounds: Ints) -> dict[int, Packed]:
    """Return the best MS2 spectrum of the first ``compounds`` that have one.

    It is the one that was compared with a library's, or else that of the largest ion.
    """
    compound = measured.compounds.compound
    size = measured.features.mean_area()
    given = known.given_names(compound)
    features = known.spectra.feature
    features = features[np.lexsort((-size[features], compound[features]))]
    first, stop = compound[features].searchsorted([compounds, compounds + 1])
    found = {}
    for place in np.flatnonzero(stop > first)[:_MOST_SPECTRA].tolist():
        number = int(compounds[place])
        compared = [row for row in given.get(number, []) if known.names.similarity[row] >= 0][:1]
        options = [*known.names.feature[compared], features[first[place]]]
        feature, best = next((f, n) for f in options if (n := known.spectra.row_of(f)) is not None)
        found[number] = {
            "precursor": round(measured.features.mz[feature], 4),
            "run": int(known.spectra.run[best]),
            "peaks": packing.packed_peaks(known.spectra.peaks[best]),
        }
        for row in compared:
            found[number]["library"] = packing.packed_peaks(known.names.peaks[row])
            found[number]["name"] = known.names.name[row]
    return found
