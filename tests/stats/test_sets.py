"""The test of sets holds its error rate for correlated members, and finds what changes."""

import numpy as np
import pytest

from warpdiff.errors import InputError
from warpdiff.formats.tables.sets import read_sets
from warpdiff.model.area_table import AreaTable
from warpdiff.stats.cohort.sets import compare_sets
from warpdiff.stats.design import Design

SETS = np.arange(6000).reshape(600, 10)


def correlated_logs(units):
    rng = np.random.default_rng(0)
    common = rng.normal(size=(len(SETS), 1, units))
    return 0.3 * (common + 0.7 * rng.normal(size=(*SETS.shape, units))).reshape(-1, units)


@pytest.mark.parametrize("sizes", [(3, 3), (5, 15), (20, 20)])
def test_correlated_members_feign_no_change(sizes):
    design = Design.plain(range(sizes[0]), range(sizes[0], sum(sizes)))
    found = compare_sets(AreaTable.plain(np.exp(correlated_logs(sum(sizes)))), SETS, design)
    assert 0.015 < np.mean(found.p_value <= 0.05) < 0.07


def test_a_set_is_found_if_only_two_of_many_members_change():
    logs = np.random.default_rng(0).normal(0, 0.3, (100, 12))
    logs[:2, :6] += 3
    table, design = AreaTable.plain(np.exp(logs)), Design.plain(range(6), range(6, 12))
    assert compare_sets(table, [np.arange(100)], design).p_value[0] < 1e-3


def test_sets_that_rise_and_sets_that_rise_and_fall_are_found():
    logs = correlated_logs(20)
    logs[SETS[0], 10:] += np.log(2)
    logs[SETS[1], :10] += np.array([1, -1] * 5)[:, None] * np.log(3)
    design = Design.plain(range(10), range(10, 20))
    found = compare_sets(AreaTable.plain(np.exp(logs)), SETS[:50], design)
    assert set(np.argsort(found.p_value)[:2]) == {0, 1}
    assert (found.up[0], found.agreeing[0], found.agreeing[1]) == (1, 10, 5)
    assert found.log2_fold_change[0] == pytest.approx(-1, abs=0.35)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.GMT", "one\thttp://x\tA\tB\t\t\r\n\r\ntwo\t\tB\r\n"),
        ("a.csv", "Set,Name\none,A\none,B\ntwo,B\n"),
        ("a.tsv", "name\tmz\tPathway\nA\t1\tone\nB\t2\tone; two\nC\t3\tNA\n"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_each_form_of_sets_is_read(tmp_path, name, text, encoding):
    (tmp_path / name).write_bytes(text.encode(encoding))
    assert read_sets(tmp_path / name) == [("one", "A"), ("one", "B"), ("two", "B")]


def test_a_table_without_sets_is_refused(tmp_path):
    (tmp_path / "a.tsv").write_text("name\tmz\nA\t1\n")
    with pytest.raises(InputError, match=r"a\.tsv: no set has a member"):
        read_sets(tmp_path / "a.tsv")
