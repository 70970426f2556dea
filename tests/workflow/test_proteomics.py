"""From raw DDA runs and a FASTA file to proteins, run for real."""

import json
import re
import shutil
import sys

import numpy as np
import openpyxl
import pandas as pd
import pyopenms
import pytest
import yaml
from pyteomics.mztab import MzTab

import browser
import dda
import warpdiff
from support import read, rules_run, run_study, try_study, warpdiff_command

CHANGED = {dda.name_of(number) for number in (*dda.UP, *dda.ABSENT)}
CASES, CONTROLS = ([f"{group}_{n}" for n in range(3)] for group in ("case", "control"))
PEPTIDES = dda.truth().peptides


def called(folder):
    return set(read(folder / "proteins.tsv").query("q_value <= 0.05")["protein"])


def settings_in(folder):
    return yaml.safe_load((folder / "study.yaml").read_text())


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """The study as `init` sets it up, with a set of genes."""
    folder = tmp_path_factory.mktemp("proteomics")
    dda.write_study(folder)
    (folder / "samples.tsv").unlink()
    assert "searched against proteins.fasta" in warpdiff_command(folder, "init", "runs").stdout
    (folder / "sets.gmt").write_text("up\t\tG0\tG1\tG2\nstill\t\tG20\tG21\tQ022\n")
    return run_study(folder, settings_in(folder) | {"sets": "sets.gmt"}) / "cpm"


def test_the_changed_proteins_are_called_with_their_genes_and_intervals(results):
    assert called(results) >= CHANGED
    assert len(called(results) - CHANGED) <= 1
    table = read(results / "proteins.tsv").set_index("protein")
    up = table.loc[[dda.name_of(number) for number in dda.UP]]
    np.testing.assert_allclose(up["log2_fold_change"], 2, atol=0.25)
    assert (up["log2_fold_change_low"] > 1.4).all()
    assert up[["gene", "description", "auc"]].iloc[0].tolist() == ["G0", "<Protein> 0", 1]
    assert set(table.index[table["flag"] == "one class only"]) == set(map(dda.name_of, dda.ABSENT))
    assert read(results / "sets.tsv").set_index("set")["q_value"].lt(0.001).to_dict() == {
        "up": True,
        "still": False,
    }
    assert read(results / "protein_power.tsv")["power"].is_monotonic_increasing


def test_the_tolerances_come_from_the_data(results):
    limits = json.loads((results / "provenance.json").read_text())["measured"]["search"]
    assert limits["tolerances"]["precursor_offset"] == pytest.approx(1e6 * dda.MZ_OFFSET, abs=1)
    assert (limits["tolerances"]["fragment_unit"], limits["peptides"] > 225) == ("ppm", True)


def test_spectra_lie_on_their_features(results):
    psms = read(results / "psms.tsv")
    assert set(psms["peptide"]) <= set(PEPTIDES["peptide"])
    assert psms["feature"].notna().mean() > 0.97
    linked = psms.merge(read(results / "features.tsv"), on="feature", suffixes=("", "_there"))
    np.testing.assert_allclose(linked["mz_there"] / linked["mz"] - 1, dda.MZ_OFFSET, atol=6e-6)


def test_a_run_gets_an_area_by_transfer_only_where_the_peptide_is(results):
    table = read(results / "peptides.tsv")
    is_absent = table["protein"].isin(map(dda.name_of, dda.ABSENT))
    assert table[is_absent][CONTROLS].notna().sum(axis=None) <= 1
    assert table[~is_absent][CASES + CONTROLS].notna().mean(axis=None) > 0.97
    transfers = read(results / "transfers.tsv")
    assert transfers["accepted"].sum() == table["transfers"].sum() > 400
    assert (transfers["q_value"][transfers["accepted"]] <= 0.03).all()


def test_one_discordant_peptide_is_listed_and_makes_no_marker(results):
    lone = PEPTIDES["peptide"][dda.LONE * dda.PEPTIDES_EACH]
    assert read(results / "discordant_peptides.tsv")["peptide"][0] == lone
    assert read(results / "peptides.tsv").set_index("peptide")["left_out"][lone] == "discordant"
    assert dda.name_of(dda.LONE) not in called(results)


def test_fold_changes_can_be_recomputed_from_the_tables(results):
    logs = np.log2(read(results / "protein_areas.tsv").set_index("protein").dropna())
    change = logs[CASES].mean(axis=1) - logs[CONTROLS].mean(axis=1)
    published = read(results / "proteins.tsv").set_index("protein")["log2_fold_change"]
    np.testing.assert_allclose(published[change.index], change, atol=1e-3)
    peptides = read(results / "peptides.tsv").set_index("peptide")
    again = warpdiff.compare_proteins(
        peptides,
        peptides["protein"],
        read(results.parents[1] / "samples.tsv"),
        normalisation="none",
    ).set_index("protein")
    np.testing.assert_allclose(again["log2_fold_change"][change.index], change, atol=0.02)


def test_what_no_search_explains_becomes_an_inclusion_list(results):
    unknown = PEPTIDES.tail(dda.UNKNOWN)
    table = read(results / "unexplained.tsv")
    is_listed = np.abs(table["mz"].to_numpy()[:, None] / unknown["mz"].to_numpy() - 1) < 20e-6
    assert is_listed.any(axis=0).all()
    assert len(table) <= dda.UNKNOWN + 3
    listed = pd.read_csv(results / "unexplained_inclusion/inclusion_exploris.csv")
    assert listed["m/z"].tolist() == table["mz"].tolist()


def test_mztab_and_the_workbook_hold_the_proteins(results):
    pyopenms.MzTabFile().load(str(results / "proteins.mzTab"))
    document = MzTab(str(results / "proteins.mzTab"))
    areas = read(results / "protein_areas.tsv").set_index("protein")
    written = document.protein_table["protein_abundance_assay[1]"].astype(float)
    np.testing.assert_allclose(written[areas.index], areas["case_0"], 1e-4)
    assert len(document.spectrum_match_table) == len(read(results / "psms.tsv"))
    book = openpyxl.load_workbook(results / "results.xlsx", read_only=True)
    assert {"Proteins", "Protein amounts", "Discordant peptides", "Unexplained"} <= {
        *book.sheetnames
    }


def test_the_methods_text_says_what_was_done(results):
    text = (results / "methods.md").read_text()
    assert all(words in text for words in ("ProSE", "match between runs", "Savitski MM"))
    assert "carried" not in text


@pytest.mark.skipif(not browser.CHROMIUM, reason="there is no Chromium")
def test_a_protein_opens_to_its_peptides_their_traces_and_a_spectrum(results):
    with browser.opened(results.parent / "report.html") as page:
        page.fill("#search", "Q000 <Protein>")
        rows = page.locator("#peptide-table tbody tr")
        assert {each.split("\t")[0] for each in rows.all_inner_texts()} == {
            *PEPTIDES["peptide"][:4]
        }
        rows.nth(1).click()
        peptide = rows.nth(1).inner_text().split("\t")[0]
        spectrum = browser.drawn(page, "spectrum", "layout")
        assert spectrum["title"]["text"].startswith(peptide)
        assert len([each for each in spectrum["annotations"] if each["text"][0] == "y"]) >= 4
        tops = {each["text"]: max(each["y"]) for each in browser.drawn(page, "after")}
        assert min(map(tops.get, CASES)) > 2 * max(map(tops.get, CONTROLS)) > 0
        assert len(browser.drawn(page, "profiles")) == 4
        page.select_option("#panel", index=1)
        page.fill("#search", "")
        assert page.locator("#peptides-of-protein").is_hidden()


@pytest.mark.skipif(not browser.CHROMIUM, reason="there is no Chromium")
def test_no_label_covers_another_and_the_warnings_are_as_many_as_stated(results):
    with browser.opened(results.parent / "report.html") as page:
        for width in (1280, 950):
            page.set_viewport_size({"width": width, "height": 1000})
            for protein in ("Q001", "Q002", "Q003"):
                page.fill("#search", protein)
                assert page.locator("#spectrum .annotation-text").count() > 3
                assert browser.covered_labels(page) == []
        [stated] = re.findall(r"Warnings \((\d+)\)", page.inner_text("nav"))
        assert page.locator("main p.warning").count() == int(stated)
        assert page.inner_text("main").count("only 10 ways, so its q-values") == 1


def test_a_second_call_does_nothing_and_a_stricter_count_searches_nothing_again(results):
    folder, settings = results.parents[1], settings_in(results.parents[1])
    assert rules_run(try_study(folder, settings, "--dry-run")) == []
    rules = rules_run(try_study(folder, settings | {"peptides": {"min_peptides": 2}}, "--dry-run"))
    assert "sum_proteins" in rules
    assert not {"search_spectra", "measure_peptides"} & set(rules)


def test_blocks_of_runs_give_the_same_peptides_and_links(results, tmp_path):
    folder = results.parents[1]
    read(results / "psms.tsv").to_csv(tmp_path / "psms.tsv", sep="\t", index=False)
    settings = {"samples": str(folder / "samples.tsv"), "identifications": "psms.tsv"}
    wanted = "results/cpm/peptides.tsv", "results/cpm/spectra.tsv"
    blocks = run_study(tmp_path, settings | {"block_size": 4}, *wanted)
    assert len(list((blocks / "logs/cpm/transfer_peptides").iterdir())) == 2
    whole, parted = (
        np.log(read(each / "peptides.tsv").set_index("peptide")[CASES + CONTROLS])
        for each in (results, blocks / "cpm")
    )
    assert (whole.isna() == parted.reindex(whole.index).isna()).mean(axis=None) > 0.97
    assert (whole - parted).std(axis=1).median() < 0.03
    whole, parted = (
        read(each / "spectra.tsv")
        .merge(read(each / "ions.tsv")[["feature", "mz"]])
        .set_index(["sample", "spectrum"])["mz"]
        for each in (results, blocks / "cpm")
    )
    assert ((parted - whole).abs() < 0.002).mean() > 0.97


def test_fractions_are_aligned_apart_and_summed_after_a_search_by_the_users_command(tmp_path):
    """The command stands for an engine: it gives each spectrum the peptide of its precursor."""
    dda.write_study(tmp_path, has_fractions=True)
    PEPTIDES.head(-dda.UNKNOWN).to_csv(tmp_path / "known.csv")
    (tmp_path / "engine.py").write_text(
        "import csv, re, sys\n"
        "run, fasta, output, known = sys.argv[1:]\n"
        "assert '>DECOY_sp|Q000' in open(fasta).read()\n"
        "known = list(csv.DictReader(open(known)))\n"
        "rows = ['run,peptide,charge,mz,rt,pep', 'x,KAAAAAAAAW,2,500,100,0.9']\n"
        'found = re.findall(r\'value="([.0-9]+)" unitCv[^\\n]*MS:1000744[^>]*"([.0-9]+)"\', '
        "open(run).read())\n"
        "for rt, mz in found:\n"
        "    for each in known:\n"
        "        if abs(float(mz) / float(each['mz']) - 1 - 12e-6) < 5e-6:\n"
        "            if abs(float(rt) - float(each['rt'])) < 20:\n"
        "                rows.append(f\"x,{each['peptide']},2,{each['mz']},{rt},1e-5\")\n"
        "open(output, 'w').write('\\n'.join(rows))\n"
    )
    command = [sys.executable, "engine.py", "{input}", "{fasta}", "{output}", "known.csv"]
    settings = {"samples": "samples.tsv", "fasta": "runs/proteins.fasta"}
    settings |= {"search": {"command": command}, "align": {"scope": "pooled"}}
    wanted = ("report.html", "cpm/methods.md", "fractions/A/cpm/warps.tsv")
    results = run_study(tmp_path, settings, *(f"results/{name}" for name in wanted))
    assert called(results / "cpm") >= CHANGED
    assert len(called(results / "cpm") - CHANGED) <= 1
    table = read(results / "cpm/peptides.tsv").merge(PEPTIDES, on="peptide")
    split = table[table["fraction"].between(0.3, 0.7) & (table["control"] == 1)]
    assert np.median(np.log(split[CASES + CONTROLS]).std(axis=1)) < 0.1
    assert set(read(results / "fractions/A/cpm/warps.tsv")["sample"]) == {
        f"{name}A" for name in CASES + CONTROLS
    }
    assert "summed over its 2 fractions" in (results / "cpm/methods.md").read_text()
    if shutil.which(browser.CHROMIUM or ""):
        with browser.opened(results / "report.html") as page:
            assert {each["text"] for each in browser.drawn(page, "after")} == {*CASES, *CONTROLS}
