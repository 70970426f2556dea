"""A cohort with every kind of test, drift, a dilution and a validation set, run for real."""

import numpy as np
import pandas as pd
import pytest

from browser import CHROMIUM, drawn, opened
from support import read, run_study, try_study
from warpdiff.formats.raw.mzml_writer import write_mzml
from warpdiff.formats.tables.writer import write_table
from warpdiff.simulate.instrument import measure, retention_times
from warpdiff.simulate.mixture import Recipe, draw_ions

RECIPE = Recipe(peptides=60, spikes=0, scans=120, drift=3, noise_points=10)
IONS = draw_ions(RECIPE)
IONS = IONS._replace(height=np.maximum(IONS.height, 3e4))
# The peptides that each test is to find, and the class in which they are up.
MARKERS = {"dose": (0, "high"), "class x visit": (1, "A"), "A vs B": (2, "A"), "any": (3, "C")}
SETTINGS = {
    "samples": "samples.tsv",
    "identifications": "ids.tsv",
    "outcome": "dose",
    "interaction": ["class", "visit"],
    "contrasts": {"A vs B": ["A", "B"], "any": ["A", "B", "C"]},
    "align": {"methods": ["dtw"], "scope": "pooled"},
    "detect": {"permutations": 100},
}


def write_study(folder):
    rng = np.random.default_rng(0)
    rows = [
        {
            "class": name,
            "visit": n % 2,
            "set": "validation" if n >= 8 else "",
            "dose": rng.uniform(0, 2),
        }
        for name in "ABC"
        for n in range(12)
    ]
    rows = [rows[k] for k in rng.permutation(36)]
    for place in range(36, -1, -6):
        rows.insert(place, {"class": "QC", "visit": 0, "dose": 1})
    sheet = pd.DataFrame(rows).assign(order=range(43), weight=rng.uniform(1, 3, 43).round(2))
    sheet = sheet.assign(
        sample=[f"s{k:02}" for k in range(43)], path=[f"{k}.mzML" for k in range(43)]
    )
    fading, found = rng.normal(0, 1, 60), []
    for row in sheet.to_dict("records"):
        logs, drift = np.full(60, np.log(row["weight"])), fading * (row["order"] / 42 - 0.5)
        is_a = row["class"] == "A"
        logs[:4] += 1.5 * np.array(
            [row["dose"] - 1, is_a * (2 * row["visit"] - 1), is_a, row["class"] == "C"]
        )
        ions = IONS._replace(height=IONS.height * np.exp(logs + drift)[IONS.peptide])
        scans = [
            (1, scan)
            for scan in measure(RECIPE, row["sample"], ions._replace(fold=ions.fold * 1.0001))
        ]
        write_mzml(folder / row["path"], scans, len(scans))
        peptides = [
            "".join("ACDEFGHIKL"[int(digit)] for digit in f"{n:03}") + "K" for n in IONS.peptide
        ]
        own = {
            "sample": [row["sample"]] * len(peptides),
            "peptide": peptides,
            "protein": [f"P{n}" for n in IONS.peptide],
        }
        own |= {"charge": IONS.charge, "mz": IONS.mz, "q_value": 0 * IONS.mz}
        found.append(
            own
            | {
                "rt": retention_times(RECIPE, IONS, row["sample"]),
                "intensity": IONS.height
                * np.exp(logs)[IONS.peptide]
                * rng.lognormal(0, 0.1, len(peptides)),
            }
        )
    write_table(folder / "ids.tsv", *found)
    sheet.to_csv(folder / "samples.tsv", sep="\t", index=False)
    write_table(folder / "standards.tsv", {"mz": IONS.mz[10:15], "rt": IONS.rt[10:15]})


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohort")
    write_study(folder)
    return run_study(folder, SETTINGS) / "dtw"


@pytest.mark.parametrize("contrast", MARKERS)
@pytest.mark.parametrize("name", ["compounds", "proteins"])
def test_each_test_finds_its_own_marker(results, contrast, name):
    called = read(results / f"{name}.tsv").query("q_value <= 0.05 and contrast == @contrast")
    number, up_in = MARKERS[contrast]
    assert set(called["up_in"][called["protein"] == f"P{number}"]) == {up_in}
    assert (~called["protein"].isin(["P0", "P1", "P2", "P3"])).sum() <= 2


def test_the_marker_replicates_and_the_frozen_panel_tells_new_subjects_apart(results):
    compounds = read(results / "compounds.tsv").query("contrast == 'A vs B'").set_index("compound")
    later = read(results / "replication.tsv").query("contrast == 'A vs B' and replicates")
    panel, scores = read(results / "panel.tsv"), read(results / "panel_scores.tsv")
    assert set(compounds["protein"][later["compound"]]) == {"P2"}
    assert (compounds["protein"][panel["compound"][0]], panel["chosen_share"][0] > 0.5) == (
        "P2",
        True,
    )
    assert scores[["judged_on", "subjects"]].to_numpy().tolist() == [
        ["cross-validation", 16],
        ["validation", 8],
    ]
    assert (scores["auc"] > 0.9).all()
    assert set(read(results / "power.tsv")["contrast"]) == {"dose", "A vs B"}


def test_proteins_get_a_panel_a_validation_and_power_too(results):
    later = read(results / "protein_replication.tsv").query("contrast == 'A vs B' and replicates")
    assert set(later["protein"]) == {"P2"}
    assert read(results / "protein_panel.tsv")["protein"][0] == "P2"
    assert (read(results / "protein_panel_scores.tsv")["auc"] > 0.9).tolist() == [True, True]
    assert set(read(results / "protein_power.tsv")["contrast"]) == {"dose", "A vs B"}


def test_drift_is_corrected_from_the_qc_runs(results):
    [drift] = read(results / "drift.tsv").to_dict("records")
    assert drift["source"] == "qc"
    assert drift["qc_cv_after"] < drift["qc_cv_before"]


@pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on the PATH")
def test_the_report_draws_amounts_against_the_outcome(results):
    with opened(results.parent / "report.html") as page:
        titles = set(page.locator("h2").all_inner_texts())
        for kind in ("compounds", "proteins"):
            assert {f"{name} of {kind}" for name in ("A panel", "Validation", "Power")} <= titles
        page.select_option("#panel", label="dose, compounds")
        points = drawn(page, "amounts")[1]
        assert np.corrcoef(points["x"], np.log(points["y"]))[0, 1] > 0.8
        page.select_option("#panel", label="class x visit, proteins")
        assert drawn(page, "amounts", "layout")["xaxis"]["ticktext"] == ["0", "1"]
        assert "Protein P1" in page.inner_text("#about")
        assert "rising more in A" in page.inner_text("#about")
        findings = " ".join(page.locator(".finding").all_inner_texts())
        assert all(words in findings for words in ("rising more in A", "rising with dose"))


def test_each_normalisation_scales_whole_runs(results):
    folder, sheet = results.parents[1], read(results.parents[1] / "samples.tsv")
    own = {"column": "weight", "standards": "standards.tsv", "drift": False}
    settings = SETTINGS | {
        "normalisation": own,
        "sweep": {"normalisation.method": ["none", "column", "standards"]},
    }
    targets = [
        f"results/sweep/normalisation.method={name}/dtw/features.tsv"
        for name in settings["sweep"]["normalisation.method"]
    ]
    assert try_study(folder, settings, *targets).returncode == 0
    plain, by_column, by_both = (
        read(folder / path).iloc[:, 6:].median()[sheet["class"].to_numpy() != "QC"]
        for path in targets
    )
    weight = sheet["weight"][sheet["class"] != "QC"].to_numpy()
    assert np.corrcoef(plain, weight)[0, 1] > 0.7
    np.testing.assert_allclose(by_column / plain, np.median(weight) / weight, 0.01)
    assert np.corrcoef(by_both, weight)[0, 1] < -0.6  # the standards took out the dilution already
