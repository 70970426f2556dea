"""The fit, where centroids merge, isobars elute beside markers and peptides drift singly."""

import numpy as np
import pytest

from support import measured, ranked_in, simulated
from warpdiff.simulate.instrument import measure
from warpdiff.simulate.mixture import Recipe, draw_ions
from warpdiff.stats.design import Design

RECIPE = Recipe(
    peptides=300, spikes=30, scans=300, drift=0, own_drift=0.3, isobars=30, merging_ppm=15
)
DESIGN = Design.plain(range(6), range(6, 12))


@pytest.fixture(scope="module")
def quantities():
    return measured(simulated(RECIPE), DESIGN)


def test_the_simulator_merges_close_ions_and_keeps_their_signal():
    apart = measure(Recipe(**vars(RECIPE) | {"merging_ppm": 0}), "spiked_1")
    pairs = list(zip(measure(RECIPE, "spiked_1"), apart, strict=True))
    assert sum(len(whole.mz) - len(merged.mz) for merged, whole in pairs) > 500
    for merged, whole in pairs:
        assert merged.intensity.sum() == pytest.approx(whole.intensity.sum())
        assert (np.diff(merged.mz) > 14e-6 * merged.mz[1:]).all()


def test_markers_are_called_and_their_isobars_are_not(quantities):
    ions = draw_ions(RECIPE)
    ranked = ranked_in(quantities, DESIGN)
    is_called = ranked.q_value <= 0.05
    mz, rt = ranked.candidates.mz[is_called], ranked.candidates.rt[is_called]
    ppm = np.abs(ions.envelopes()[0] / mz[:, None, None] - 1).min(axis=2) * 1e6
    seconds = np.where(ppm < 15, np.abs(ions.rt - rt[:, None]), np.inf)
    nearest = seconds.argmin(axis=1)
    is_true = (ions.fold[nearest] > 1) & (seconds.min(axis=1) < RECIPE.peak_width)
    compound = quantities.compounds.compound[ranked.feature[is_called]]
    assert len(set(ions.peptide[nearest[is_true]])) >= 27
    assert len(set(compound) - set(compound[is_true])) <= 3


def test_weak_peaks_have_larger_standard_errors(quantities):
    height = quantities.features.height
    weak, strong = np.quantile(height, [0.2, 0.8])
    errors = quantities.errors
    assert np.median(errors[height < weak]) > 3 * np.median(errors[height > strong]) > 0
