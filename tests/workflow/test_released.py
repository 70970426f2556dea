"""The released interface holds, and a released results folder is still of use."""

import inspect
import json
import tarfile
import zipfile

import pytest
import yaml

import warpdiff
from released.studies import with_every_output
from support import ROOT, read, run_study, snakemake, warpdiff_command
from warpdiff.align.channels import Channels
from warpdiff.annotate.annotation import Annotation
from warpdiff.binning.overview import Overview
from warpdiff.features.table import Features, Quantities
from warpdiff.formats.store import load
from warpdiff.model.runs import Run
from warpdiff.model.traces import Traces
from warpdiff.model.warp import Alignment
from warpdiff.signal.filter_choice import Smoothing
from warpdiff.study.schema import load_schema
from warpdiff.welch.findings import Findings
from warpdiff.welch.whole_signal import WholeSignals


@pytest.fixture(params=["d58fbd0", "b2c4128", "fb092a4"])
def release(request):
    """The folder with a release's interface, and with a study that it finished."""
    return ROOT / "tests/released" / request.param


@pytest.fixture
def released(release):
    return yaml.safe_load((release / "interface.yaml").read_text())


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    return run_study(folder, with_every_output(folder))


def test_every_setting_keeps_its_default_and_its_choices(released):
    for name, old in released["settings"].items():
        rule = load_schema("config")
        for key in name.split("."):
            rule = rule["properties"][key]
        assert rule["default"] == old["default"], name
        assert set(old.get("enum", [])) <= set(rule.get("items", rule).get("enum", [])), name
    assert set(released["sheet_columns"]) <= set(load_schema("samples")["properties"])


def test_every_name_and_argument_of_the_api(released):
    assert set(released["api"]) <= set(warpdiff.__all__)
    for name, old in released["api"].items():
        if old:
            now = inspect.signature(getattr(warpdiff, name)).parameters.values()
            plain = [str(each.replace(annotation=each.empty)) for each in now]
            assert [argument for argument in plain if argument in old] == old


def test_every_command_target_and_shipped_study(released, tmp_path):
    for command in released["commands"]:
        assert warpdiff_command(tmp_path, command, "--help").returncode == 0
    assert set(released["targets"]) <= set(
        snakemake(tmp_path, "--list-target-rules").stdout.split()
    )
    assert all((ROOT / path).exists() for path in released["files"])
    assert all(f"\n{name}:" in (ROOT / "Makefile").read_text() for name in released["make"])


def test_every_output_and_column(released, results):
    for name, columns in released["outputs"].items():
        assert (results / name).exists(), name
        if name.endswith(".json"):
            assert set(columns) <= json.loads((results / name).read_text()).keys()
        elif columns:
            assert [column for column in read(results / name) if column in columns] == columns, name


@pytest.fixture
def finished(release, tmp_path):
    with tarfile.open(release / "finished.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def test_released_working_files_open(finished):
    kinds = Run, Overview, Channels, Alignment, Smoothing, Findings, Traces, Features, Quantities
    kinds = {kind.__name__: kind for kind in (*kinds, Annotation, WholeSignals)}
    stored = {}
    for path in (finished / "results/work").rglob("*.npz"):
        with zipfile.ZipFile(path) as archive:
            name = json.loads(archive.read("header.json"))["kind"]
        if name in kinds:
            stored.setdefault(name, []).append(load(path, kinds[name]))
    assert {"Overview", "Channels", "Smoothing"} <= stored.keys()
    assert max(len(each.warps) for each in stored["Alignment"]) == 4
    assert [len(run.between(0, 2).mz) for run in stored["Run"]] == [100] * 4


def test_a_released_results_folder_can_be_run_into(finished):
    before = read(finished / "results/cpm/warps.tsv")
    results = run_study(finished, {"samples": "samples.tsv"}, "tables")
    assert "p_value" in read(results / "cpm/candidates.tsv")
    assert (read(results / "cpm/warps.tsv")["rt_aligned"] - before["rt_aligned"]).abs().max() < 1
