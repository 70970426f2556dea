"""Without its additions, the test is that of limma 3.54. ``limma/make.R`` wrote the fixture."""

from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import cohorts
from support import read
from warpdiff.model.area_table import AreaTable
from warpdiff.stats.moderated.stages import moderated_test
from warpdiff.stats.options import Options

FOLDER = Path(__file__).parent / "limma"


@pytest.mark.parametrize(("model", "covariates"), [("plain", []), ("adjusted", ["age", "sex"])])
def test_the_plain_test_equals_limma(model, covariates):
    columns = ["class", *covariates, *["batch"] * bool(covariates)]
    design = cohorts.design_of("classes", dict(read(FOLDER / "samples.tsv")[columns]), covariates)
    off = {field.name: False for field in fields(Options) if field.default is True}
    table = AreaTable.plain(read(FOLDER / "areas.tsv").to_numpy(float))
    tested = moderated_test(table, design, Options(permutations=1, **off))
    changes = tested.changes
    ours = np.c_[
        changes.estimate, changes.low, changes.high, tested.t, tested.p_value, tested.q_value
    ]
    theirs = read(FOLDER / "limma.tsv").set_index("model").loc[model]
    np.testing.assert_allclose(ours, theirs, rtol=1e-7)
