"""A study in blocks, a study that grows, and a study whose runs another workflow makes."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from support import ROOT, read, rules_run, run_study, snakemake, try_study
from warpdiff.errors import InputError
from warpdiff.formats.download import sha256
from warpdiff.formats.raw.mzml_writer import write_mzml
from warpdiff.simulate.instrument import measure
from warpdiff.simulate.mixture import Recipe, draw_ions
from warpdiff.study.load import load_study

RECIPE = Recipe(replicates=12, peptides=150, spikes=8, scans=200, drift=10, noise_points=30)
CLASSES = RECIPE.runs()
NAMES = list(CLASSES)
LATER = [name for name in NAMES if int(name[-2:]) > 9]
# These carry one more peptide, and are in neither the first study nor its learning set.
CARRIERS = ["spiked_10", "spiked_11", "control_12"]
RARE_MZ = 333.3333


def sheet(folder, name, names, classes=CLASSES, runs="runs"):
    rows = [{"sample": n, "class": classes.get(n), "path": f"{runs}/{n}.mzML"} for n in names]
    pd.DataFrame(rows).to_csv(folder / name, sep="\t", index=False)
    return name


def write_run(path, name, recipe=RECIPE):
    ions = draw_ions(recipe)
    rare = 0, RARE_MZ, 1, 150.0, 12.0, 2e5 * (name in CARRIERS) + 1e-3, 1.0
    ions = ions._make(np.append(column, value) for column, value in zip(ions, rare, strict=True))
    write_mzml(path, ((1, scan) for scan in measure(recipe, name, ions)), recipe.scans)


def checksums(folder):
    return {path: (sha256(path), path.stat().st_mtime) for path in folder.rglob("*.*")}


def called(results):
    table = read(results / "cpm/compounds.tsv")
    return table[table["q_value"] <= 0.05]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The first 18 runs are a finished study, in blocks."""
    folder = tmp_path_factory.mktemp("blocks")
    for name in NAMES:
        write_run(folder / f"runs/{name}.mzML", name)
    first = sheet(folder, "first.tsv", [name for name in NAMES if name not in LATER])
    run_study(folder, {"samples": first, "outdir": "first", "block_size": 6}, "tables")
    return folder


@pytest.fixture(scope="module")
def grown(folder):
    """The other six runs extend it. Two have no class, and the first study's raw runs are gone."""
    before = checksums(folder / "first")
    (folder / "later").mkdir()
    for name in LATER:
        shutil.copy(folder / f"runs/{name}.mzML", folder / "later")
    classes = {name: group for name, group in RECIPE.runs().items() if name[-2:] != "12"}
    settings = {"samples": sheet(folder, "all.tsv", NAMES, classes, "later"), "extends": "first"}
    done = try_study(folder, settings | {"outdir": "grown"})
    assert not {"bin_runs", "align_class", "measure_features"} & set(rules_run(done))
    assert checksums(folder / "first") == before
    return folder / "grown"


def test_a_study_in_blocks_calls_the_spikes_and_measures_every_run(folder):
    results = folder / "first"
    assert len(list((results / "logs/cpm/align_block").iterdir())) == 2
    spikes = draw_ions(RECIPE)
    times = np.unique(spikes.rt[spikes.fold > 1])
    apart = np.abs(called(results)["rt"].to_numpy()[:, None] - times)
    assert (apart.min(axis=0) < 10).all()
    assert len(apart) <= len(times) + 2
    quality = read(results / "cpm/quality.tsv")
    assert len(quality) == 18
    assert quality["correlation_after"].min() > 0.9
    assert quality["warning"].count() == 0


def test_old_numbers_and_areas_stay_and_a_new_compound_gets_a_new_number(folder, grown):
    old, new = (read(each / "cpm/features.tsv") for each in (folder / "first", grown))
    pd.testing.assert_frame_equal(new[old.columns].head(len(old)), old)
    old_ions, new_ions = (read(each / "cpm/ions.tsv") for each in (folder / "first", grown))
    assert new_ions["compound"].head(len(old)).equals(old_ions["compound"])
    [rare] = np.flatnonzero((new["mz"] - RARE_MZ).abs() < 0.002)
    assert new_ions["compound"][rare] > old_ions["compound"].max()
    areas = new.loc[rare, NAMES].astype(float)
    assert areas[CARRIERS].min() > 100 * areas.drop(CARRIERS).max()
    assert set(called(folder / "first")["compound"]) <= set(called(grown)["compound"])


def test_the_stored_panel_scores_new_and_unlabelled_samples(folder, grown):
    assert read(grown / "cpm/panel.tsv").equals(read(folder / "first/cpm/panel.tsv"))
    table = read(grown / "cpm/predictions.tsv").set_index("sample")
    assert table["predicted_class"].to_dict() == RECIPE.runs()
    ways = table["judged_on"].value_counts().to_dict()
    assert ways == {"cross-validation": 18, "validation": 4, "not judged": 2}
    assert table["class"][["spiked_12", "control_12"]].isna().all()
    assert read(grown / "cpm/panel_scores.tsv")["subjects"].tolist() == [18, 4]


def test_a_sheet_of_new_runs_alone_adds_to_the_stored_ones(folder):
    settings = {"samples": sheet(folder, "new.tsv", LATER), "extends": "first", "outdir": "more"}
    done = try_study(folder, settings, "--dry-run")
    assert rules_run(done).count("measure_block") == 2
    assert "core hours" in done.stderr


def test_runs_of_another_gradient_are_refused(folder):
    for name in LATER[:3]:
        write_run(folder / f"slow/{name}.mzML", name, replace(RECIPE, scans=400))
    settings = {"samples": sheet(folder, "slow.tsv", LATER[:3], runs="slow"), "extends": "first"}
    done = try_study(folder, settings | {"outdir": "slow_results"}, "alignments")
    assert done.returncode
    assert "The new runs do not fit the study in first" in done.stderr


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"outdir": "first"}, "first is to stay as it is"),
        ({"extends": "runs"}, "runs holds no finished study"),
        ({"binning": {"ppm": 30}}, "binning.ppm is 30.0, but the study that this one extends has"),
        ({"align": {"methods": ["dtw"]}}, 'was not aligned by "dtw"'),
        ({"samples": "reused.tsv"}, "Give a new run a new name"),
        ({"extends": "newer"}, "a newer warpdiff wrote"),
    ],
)
def test_what_cannot_be_extended_is_named(folder, monkeypatch, changes, message):
    monkeypatch.chdir(folder)
    (folder / "reused.tsv").write_text(
        "sample\tclass\tpath\nspiked_01\tspiked\truns/spiked_12.mzML"
    )
    (folder / "newer/cpm").mkdir(parents=True, exist_ok=True)
    (folder / "newer/cpm/stored_study.json").write_text(json.dumps({"format_version": 99}))
    settings = {"samples": sheet(folder, "new.tsv", LATER), "extends": "first", "outdir": "more"}
    with pytest.raises(InputError, match=message):
        load_study(settings | changes, [])


PARENT = """
module warpdiff:
    snakefile: {snakefile!r}
    config: {{"samples": "config/samples.tsv", "align": {{"methods": ["none"]}}}}

use rule * from warpdiff as warpdiff_*

rule make_run:
    output: "made/{{name}}.mzML"
    shell: "cp {runs}/{{wildcards.name}}.mzML {{output}}"
"""


def test_an_upstream_rule_may_make_the_runs(folder, tmp_path):
    (tmp_path / "config").mkdir()
    names = ["spiked_01", "spiked_02", "control_01", "control_02"]
    sheet(tmp_path, "config/samples.tsv", names, runs="../made")
    text = PARENT.format(snakefile=str(ROOT / "workflow/Snakefile"), runs=folder / "runs")
    (tmp_path / "Snakefile").write_text(text)
    options = "warpdiff_alignments", "--cores", "2"
    assert rules_run(snakemake(tmp_path, *options, snakefile="Snakefile")).count("make_run") == 4
    assert set(read(tmp_path / "results/none/warps.tsv")["sample"]) == set(names)
    assert rules_run(snakemake(tmp_path, *options, "--dry-run", snakefile="Snakefile")) == []
