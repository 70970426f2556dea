"""A study of vendor files that switch polarity and have MS2, with a library, run for real."""

import json
import re
import shlex
import shutil
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from PIL import Image
from pyteomics import mgf, mztab

from browser import CHROMIUM, click_point, drawn, drawn_amounts, opened, saved
from rawfiles import document, fragment_spectrum, spectrum
from support import read, rules_run, run_study, svg_texts, try_study, warpdiff_command
from warpdiff.formats.tables.reader import read_table
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.chemistry import parse_form, parse_formula
from warpdiff.model.runs import Scan

FORMULAE = [f"C{8 + n // 2}H{14 + n}N{n % 3}O{2 + n % 4}".replace("N0", "") for n in range(30)]
MASS = np.array([parse_formula(each).monoisotopic_mass for each in FORMULAE])
RT, MARKERS = 25.0 + (np.arange(30) * 37) % 150, 4
FORMS = {1: ("[M+H]+", "[M+Na]+"), -1: ("[M-H]-", "[M+Cl]-")}
NAMES = ['=HYPERLINK("x")', "</script><img src=x onerror=alert(1)>", "<b>a|b</b>", "plain"]
COPY = "import shutil, sys; shutil.copy(*sys.argv[1:])"
SETTINGS = {
    "samples": "samples.tsv",
    "library": ["known.msp", "known.tsv"],
    "convert": [sys.executable, "-c", COPY, "{input}", "{output}"],
    "align": {"methods": ["dtw"]},
}


def fragments(number):
    rng = np.random.default_rng(number)
    return np.sort(rng.uniform(40, 150, 6)), rng.uniform(100, 1000, 6)


def run_text(seed, is_case):
    rng, spectra = np.random.default_rng(seed), []
    height = 1e5 * rng.lognormal(0, 0.1, 30) * np.where(is_case & (np.arange(30) < MARKERS), 5, 1)
    apex, carbons = RT + 2 * (seed % 3 - 1), 0.0108 * (8 + np.arange(30) // 2)
    for number, time in enumerate(np.arange(0, 200, 0.5).tolist()):
        sign, level = (-1) ** number, height * np.exp(-0.5 * ((time - apex) / 2.5) ** 2)
        ions = np.concatenate([parse_form(name).mz(MASS) for name in FORMS[sign]])
        mz, signal = np.r_[ions, ions + 1.003355], np.r_[level, level / 3]
        signal = np.r_[signal, signal * np.tile(carbons, 2)] * rng.lognormal(0, 0.03, len(mz))
        mz = np.r_[
            mz[signal > 100] * (1 + rng.normal(0, 1e-6, (signal > 100).sum())),
            rng.uniform(90, 500, 20),
        ]
        signal = np.r_[signal[signal > 100], rng.uniform(100, 150, 20)]
        spectra.append(
            spectrum(len(spectra), Scan(time, np.sort(mz), signal[mz.argsort()], polarity=sign))
        )
        for n in np.flatnonzero((abs(apex - time) < 0.3) & (sign > 0)):
            scan = Scan(time + 0.1, *fragments(n), polarity=1)
            spectra.append(fragment_spectrum(len(spectra), scan, ions[n], 1 + n % 2))
    return document(spectra)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compounds")
    paths = ["a $(touch x); {b}.RAW", *(f"{k}.mzML" for k in range(1, 8))]
    for k, path in enumerate(paths):
        (folder / path).write_text(run_text(k, k < 4))
    classes = ["<i>case</i>"] * 4 + ["control"] * 4
    write_table(
        folder / "samples.tsv",
        {"sample": [f"run {k}" for k in range(8)], "class": classes, "path": paths},
    )
    write_table(
        folder / "known.tsv",
        {"name": NAMES[2:], "formula": FORMULAE[2:4], "Pathway": ["=a; b", "=a"]},
    )
    entries = [(NAMES[0], 0, 0), (NAMES[1], 1, 1), ("an isomer", 1, 9)]
    (folder / "known.msp").write_text(
        "".join(
            f"Name: {name}\nFormula: {FORMULAE[n]}\nPrecursor_type: [M+H]+\n"
            "Ontology: amines\nNum Peaks: 6\n"
            + "".join(f"{mz} {height}\n" for mz, height in zip(*fragments(pieces), strict=True))
            for name, n, pieces in entries
        )
        + "Name: cut short\nNum Peaks: 2\n50 1\n"
    )
    return run_study(folder, SETTINGS)


def markers(results, polarity):
    return (
        read(results / polarity / "dtw/compounds.tsv")
        .query("q_value <= 0.05")
        .sort_values("neutral_mass")
    )


@pytest.mark.parametrize(("polarity", "sign"), [("positive", 1), ("negative", -1)])
def test_each_polarity_lists_each_marker_once_with_its_mass(results, polarity, sign):
    found = markers(results, polarity)
    np.testing.assert_allclose(found["neutral_mass"], np.sort(MASS[:MARKERS]), 2e-6)
    assert set(found["forms"]) == {", ".join(FORMS[sign])}
    assert set(found["auc"]) == {1}
    assert read(results / "summary.tsv")["polarity"].tolist() == ["positive", "negative"]


def test_names_have_their_evidence_and_stay_text(results):
    table = read_table(results / "positive/dtw/compounds.tsv", [])
    evidence = dict(zip(table.text("name"), table.text("evidence"), strict=True))
    assert set(evidence) == {*NAMES, ""}
    assert [evidence[name].split(":")[0] for name in NAMES] == ["putative"] * 2 + [
        "mass match only"
    ] * 2
    for path in (*results.rglob("*.tsv"), *results.rglob("*.csv")):
        assert not re.search(r'(^|[\t,])"?=', path.read_text(), re.MULTILINE), path
    assert not list(results.parent.rglob("x"))


def test_gnps_and_sirius_get_a_spectrum_for_each_row(results):
    folder = results / "positive/dtw/exports"
    table = pd.read_csv(folder / "gnps_quantification.csv")
    with mgf.read(str(folder / "gnps.mgf")) as file:
        entries = list(file)
    assert [int(each["params"]["scans"]) for each in entries] == table["row ID"].tolist()
    np.testing.assert_allclose(table["row m/z"], np.sort(MASS) + 1.007276, 2e-6)
    np.testing.assert_allclose(table["row retention time"], RT[MASS.argsort()] / 60, atol=0.03)
    np.testing.assert_allclose(entries[0]["m/z array"], fragments(MASS.argmin())[0], 1e-6)
    files = read(folder / "gnps_metadata.tsv")["filename"]
    assert list(table)[3:] == [f"{file} Peak area" for file in files]
    with mgf.read(str(folder / "sirius.mgf"), use_index=False) as file:
        levels = [(each["params"]["mslevel"], len(each["m/z array"])) for each in file]
    assert levels == [("1", 2), ("2", 6)] * 30
    assert not (results / "negative/dtw/exports/gnps.mgf").exists()


def test_pyteomics_reads_the_mztab_and_its_references_hold(results):
    path = results / "positive/dtw/exports/compounds.mzTab"
    lines = [line.split("\t") for line in path.read_text().splitlines() if line]
    for header, kind in (("SMH", "SML"), ("SFH", "SMF"), ("SEH", "SME")):
        assert len({len(line) for line in lines if line[0] in (header, kind)}) == 1
    assert all(map(all, lines))
    # These are the rules of the reference validator, jmzTab-m.
    rows = {kind: [line for line in lines if line[0] == kind] for kind in ("SML", "SME")}
    assert all(re.fullmatch(r"null|[\d.|]+", line[9]) for line in rows["SML"])
    assert all(re.fullmatch(r"ms_run\[\d+\]:.+", line[14]) for line in rows["SME"])
    assert {line[15][:5] for line in rows["SME"]} == {"[, , "}
    metadata = {line[1]: line[2] for line in lines if line[0] == "MTD"}
    used = set(re.findall(r"\t\[(\w+), ", path.read_text()))
    assert used == {value for key, value in metadata.items() if key.endswith("-label")}
    assert "PRIDE:0000330" in metadata["small_molecule-quantification_unit"]
    found = mztab.MzTab(str(path))
    molecules, features = found.small_molecule_table, found.small_molecule_feature_table
    assert (found.variant, found.version, len(molecules), len(features)) == ("M", "2.0.0-M", 30, 60)
    for _, row in molecules.iterrows():
        own = features[features["SMF_ID"].isin(map(int, row["SMF_ID_REFS"].split("|")))]
        assert own["abundance_assay[1]"].sum() == pytest.approx(row["abundance_assay[1]"], rel=1e-4)
    assert sorted(features["SME_ID_REFS"].dropna()) == sorted(
        found.small_molecule_evidence_table["SME_ID"]
    )
    assert molecules["reliability"].value_counts().to_dict() == {5: 28, "2a": 2}


def test_metaboanalyst_and_the_method_editors(results):
    folder = results / "negative/dtw"
    table = pd.read_csv(folder / "exports/metaboanalyst.csv", dtype=str)
    assert table.iloc[0].tolist() == ["Label", *["i_case_i"] * 4, *["control"] * 4]
    assert all(re.fullmatch(r"[A-Za-z]\w*", name) for name in (*table, *table["Sample"]))
    assert (table.iloc[1:, 1:].astype(float) > 0).all(axis=None)
    ours = read(folder / "inclusion.tsv")
    for name, start in (("q_exactive", "Start [min]"), ("exploris", "t start (min)")):
        theirs = pd.read_csv(folder / f"exports/inclusion_{name}.csv")
        np.testing.assert_allclose(theirs[start], ours["rt_start"] / 60, atol=0.01)
        assert set(theirs["Polarity"]) == {"Negative"}


@pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on the PATH")
def test_a_row_and_a_point_open_their_compounds(results, tmp_path):
    with opened(results / "report.html") as page:
        rows, heading = page.locator("#compounds tbody tr"), page.locator("#about h3")
        assert rows.count() == 2 * len(MASS)
        page.check("#called")
        assert rows.count() == 2 * MARKERS
        rows.filter(has_text=NAMES[1]).filter(has_text="positive").locator("td").nth(1).click()
        assert f"m/z {MASS[1] + 1.007276:.2f}" in heading.inner_text()
        assert "in negative mode fits its mass and time" in page.locator("#about").inner_text()
        tops = {
            name: [each["x"][np.argmax(each["y"])] for each in drawn(page, name)]
            for name in ("before", "after")
        }
        np.testing.assert_allclose(tops["before"], RT[1] + 2 * (np.arange(8) % 3 - 1), atol=1)
        region = drawn(page, "after", "layout")["shapes"][0]
        assert (
            region["x0"]
            < min(tops["after"])
            <= max(tops["after"])
            < min(tops["after"]) + 2
            < region["x1"]
        )
        features = read(results / "positive/dtw/features.tsv")
        own = features[features["compound"] == int(heading.inner_text().split()[1][:-1])]
        shown = list(drawn_amounts(page).values())
        np.testing.assert_allclose(shown, own.iloc[:, 6:].sum(), 1e-3)
        np.testing.assert_allclose(drawn(page, "ions")[0]["x"], own["mz"], atol=1e-4)
        for side in drawn(page, "spectrum"):
            np.testing.assert_allclose(side["x"], fragments(1)[0], atol=1e-3)
        assert "Library: </script><img" in page.locator("#spectrum").text_content()
        assert NAMES[1][:20] in " ".join(svg_texts(saved(page, "amounts", "svg", tmp_path)))

        ids = drawn(page, "volcano")[0]["customdata"][-MARKERS:]
        other = next(n for n in ids if page.locator(f"#row{n}.open").count() == 0)
        click_point(page, ids.index(other) - MARKERS + len(MASS))
        assert page.locator(f"#row{other} td").nth(1).inner_text() in heading.inner_text()
        assert page.locator("#compounds .open").count() == 1

        page.fill("#search", "hyperlink positive")
        assert rows.count() == 1
        rows.get_by_role("checkbox").check()
        page.fill("#search", f"{MASS[3]:.3f}")
        assert rows.count() == 2
        page.fill("#search", "")
        with page.expect_download() as download:
            page.click("#save")
        download.value.save_as(tmp_path / "selection.tsv")
        assert read(tmp_path / "selection.tsv")["name"].tolist() == [f"'{NAMES[0]}"]
        assert page.locator("i, td b, img[src=x]").count() == 0


@pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on the PATH")
def test_a_compound_that_was_not_called_is_found_and_drawn(results):
    with opened(results / "report.html") as page:
        page.fill("#search", f"{MASS[20] + 1.007276:.3f}")
        assert page.locator("#compounds tbody tr").count() == 1
        assert "Not called" in page.inner_text("#about")
        assert len(drawn(page, "after")) == len(drawn_amounts(page)) == 8
        command = shlex.split(page.inner_text("#limits code"))
        page.check("#called")
        assert "The filters hide 1 more" in page.inner_text("#count")
        page.fill("#search", "999.9")
        assert "called or not" in page.inner_text("#count")
        assert page.inner_text("#count code").endswith("/traces/999.9_SECONDS.png")
    assert command[:3] == ["warpdiff", "run", "study.yaml"]
    assert warpdiff_command(results.parent, *command[1:]).returncode == 0
    assert "After alignment" in svg_texts((results.parent / command[3]).with_suffix(".svg"))


@pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on the PATH")
def test_times_switch_to_minutes_everywhere(results):
    with opened(results / "report.html") as page:

        def times():
            titles = page.locator("#compounds th").all_inner_texts()
            column = next(n for n, title in enumerate(titles) if title.startswith("Time"))
            cell = page.locator("#compounds tbody td").nth(column).inner_text()
            said = page.locator(".finding [data-seconds]").first.inner_text()
            return np.array([float(cell), float(said), drawn(page, "after")[0]["x"][0]])

        seconds = times()
        page.select_option("#unit", "min")
        np.testing.assert_allclose(times(), seconds / 60, atol=0.015)
        assert set(page.locator(".unit").all_text_contents()) == {"min"}
        assert "(min)" in page.locator("#shift0").text_content()


@pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on the PATH")
def test_saved_traces_have_their_name_and_key_and_a_set_lists_its_polarity(results, tmp_path):
    with opened(results / "report.html") as page:
        page.locator('tr[data-polarity="positive"][data-ids]', has_text="amines").click()
        rows = page.locator("#compounds tbody tr").all_inner_texts()
        assert len(rows) == 2
        assert all("positive" in text for text in rows)
        page.fill("#search", "hyperlink")
        texts = svg_texts(saved(page, "after", "svg", tmp_path))
        assert {f"{NAMES[0]}: After alignment", "<i>case</i>", "control"} <= set(texts)
        measured, listed = drawn(page, "spectrum")
        assert min(measured["y"]) > 0 > max(listed["y"])


def test_formulas_targets_and_raw_areas_are_written(results):
    folder = results / "positive/dtw"
    table = read(folder / "compound_areas.tsv").sort_values("mz")
    expected = [parse_formula(FORMULAE[n]).formula for n in MASS.argsort()]
    # The other made-up formulas have an odd number of electrons.
    is_molecule = (14 + MASS.argsort() + MASS.argsort() % 3) % 2 == 0
    assert (table["formula"] == expected)[is_molecule].all()
    raw, scaled = (read(folder / name).iloc[:, 6:] for name in ("raw_features.tsv", "features.tsv"))
    factors = read(folder / "design.tsv")["scale_factor"].to_numpy()
    np.testing.assert_allclose(raw * factors, scaled, 2e-3)
    assert "_plain," in (folder / "exports/metaboanalyst.csv").read_text()


def test_a_correction_changes_only_its_own_compound_and_survives_other_settings(results, tmp_path):
    mz = MASS + 1.007276
    rows = {"mz": mz[:3], "rt": RT[:3], "reject": ["yes", "", ""], "name": ["", "mine", ""]}
    rows |= {"rt_start": [None, None, RT[2]], "rt_end": [None, None, RT[2] + 15]}
    pd.DataFrame(rows).to_csv(tmp_path / "decisions.tsv", sep="\t", index=False)
    targets = {"name": ["there", "gone"], "formula": [FORMULAE[5], "C9H9NO3"], "rt": [RT[5], 90]}
    write_table(tmp_path / "targets.tsv", targets)
    settings = SETTINGS | {"corrections": str(tmp_path / "decisions.tsv")}
    settings |= {"library": str(tmp_path / "targets.tsv"), "detect": {"q_threshold": 0.04}}
    study = shutil.copytree(results.parent, tmp_path / "study")
    wanted = [f"results/positive/dtw/{name}.tsv" for name in ("features", "compounds", "targets")]
    folder = run_study(study, settings, *wanted) / "positive/dtw"
    before, after = read(results / "positive/dtw/features.tsv"), read(folder / "features.tsv")
    numbers = read(folder / "applied_corrections.tsv")["compound"].tolist()
    is_changed = before["compound"] == numbers[2]
    assert after[~is_changed].equals(before[~is_changed])
    halves = after[is_changed].iloc[:, 6:].sum() / before[is_changed].iloc[:, 6:].sum()
    np.testing.assert_allclose(halves, 0.5, atol=0.12)
    compounds = read(folder / "compounds.tsv").set_index("compound")
    assert compounds["not_tested"][numbers[0]] == "rejected in the corrections"
    assert np.isnan(compounds["q_value"][numbers[0]])
    assert compounds["name"][numbers[1]] == "mine"
    found = read(folder / "targets.tsv")
    assert found["status"].tolist() == ["found", "absent"]
    assert found["run 0"][0] > 1e4 > found["run 0"][1]


def test_a_librarys_classes_and_pathways_are_sets(results):
    table = read_table(results / "positive/dtw/sets.tsv", [])
    assert dict(zip(table.text("set"), table.numbers("members"), strict=True)) == {
        "=a": 2,
        "amines": 2,
    }
    assert max(table.numbers("q_value")) < 0.01
    assert set(table.text("up_in")) == {"<i>case</i>"}


def test_the_warning_of_an_early_job_reaches_the_page(results):
    assert "1 damaged entries are left out" in (results / "report.html").read_text()


def test_names_stay_text_in_the_figures_the_workbook_and_the_methods(results):
    folder = results / "positive/dtw"
    for name in ("volcano_1", "heat_map_1", "amounts_1"):
        texts = " ".join(svg_texts(folder / f"figures/{name}.svg"))
        assert all(text in texts for text in (NAMES[0], NAMES[1][:20], "<i>case</i>"))
        assert Image.open(folder / f"figures/{name}.png").info["dpi"] == pytest.approx(
            (300, 300), 1e-3
        )
    book = openpyxl.load_workbook(folder / "results.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" for cell in cells)
    assert {*NAMES, "=a"} <= {cell.value for cell in cells}
    methods = (folder / "methods.md").read_text()
    assert r"4 of \<i\>case\</i\> and 4 of control" in methods
    assert f"called {MARKERS} compounds of {len(MASS)}" in methods


def test_a_new_library_repeats_no_test(results):
    rules = rules_run(try_study(results.parent, SETTINGS | {"library": "known.tsv"}, "--dry-run"))
    assert "annotate_compounds" in rules
    assert not {"convert_run", "read_runs", "rank_candidates"} & set(rules)
    record = json.loads((results / "negative/dtw/provenance.json").read_text())
    assert record["settings"]["binning"]["polarity"] == "negative"


def test_a_failing_converter_is_named(results):
    command = [sys.executable, "-c", "exit('no licence')", "{input}", "{folder}"]
    done = try_study(
        results.parent,
        SETTINGS | {"convert": command, "outdir": "failed"},
        "failed/work/converted/" + next((results / "work/converted").iterdir()).name,
    )
    assert re.search(r"\.RAW: .* ended with status 1\. no licence", done.stderr)
    assert not list(results.parent.glob("failed/**/*.mzML"))
