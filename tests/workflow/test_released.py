"""The released interface holds, and a released results folder is still of use."""

import inspect
import json
import tarfile

import pytest
import yaml

import warpdiff
from released.studies import with_every_output
from support import ROOT, read, run_study, snakemake, warpdiff_command
from warpdiff.align.channels import Channels
from warpdiff.binning.overview import Overview
from warpdiff.formats.store import load
from warpdiff.runs import Run
from warpdiff.spatial.filter_choice import Smoothing
from warpdiff.spatial.findings import Findings
from warpdiff.study.schema import load_schema
from warpdiff.warp import Alignment

RELEASED = yaml.safe_load((ROOT / "tests/released/interface.yaml").read_text())


def test_every_setting_keeps_its_default_and_its_choices():
    for name, old in RELEASED["settings"].items():
        rule = load_schema("config")
        for key in name.split("."):
            rule = rule["properties"][key]
        assert rule["default"] == old["default"], name
        assert set(old.get("enum", [])) <= set(rule.get("items", rule).get("enum", [])), name
    assert set(RELEASED["sheet_columns"]) <= set(load_schema("samples")["properties"])


def test_every_name_and_argument_of_the_api():
    assert set(RELEASED["api"]) <= set(warpdiff.__all__)
    for name, old in RELEASED["api"].items():
        if old:
            now = inspect.signature(getattr(warpdiff, name)).parameters.values()
            plain = [str(each.replace(annotation=each.empty)) for each in now]
            assert [argument for argument in plain if argument in old] == old


def test_every_command_target_and_shipped_study(tmp_path):
    for command in RELEASED["commands"]:
        assert warpdiff_command(tmp_path, command, "--help").returncode == 0
    assert set(RELEASED["targets"]) <= set(
        snakemake(tmp_path, "--list-target-rules").stdout.split()
    )
    assert all((ROOT / path).exists() for path in RELEASED["files"])
    assert all(f"\n{name}:" in (ROOT / "Makefile").read_text() for name in RELEASED["make"])


def test_every_output_and_column(tmp_path):
    results = run_study(tmp_path, with_every_output(tmp_path))
    for name, columns in RELEASED["outputs"].items():
        assert (results / name).exists(), name
        if name.endswith(".json"):
            assert set(columns) <= json.loads((results / name).read_text()).keys()
        elif columns:
            assert [column for column in read(results / name) if column in columns] == columns, name


@pytest.fixture
def finished(tmp_path):
    with tarfile.open(ROOT / "tests/released/finished.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def test_released_working_files_open(finished):
    kinds = {"read_run": Run, "survey_runs": Overview, "choose_channels": Channels}
    kinds |= {"merge_classes": Alignment, "choose_smoothing": Smoothing, "spatial_test": Findings}
    stored = {
        step: load(next((finished / "results/work" / step).rglob("*.npz")), kind)
        for step, kind in kinds.items()
    }
    assert len(stored["choose_channels"].runs) == len(stored["merge_classes"].warps) == 4
    assert len(stored["read_run"].between(0, 2).mz) == 100


def test_a_released_results_folder_can_be_run_into(finished):
    before = read(finished / "results/cpm/warps.tsv")
    results = run_study(finished, {"samples": "samples.tsv"}, "tables")
    assert "p_value" in read(results / "cpm/candidates.tsv")
    assert (read(results / "cpm/warps.tsv")["rt_aligned"] - before["rt_aligned"]).abs().max() < 1
