"""A study of a feature table, with QC runs, drift, batches, a validation set and a library."""

import html
import json
import os

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from browser import CHROMIUM, drawn, drawn_amounts, opened, saved
from support import read, rules_run, run_study, svg_texts, try_study
from warpdiff import compare_features
from warpdiff.formats.features.reader import read_features
from warpdiff.formats.tables.reader import read_table
from warpdiff.formats.tables.writer import write_table

IDS = ["=1+1", "<b>two</b>", *(f"{n:03}" for n in range(2, 150))]
CLASSES = ["FAAH-/-", "FAAH+/+", "FAAH+/+", "FAAH-/-", "QC"] * 14
SETTINGS = {
    "samples": "samples.tsv",
    "features": "table.csv",
    "library": "known.tsv",
    "truth": "truth.tsv",
    "sets": "sets.gmt",
    "binning": {"polarity": "positive"},
}


def write_mzmine(path, areas):
    columns = {"row ID": IDS, "row m/z": 100.0 + np.arange(150) * 3.0001}
    columns["row retention time"] = np.linspace(0.5, 9, 150)
    columns["row identity (main ID)"] = ["", "", "proline", *[""] * 147]
    columns |= {f"{name}.mzML Peak area": areas[name].to_numpy() for name in areas}
    write_table(path, columns, delimiter=",")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("table")
    rng = np.random.default_rng(3)
    order = np.arange(len(CLASSES))
    sheet = pd.DataFrame({"sample": [f"r{k}" for k in order], "class": CLASSES, "order": order})
    sheet = sheet.assign(batch=order // 35, set=np.where(order % 35 < 25, "", "validation"))
    sheet["<age>"] = 20 + order % 13
    logs = rng.normal(0, 0.2, (150, len(order))) * np.where(sheet["class"] == "QC", 0.2, 1)
    logs[:8] += np.log(2) * (sheet["class"] == "FAAH-/-").to_numpy()
    logs += rng.normal(12, 1, (150, 1)) + rng.normal(0, 0.01, (150, 1)) * (order % 35)
    areas = pd.DataFrame(np.exp(logs).round(), IDS, sheet["sample"])
    write_table(folder / "samples.tsv", dict(sheet.items()))
    write_mzmine(folder / "table.csv", areas)
    write_mzmine(folder / "older.csv", areas * 2)
    write_table(folder / "known.tsv", {"name": ["first"], "mass": [100 - 1.007276]})
    write_table(folder / "truth.tsv", {"m/z": 100.0 + np.arange(8) * 3.0001})
    sets = {"markers": IDS[:8], "others": IDS[8:20], "unknown": ["x", IDS[0]]}
    lines = ("\t".join([name, "", *members]) for name, members in sets.items())
    (folder / "sets.gmt").write_text("\n".join(lines))
    return run_study(folder, SETTINGS), areas, sheet


def test_the_numbers_are_those_of_compare_features(study):
    results, areas, sheet = study
    expected = compare_features(areas, sheet).set_index("feature")
    table = read_table(results / "table/compounds.tsv", [])
    expected = expected.loc[table.text("feature")]
    for name in ("log2_fold_change", "q_value"):
        np.testing.assert_allclose(table.numbers(name), expected[name], rtol=1e-2, atol=1e-3)
    assert set(table.text("feature")[:8]) == set(IDS[:8])
    names = dict(zip(table.text("feature"), table.text("name"), strict=True))
    assert [names[name] for name in IDS[:3]] == ["first", "", "proline"]


def test_all_that_needs_no_signal_is_there(study):
    folder = study[0] / "table"
    drift = read(folder / "drift.tsv")
    assert drift["source"].tolist() == ["qc", "qc"]
    assert drift["qc_cv_after"][0] < 0.7 * drift["qc_cv_before"][0]
    assert read(folder / "panel_scores.tsv")["auc"].min() > 0.95
    assert read(folder / "power.tsv").set_index("fold_change")["power"][2] > 0.95
    assert read(folder / "replication.tsv")["replicates"].sum() >= 8
    assert read(folder / "evaluation.tsv")["average_precision"][0] == 1
    assert read(folder / "warnings.tsv").empty
    record = json.loads((folder / "provenance.json").read_text())
    assert "table.csv" in [each["path"] for each in record["inputs"]]


def test_the_exports_are_read_back(study):
    results, _, sheet = study
    folder = results / "table"
    key = read(folder / "exports/metaboanalyst_key.tsv").set_index("name")["written_as"]
    assert key[CLASSES[:2]].tolist() == ["FAAH_minus_minus", "FAAH_plus_plus"]
    samples = [[name] for name in sheet["sample"][sheet["class"] != "QC"]]
    own = read_features(folder / "features.tsv", samples)
    assert own.origin.ids == IDS
    for name in ("compounds.mzTab", "metaboanalyst.csv"):
        found = read_features(folder / "exports" / name, samples)
        np.testing.assert_allclose(found.areas, own.areas, 1e-5)


@pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on the PATH")
def test_the_report_shows_the_tables_own_ids(study):
    with opened(study[0] / "report.html") as page:
        assert "150 features were read from a table of MZmine" in page.inner_text("body")
        page.fill("#search", "<b>two")
        assert "<b>two</b>" in page.inner_text("#about h3")
        assert len(drawn_amounts(page)) == len(CLASSES)
        assert page.locator("#before").is_hidden()


@pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on the PATH")
def test_the_pca_is_recoloured_and_figures_are_saved(study, tmp_path):
    results, _, sheet = study
    with opened(results / "report.html") as page:
        assert {each["name"] for each in drawn(page, "pca")} == set(CLASSES)
        page.select_option("#pca-colour", "batch")
        assert [(each["name"], len(each["x"])) for each in drawn(page, "pca")] == [
            ("0", 35),
            ("1", 35),
        ]
        page.select_option("#pca-colour", "<age>")
        page.uncheck("#pca-qc")
        [points] = drawn(page, "pca")
        assert sorted(points["marker"]["color"]) == sorted(sheet["<age>"][sheet["class"] != "QC"])
        assert "<age>" in svg_texts(saved(page, "pca", "svg", tmp_path))
        heat_map = saved(page, "heat_map_1", "svg", tmp_path)
        assert heat_map.read_bytes() == (results / "table/figures/heat_map_1.svg").read_bytes()
        assert {*IDS[:8], "batch", "r0", CLASSES[0]} - {IDS[0], IDS[2]} <= set(svg_texts(heat_map))
        for name, width in (("volcano_1", 6.4), ("pca", None)):
            picture = Image.open(saved(page, name, "png", tmp_path))
            assert picture.info["dpi"] == pytest.approx((300, 300), 1e-3)
            assert width is None or picture.width == pytest.approx(300 * width, abs=3)
            assert np.asarray(picture.convert("L")).std() > 5
        signal = {
            t: x
            for each in drawn(page, "signal0")
            for t, x in zip(each["text"], each["x"], strict=True)
        }
        assert signal["r12 (FAAH+/+)"] == 13
        assert "in 14 QC runs" in page.locator("#qc0").text_content()


def test_the_design_says_who_was_tested(study):
    results, _, sheet = study
    design = read(results / "table/design.tsv").set_index("sample").loc[sheet["sample"]]
    is_tested = (sheet["class"] != "QC") & (sheet["set"] == "")
    assert design["tested"].tolist() == is_tested.tolist()
    assert design["reason"].value_counts().to_dict() == {
        "it is in the validation set": 16,
        "it is a pooled QC run": 14,
    }
    page = html.unescape((results / "report.html").read_text())
    assert "The test took 40 samples: 20 of FAAH-/- and 20 of FAAH+/+." in page
    assert "adjusted for batch (2 batches)" in page
    assert 'the column "<age>" is not used. To adjust' in page


def test_the_set_of_markers_is_found(study):
    table = read(study[0] / "table/sets.tsv")
    assert table[["set", "members"]].to_numpy().tolist() == [["markers", 8], ["others", 12]]
    assert (table["q_value"] < 0.01).tolist() == [True, False]
    assert (table["up_in"][0], table["agreeing"][0]) == (CLASSES[0], 8)


def test_the_workbook_has_the_tables_and_explains_each_column(study):
    folder = study[0] / "table"
    book = pd.read_excel(folder / "results.xlsx", None, dtype={"feature": str})
    assert list(book) == ["About", "Compounds", "Areas", "Sets", "Design", "Settings"]
    compounds = read(folder / "compounds.tsv")
    assert list(book["Compounds"]) == list(compounds)
    np.testing.assert_allclose(book["Compounds"]["q_value"], compounds["q_value"], 1e-6)
    features = read(folder / "features.tsv").set_index("compound")
    np.testing.assert_allclose(book["Areas"]["r7"], features["r7"][compounds["compound"]], 1e-5)
    explained = set(zip(book["About"]["sheet"], book["About"]["column"], strict=True))
    columns = {(name, column) for name in list(book)[1:] for column in book[name]}
    assert columns - explained == {("Areas", name) for name in study[2]["sample"]}


def test_an_input_that_is_exchanged_for_an_older_one_is_noticed(study):
    folder = study[0].parent
    assert rules_run(try_study(folder, SETTINGS, "--dry-run")) == []
    os.replace(folder / "older.csv", folder / "table.csv")
    assert {"read_features", "report"} <= set(rules_run(try_study(folder, SETTINGS, "--dry-run")))
