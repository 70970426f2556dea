from dataclasses import asdict, replace

import numpy as np

from rawfiles import assert_same
from warpdiff.simulate.instrument import measure, retention_times
from warpdiff.simulate.mixture import Recipe, draw_ions
from warpdiff.study.schema import load_schema


def test_a_seed_fixes_a_run(recipe):
    assert_same(measure(recipe, "spiked_1"), list(measure(recipe, "spiked_1")), rtol=0)
    assert draw_ions(recipe).mz[0] != draw_ions(replace(recipe, seed=2)).mz[0]


def test_peaks_tail_and_have_the_stated_width():
    recipe = Recipe(peptides=1, spikes=0, noise_points=0, scans=2000, scan_interval=0.2, drift=0)
    ions = draw_ions(recipe)
    ions = ions._replace(height=ions.height * 1e3, width=np.full(len(ions.mz), 12.0))
    rt, tic = np.array([(s.rt, s.intensity.sum()) for s in measure(recipe, "control_1", ions)]).T
    smooth, apex = (
        np.convolve(tic, np.ones(7) / 7, "same"),
        retention_times(recipe, ions, "control_1")[0],
    )
    assert abs(np.ptp(rt[smooth > smooth.max() / 2]) - 12) < 1
    assert tic[rt > apex].sum() > 1.15 * tic[rt < apex].sum()


def test_the_schema_and_the_recipe_have_the_same_defaults():
    rules = load_schema("config")["properties"]["simulate"]["properties"]
    assert {key: rule["default"] for key, rule in rules.items()} == asdict(Recipe())
