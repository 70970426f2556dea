"""Recognises the MS2 spectra that a label-free DDA search cannot use."""

import numpy as np

from warpdiff.model.arrays import spread_over
from warpdiff.model.spectra import FragmentSpectra

_REPORTERS = {
    "TMT": (126.128, 127.128, 128.131, 129.135, 130.138, 131.141),
    "iTRAQ": (114.111, 115.108, 116.112, 117.115),
}
_REPORTER_REACH = 0.008  # Th; it holds the N and the C form of a TMT channel
_REPORTERS_SEEN = 3
_LABELLED_SHARE = 0.3
_SPECTRA = 300
_REPEATS = 30  # DDA excludes what it has fragmented, so no typical precursor recurs so often.


def isobaric_label(spectra: FragmentSpectra) -> str:
    """Return "TMT" or "iTRAQ" if many of the spectra show its reporter ions, or else nothing."""
    peaks = [
        spectra.peaks[number][:, 0] for number in spread_over(range(len(spectra.rt)), _SPECTRA)
    ]
    for label, reporters in _REPORTERS.items():
        seen = [
            (np.abs(mz[:, None] - reporters) < _REPORTER_REACH).any(axis=0).sum() for mz in peaks
        ]
        if np.mean(np.array(seen) >= _REPORTERS_SEEN) > _LABELLED_SHARE:
            return label
    return ""


def has_fixed_windows(spectra: FragmentSpectra) -> bool:
    """Whether the same precursors are isolated all through the run, as in DIA and PRM."""
    _, which, counts = np.unique(spectra.precursor, return_inverse=True, return_counts=True)
    return bool(np.median(counts[which]) >= _REPEATS and not spectra.charge.std())
