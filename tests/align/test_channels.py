import numpy as np

from support import unaligned
from warpdiff.align.channels import band_channels, informative_channels
from warpdiff.binning.collect import collect
from warpdiff.binning.overview import shared_ions
from warpdiff.simulate.instrument import measure
from warpdiff.simulate.mixture import Recipe, draw_ions


def test_bands_hold_equal_ion_counts(study):
    channels = band_channels(study.runs, study.scales, range(12), 4, study.peak_width)
    edges = [
        study.grid.position(channels.mz[0]) * 2
        - study.grid.index(min(r.run.index[0] for r in study.runs))
    ]
    for centre in channels.mz[1:3]:
        edges.append(2 * study.grid.position(centre) - edges[-1])
    below = [
        sum(run.between(0, float(study.grid.mz(edge))).intensity.sum() for run in study.runs)
        for edge in edges
    ]
    np.testing.assert_allclose(
        np.array(below) / sum(run.run.tic.sum() for run in study.runs), [0.25, 0.5, 0.75], atol=0.04
    )


def test_informative_channels_are_ions_that_both_classes_have(study, recipe):
    channels = informative_channels(
        study.runs, study.scales, range(12), shared_ions(study.runs), 60, study.peak_width
    )
    ions = draw_ions(recipe)
    shared_mz = ions.envelopes()[0][np.isfinite(ions.fold)].ravel()
    assert len(channels.mz) == 60
    assert np.abs(channels.mz[:, None] / shared_mz - 1).min(axis=1).max() < 6e-6


def test_a_run_of_something_else_does_not_guide(study):
    other = collect(measure(Recipe(seed=9, peptides=120, scans=200), "control_1"))
    mixed = unaligned([run.run for run in study.runs[:5]] + [other])
    channels = informative_channels(
        mixed.runs, mixed.scales, range(6), shared_ions(mixed.runs), 200, 12
    )
    assert channels.guides == [0, 1, 2, 3, 4]
