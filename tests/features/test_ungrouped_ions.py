"""Ions of unrelated masses are joined only where their time is evidence."""

from dataclasses import fields

import numpy as np
import pytest

from warpdiff.features.group.partners import Partners
from warpdiff.features.group.ungrouped_ions import with_ungrouped_ions
from warpdiff.features.table import Compounds, Features
from warpdiff.model.runs import MzGrid


@pytest.mark.parametrize(("seconds", "compounds"), [(600, 199), (1, 200)])
def test_twins_are_joined_on_a_column_but_not_in_flow_injection(seconds, compounds):
    rng = np.random.default_rng(0)
    logs = rng.normal(10, 1, (200, 12))
    rt = rng.uniform(0, seconds, 200)
    logs[1] = logs[0] - 1
    rt[1] = rt[0]
    columns = {each.name: np.full(200, 100.0) for each in fields(Features)}
    columns |= {"mz": np.linspace(100, 500, 200), "rt": rt, "areas": np.exp(logs)}
    columns |= {"width": np.full(200, 10.0), "scale": np.zeros(200, int)}
    partners = Partners(Features(**columns), logs, MzGrid(5, relative=True))
    no_lobes = np.zeros((2, 0), int)
    groups = with_ungrouped_ions(
        Compounds.singles(200), partners, np.exp(logs).mean(axis=1), 1, no_lobes
    )
    assert len(set(groups.compound)) == compounds
