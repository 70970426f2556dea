"""SDRF files as sample sheets, and study files in UTF-16."""

import pytest

from support import warpdiff_command
from warpdiff.errors import InputError
from warpdiff.study.designs import Cohort, class_contrast
from warpdiff.study.sheet import Needs, read_sheet

BIOLOGICAL, TECHNICAL = "characteristics[biological replicate]", "comment[technical replicate]"


def sheet(tmp_path, *columns, classes="AAAABBBB", files="01234567"):
    """Each column is a name, and a letter or a word for each of eight runs."""
    columns = [
        ("source name", "stuvwxyz"),
        ("comment[data file]", files),
        ("factor value[disease]", classes),
        *columns,
    ]
    rows = zip(*([name, *cells] for name, cells in columns), strict=True)
    (tmp_path / "sdrf.tsv").write_text("\n".join(map("\t".join, rows)))
    samples, problems = read_sheet(tmp_path / "sdrf.tsv", None, Needs([]))
    assert not problems
    return samples


def contrast(samples):
    return class_contrast("", ("A", "B"), Cohort(samples, samples, samples, []))


def test_technical_replicates_are_one_unit(tmp_path):
    samples = sheet(tmp_path, (BIOLOGICAL, "11221122"), (TECHNICAL, "12121212"))
    assert contrast(samples).units == [[0, 1], [2, 3], [4, 5], [6, 7]]


def test_a_class_of_technical_replicates_alone_says_so(tmp_path, caplog):
    samples = sheet(tmp_path, (BIOLOGICAL, "11111111"), (TECHNICAL, "12341234"))
    assert (len({s.subject for s in samples}), len(contrast(samples).units)) == (2, 8)
    assert "only technical replicates" in caplog.text


def test_fractions_reach_the_sheet(tmp_path):
    samples = sheet(tmp_path, ("comment[fraction identifier]", "12121212"))
    assert [sample.cell("fraction") for sample in samples] == list("12121212")


def test_individuals_are_pairs_unless_they_are_not_available(tmp_path):
    name = "characteristics[individual]"
    assert contrast(sheet(tmp_path, (name, "pqrspqrs"))).stratum == [0, 1, 2, 3] * 2
    assert contrast(sheet(tmp_path, (name, ["not available"] * 8))).stratum == [0] * 8


def test_a_missing_factor_value_is_no_class(tmp_path, caplog):
    samples = sheet(tmp_path, classes=[*"AAABBB", "not available", "Not Applicable"])
    assert [sample.group for sample in samples] == list("AAABBB")
    assert "2 runs are left out" in caplog.text


def test_columns_may_repeat(tmp_path):
    samples = sheet(tmp_path, ("factor value[disease]", "xxxxyyyy"))
    assert {sample.group for sample in samples} == {"A, x", "B, y"}


def test_multiplexed_runs_get_one_message(tmp_path):
    with pytest.raises(InputError, match=r"^[^\n]*Multiplexed runs are not supported\.$"):
        sheet(tmp_path, ("comment[label]", "abcdabcd"), files="00001111")


def test_a_study_file_in_utf_16_finds_the_files_beside_it(tmp_path):
    (folder := tmp_path / "study").mkdir()
    (folder / "counts.tsv").write_text("protein\tpeptide\tcount\nP\tAK\t3\n")
    (folder / "study.yaml").write_text("spectral_counts: counts.tsv\n", "utf-16")
    done = warpdiff_command(tmp_path, "run", "study/study.yaml", "--dry-run")
    assert done.returncode == 0, done.stderr
    assert "study/counts.tsv" in done.stdout + done.stderr
