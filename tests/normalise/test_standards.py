from dataclasses import replace

import numpy as np
import pytest

from cohorts import quantities_of
from warpdiff.errors import InputError
from warpdiff.features.standards import find_standards
from warpdiff.model.library import Entry
from warpdiff.model.runs import MzGrid
from warpdiff.normalise.areas import Standards, normalise
from warpdiff.normalise.runs import RunSheet

SHEET = RunSheet.plain(8)._replace(names=list("abcdefgh"))


def factors(standards, others):
    """Those by the first three rows, if these and the others are so many times usual in run a."""
    areas = np.exp(np.random.default_rng(0).normal(12, 0.05, (60, 8)))
    areas[:3, 0] *= standards
    areas[3:, 0] *= others
    listed = Standards(np.arange(3), "standards.tsv")
    return normalise(areas, np.zeros(60), SHEET, "standards", standards=listed).factors


def test_a_run_that_was_not_given_the_standards_is_named():
    with pytest.raises(InputError, match=r'standards.tsv: in "a" the standards are at 0.0099'):
        factors(0.01, 1)


def test_a_poor_injection_and_a_dilute_sample_are_no_such_runs():
    assert factors(0.1, 0.1)[0] == pytest.approx(10, rel=0.15)
    assert factors(1, 0.1)[0] == pytest.approx(1, rel=0.15)


def test_each_polarity_has_its_own_standards():
    study = quantities_of(np.full((3, 4), 12.0))
    features = replace(study.features, mz=np.array([179.0561, 181.0707, 300]), rt=np.full(3, 90.0))
    study = replace(study, features=features)

    def found(polarity, *entries):
        return find_standards(study, entries, MzGrid(10, True), 15, polarity).tolist()

    listed = Entry("", mz=300, polarity=1), Entry("", mass=180.0634), Entry("", mz=9, polarity=-1)
    assert found(1, *listed) == [2, 1]
    assert found(-1, *listed[:2]) == [0]
    with pytest.raises(InputError, match=r"largest peak is at 90 s. If the times are minutes"):
        found(1, Entry("", mz=300, rt=1.5))
