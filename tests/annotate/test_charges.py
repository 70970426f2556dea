from dataclasses import replace

import numpy as np

from cohorts import quantities_of
from support import unaligned
from warpdiff.annotate import link
from warpdiff.binning.collect import collect
from warpdiff.model.runs import Scan
from warpdiff.model.spectra import FragmentSpectra, PeakLists


def test_a_stated_charge_counts_only_if_its_isotope_shows():
    mz = np.array([118.0863, 119.0897, 500.25, 500.7517])
    scans = [
        Scan(rt, mz, np.array([1e6, 5e4, 1e6, 5e5]) * np.exp(-0.5 * ((rt - 30) / 4) ** 2) + 1)
        for rt in np.arange(60.0)
    ]
    study = unaligned([collect(scans)] * 2, ppm=10)
    measured = quantities_of(np.full((2, 2), 12.0))
    times = {"rt": 30.0, "rt_start": 20.0, "rt_end": 40.0}
    features = replace(
        measured.features, mz=mz[::2], **{n: np.full(2, t) for n, t in times.items()}
    )
    peaks = PeakLists.of([np.ones((1, 2))] * 2)
    spectra = FragmentSpectra(np.full(2, 30.5), mz[::2], np.full(2, 2), np.ones(2), ["", ""], peaks)
    unknown = np.zeros(2, np.int64)
    links = link.link_spectra(study, replace(measured, features=features), unknown, [spectra, None])
    assert links.feature.tolist() == [0, 1]
    assert link.with_precursor_charges(unknown, links, measured.compounds).tolist() == [0, 2]
