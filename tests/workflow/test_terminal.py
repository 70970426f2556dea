"""What the command prints, and what it leaves alone."""

import shutil

import pytest

from released.studies import four_chromatograms
from support import rules_run, try_study, warpdiff_command


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A finished study whose paths need links, with what its first call printed."""
    folder = tmp_path_factory.mktemp("terminal") / "study"
    four_chromatograms(folder / "{runs}")
    sheet = folder / "{runs}/samples.tsv"
    sheet.write_text(sheet.read_text().replace("\n", "\tnote\n"))
    (folder / "study.yaml").write_text("samples: '{runs}/samples.tsv'\n")
    return folder, warpdiff_command(folder, "run", "study.yaml", "--cores", "2")


def test_a_bar_then_warnings_then_findings(first):
    _, done = first
    assert done.returncode == 0, done.stderr
    *bar, warning = done.stderr.strip().splitlines()
    assert bar[-1].startswith("100 %")
    assert len(bar) < 8
    assert warning == (
        'Warning: {runs}/samples.tsv: the column "note" is not used. '
        "To adjust the tests for it, name it in covariates."
    )
    assert done.stdout.splitlines() == [
        "cpm: compounds that differ 0, their ions 0",
        "The report is results/report.html",
    ]


def test_a_moved_study_is_not_recomputed(first, tmp_path):
    moved = shutil.copytree(first[0], tmp_path / "else where", symlinks=True)
    done = warpdiff_command(moved, "run", "study.yaml")
    assert done.stdout == "Everything is up to date.\n" + first[1].stdout


def test_snakemakes_own_output_is_one_flag_away(first):
    done = warpdiff_command(first[0], "run", "study.yaml", "--snakemake-output")
    assert "Nothing to be done" in done.stderr
    assert "rule report:" in warpdiff_command(first[0], "run", "study.yaml", "-nF").stdout


def test_a_switch_is_noticed_though_others_have_both_values(first, tmp_path):
    folder = shutil.copytree(first[0], tmp_path / "copy", symlinks=True)
    settings, target = {"samples": "{runs}/samples.tsv"}, "results/cpm/candidates.tsv"
    for normalise in (False, True):
        switches = {"normalise": normalise, "decorrelate": not normalise}
        done = try_study(folder, settings | {"detect": {"moderated": switches}}, target)
        assert "rank_candidates" in rules_run(done)


def test_a_method_that_is_not_configured(first):
    done = warpdiff_command(first[0], "run", "study.yaml", "results/dtw/candidates.tsv")
    assert done.returncode == 1
    assert 'no results for "dtw", only for cpm' in done.stderr.splitlines()[-1]


def test_a_failure_ends_with_its_cause(tmp_path):
    four_chromatograms(tmp_path)
    sheet = tmp_path / "samples.tsv"
    sheet.write_text(sheet.read_text().replace("tic.tsv\td", "tic.tsv\te"))
    (tmp_path / "study.yaml").write_text("samples: samples.tsv\n")
    done = warpdiff_command(tmp_path, "run", "study.yaml")
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("Error: tic.tsv: ")
    assert "pipefail" not in done.stderr
    assert len(done.stderr.splitlines()) < 8


def test_a_ranking_without_q_values_is_not_called_untested(first, tmp_path):
    study = shutil.copytree(first[0], tmp_path / "study", symlinks=True)
    options = "tables", "--config", "detect={permutations: 0}"
    done = warpdiff_command(study, "run", "study.yaml", *options)
    assert done.stdout.splitlines()[0] == "cpm: ranked without q-values", done.stderr
