"""A proteomics program's table goes from `init` to proteins and a report."""

import numpy as np
import pandas as pd
import pytest
import yaml
from pyteomics.mztab import MzTab

import browser
from support import read, run_study, warpdiff_command

RUNS = [f"{group}_{n}" for group in ("ko", "wt") for n in range(3)]
NAMES = [f"P{n:02}" for n in range(60)]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """MaxQuant's proteins, of which five are up fourfold and one is a decoy, with a set."""
    folder = tmp_path_factory.mktemp("protein_table")
    rng = np.random.default_rng(0)
    areas = 2 ** (rng.normal(22, 2, (60, 1)) + rng.normal(0, 0.15, (60, 6)))
    areas[:5, :3] *= 4
    table = pd.DataFrame(areas.round(), columns=[f"LFQ intensity {run}" for run in RUNS])
    facts = {"Majority protein IDs": NAMES, "Gene names": [f"-G{n}" for n in range(60)]}
    facts |= {"Peptides": 3, "Reverse": [*[""] * 59, "+"]}
    table.assign(**facts).to_csv(folder / "proteinGroups.txt", sep="\t", index=False)
    (folder / "sets.gmt").write_text("up\t\tP00\t-G1\n")
    said = warpdiff_command(folder, "init", "proteinGroups.txt").stdout
    settings = yaml.safe_load((folder / "study.yaml").read_text())
    return run_study(folder, settings | {"sets": "sets.gmt"}) / "table", areas, said, settings


def test_init_says_what_it_read(study):
    said = study[2]
    assert "a table of MaxQuant, with 59 proteins" in said
    assert '"LFQ intensity ko_0"' in said
    assert "1 for being decoys" in said


def test_the_proteins_are_tested_on_the_tables_own_amounts(study):
    results, areas, *_ = study
    table = read(results / "proteins.tsv")
    assert set(table.query("q_value <= 0.05")["protein"]) == set(NAMES[:5])
    assert set(table["peptides"]) == {3}
    scales = read(results / "design.tsv").set_index("sample")["scale_factor"][RUNS].to_numpy()
    amounts = read(results / "protein_areas.tsv").set_index("protein").loc[NAMES[:59], RUNS]
    np.testing.assert_allclose(amounts, areas[:59] * scales, rtol=1e-3)
    assert set(read(results / "compounds.tsv")["feature"]) == set(NAMES[:59])


def test_mztab_has_no_guard_against_formulas(study):
    proteins = MzTab(str(study[0] / "proteins.mzTab")).protein_table
    assert proteins["opt_global_gene"]["P00"] == "-G0"


def test_the_methods_text_claims_only_what_ran(study):
    text = (study[0] / "methods.md").read_text().partition("## References")[0]
    assert "59 proteins in 6 runs were read from a table of MaxQuant" in text
    assert not [w for w in ("parsimony", "search", "pulled softly", "compound") if w in text]


@pytest.mark.skipif(not browser.CHROMIUM, reason="there is no Chromium")
def test_the_report_shows_proteins_alone(study):
    with browser.opened(study[0].parent / "report.html") as page:
        assert page.inner_text("#explore") == "Proteins"
        assert len(browser.drawn_amounts(page)) == 6
        assert page.locator("#peptides-of-protein").is_hidden()


def test_a_table_that_the_study_no_longer_gives_is_set_aside(study):
    results, *_, settings = study
    assert read(results / "sets.tsv")["members"].tolist() == [2]
    run_study(results.parents[1], settings, "results/table/provenance.json")
    assert not (results / "sets.tsv").exists()
    assert (results.parent / "work/table/outdated/sets.tsv").exists()
