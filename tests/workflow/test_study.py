"""One study with everything awkward in it, run for real."""

import gzip
import json
import os
import re

import numpy as np
import pytest

from browser import CHROMIUM, opened
from support import read, rules_run, run_study, try_study
from warpdiff.formats.raw.mzml_writer import write_mzml
from warpdiff.formats.tables.reader import read_table
from warpdiff.formats.tables.writer import guarded, write_table
from warpdiff.simulate.instrument import measure, retention_times
from warpdiff.simulate.mixture import Recipe, draw_ions
from warpdiff.steps.sources import simulate_run

RECIPE = Recipe(replicates=4, peptides=100, spikes=8, scans=200, drift=10, noise_points=10)
NAMES = ["001", "1e3", "NA", "wt 1", "Müller", "a/b", "=1+1", "<b>$(touch x)$"]
CLASSES = ["<i>+/+</i> {a}", "-/-"]
FOLDER = 'it\'s "my" {runs} $HOME'
SETTINGS = {
    "samples": f"{FOLDER}/samples.tsv",
    "outdir": "out {1} 'x'",
    "truth": "truth.tsv",
    "identifications": "ids.tsv",
}


def write_study(folder):
    """The first spike is in the blank too, and the second varies among the QC runs."""
    ions, runs = draw_ions(RECIPE), dict(zip(NAMES, RECIPE.runs(), strict=True))
    spike = ions.peptide - RECIPE.peptides
    mixtures = dict.fromkeys(NAMES, ions) | {
        "blank": ions._replace(height=ions.height * (spike == 1))
    }
    mixtures |= {
        f"qc{n}": ions._replace(height=ions.height * np.where(spike == 3, 0.1 + 2 * n, 1))
        for n in range(2)
    }
    for number, (name, mixture) in enumerate(mixtures.items()):
        scans = measure(RECIPE, runs.get(name, f"spiked_{number % 4 + 1}"), mixture)
        write_mzml(
            folder / FOLDER / f"run {{{number}}}.mzML", [(1, scan) for scan in scans], RECIPE.scans
        )
    classes = [CLASSES[0]] * 4 + [CLASSES[1]] * 4 + ["Blank", "QC", "QC"]
    paths = [f"run {{{number}}}.mzML" for number in range(len(classes))]
    write_table(
        folder / FOLDER / "samples.tsv", {"sample": list(mixtures), "class": classes, "path": paths}
    )
    write_table(
        folder / "truth.tsv", {"mz": ions.mz[spike >= 0], "charge": ions.charge[spike >= 0]}
    )
    rng, rows = np.random.default_rng(0), []
    for name in sorted(mixtures.keys() - {"blank"}):
        run = runs.get(name, "spiked_1")
        level = (
            ions.height
            / np.minimum(ions.fold, 8) ** run.startswith("control")
            * rng.lognormal(0, 0.1, len(spike))
        )
        peptides = [
            "".join("ACDEFGHIKL"[int(digit)] for digit in f"{n:04}") + "K" for n in ions.peptide
        ]
        known = [p if rng.random() < 0.8 else "" for p in peptides]
        proteins = [f"<P{n}>" for n in ions.peptide]
        rows.append(
            {
                "sample": [name] * len(known),
                "peptide": known,
                "protein": proteins,
                "charge": ions.charge,
                "mz": ions.mz,
            }
        )
        rows[-1] |= {"rt": retention_times(RECIPE, ions, run), "intensity": level}
    write_table(folder / "ids.tsv", *sorted(rows, key=lambda part: part["sample"][0]))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    write_study(folder)
    return run_study(folder, SETTINGS)


def test_the_spikes_are_found_and_named(results):
    table = read(results / "cpm/candidates.tsv")
    assert {
        "mz",
        "rt",
        "rt_start",
        "rt_end",
        "up_in",
        "score",
        "log2_fold_change",
        "q_value",
    } <= set(table)
    assert table["q_value"].is_monotonic_increasing
    assert read(results / "summary.tsv")["average_precision"][0] > 0.8
    best = table.head(10)
    assert (best["up_in"] == CLASSES[0]).all()
    assert (best["protein"].str.strip("<P>").astype(int) >= RECIPE.peptides).all()
    proteins = (
        read(results / "cpm/proteins.tsv")
        .query("q_value <= 0.05")["protein"]
        .str.strip("<P>")
        .astype(int)
    )
    assert (proteins >= RECIPE.peptides).sum() >= 7 > (proteins < RECIPE.peptides).sum() + 5
    assert len(read(results / "cpm/matches.tsv")) > 150


def test_candidates_refer_to_features_and_their_figures_agree(results):
    table, features = read(results / "cpm/candidates.tsv"), read(results / "cpm/features.tsv")
    assert list(features)[:6] == ["feature", "mz", "rt", "rt_start", "rt_end", "compound"]
    assert features.shape[1] == 6 + len(NAMES) + 3
    assert features[["001", "qc0"]].notna().all(axis=None)
    own = features.set_index("feature").loc[table["feature"]]
    np.testing.assert_array_equal(*(t[["mz", "rt_start", "compound"]] for t in (own, table)))
    np.testing.assert_array_equal(own["001"], read(results / "cpm/areas.tsv")["001"])
    change, low, high = (table[f"log2_fold_change{end}"] for end in ("", "_low", "_high"))
    assert ((low <= change) & (change <= high)).all()
    assert ((change > 0) == (table["up_in"] == CLASSES[0]))[change != 0].all()
    assert ((low * high > 0) == (table["p_value"] < 0.05)).mean() > 0.85
    assert (table.groupby("compound")["q_value"].nunique() == 1).all()


def test_a_fold_change_can_be_recomputed_from_the_features(results):
    features = read(results / "cpm/features.tsv")
    compounds = read(results / "cpm/compounds.tsv").set_index("compound")
    areas = features.groupby("compound")[[guarded(name) for name in NAMES]].sum()
    logs = np.log2(areas[(areas > 0).all(axis=1)])
    half = len(NAMES) // 2
    change = logs.iloc[:, :half].mean(axis=1) - logs.iloc[:, half:].mean(axis=1)
    assert len(change) > 20
    np.testing.assert_allclose(compounds["log2_fold_change"][change.index], change, atol=1e-3)


def test_blanks_and_qc_flag_candidates(results):
    table = read(results / "cpm/candidates.tsv").query("q_value <= 0.05")
    flagged = {flag: set(rows["protein"].dropna()) for flag, rows in table.groupby("flags")}
    assert flagged["background"] == {f"<P{RECIPE.peptides + 1}>"}
    assert f"<P{RECIPE.peptides + 3}>" in flagged["unstable"]
    listed = table.set_index("candidate").loc[read(results / "cpm/inclusion.tsv")["candidate"]]
    assert listed["group"].is_unique
    assert "background" not in set(listed["flags"])


def test_names_stay_text(results):
    for name in ("warps", "quality", "candidate_times", "pca", "landmarks"):
        assert set(read_table(results / f"cpm/{name}.tsv", ["sample"]).text("sample")) >= set(NAMES)
    assert set(read_table(results / "cpm/areas.tsv", ["candidate"]).titles.values()) >= set(NAMES)
    assert len(list((results / "cpm/trafo").glob("*.trafoXML"))) == 11
    assert not list(results.parent.rglob("x"))


def test_warps_rise_and_give_each_runs_own_times(results):
    warps, times = read(results / "cpm/warps.tsv"), read(results / "cpm/candidate_times.tsv")
    assert (warps.groupby("sample")["rt_aligned"].diff().dropna() > 0).all()
    own, warp = times.query("sample == '001'")["rt"].iloc[0], warps.query("sample == '001'")
    assert np.interp(own, warp["rt"], warp["rt_aligned"]) == pytest.approx(
        read(results / "cpm/candidates.tsv")["rt"][0], abs=0.02
    )


def test_provenance_has_settings_versions_and_checksums(results):
    record = json.loads((results / "cpm/provenance.json").read_text())
    assert (record["seed"], record["settings"]["align"]["scope"], record["measured"]["bins"]) == (
        0,
        "per_class",
        "10 ppm",
    )
    assert {"warpdiff", "snakemake", "numba"} <= record["versions"].keys()
    assert len({file["sha256"] for file in record["inputs"]}) == 14


@pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on the PATH")
def test_the_report_in_a_browser(results):
    with opened(results / "report.html") as page:
        assert f"{CLASSES[0]} vs {CLASSES[1]}:" in page.locator(".finding").first.inner_text()
        assert page.locator("td", has_text=NAMES[-1]).count() > 0
        assert page.locator("i, td b").count() == 0
        assert CLASSES[0] in page.locator("#amounts").text_content()
        shown = page.evaluate(
            "[...document.images].filter(i => i.naturalWidth > 0 && i.alt).length"
        )
        assert shown == page.locator("img").count() > 7
        page.get_by_text("The candidates, ion by ion").click()
        for table in (page.locator("#compounds"), page.locator("details table").first):
            titles = [text.strip() for text in table.locator("th").all_inner_texts()]
            column = table.locator(f"td:nth-child({titles.index('log2 fold change') + 1})")
            for direction in (1, -1):
                table.get_by_role("button", name="log2 fold change").click()
                shown = [float(text.replace("−", "-")) for text in column.all_inner_texts()]
                assert shown == sorted(shown)[::direction]


def test_a_change_reruns_just_what_it_affects(results):
    folder = results.parent
    assert rules_run(try_study(folder, SETTINGS, "--dry-run")) == []
    rules = rules_run(try_study(folder, SETTINGS | {"detect": {"permutations": 30}}, "--dry-run"))
    assert "rank_candidates" in rules
    assert not {
        "read_runs",
        "align_class",
        "find_features",
        "export_warps",
        "sum_proteins",
    } & set(rules)


def test_the_order_of_the_sheet_and_the_number_of_cores_change_nothing(results):
    folder = results.parent
    header, *rows = (folder / SETTINGS["samples"]).read_text().splitlines()
    (folder / FOLDER / "reversed.tsv").write_text("\n".join([header, *rows[::-1]]))
    other = {
        "samples": f"{FOLDER}/reversed.tsv",
        "outdir": "other",
        "contrast": CLASSES,
        "detect": {"jobs": 2},
    }
    targets = (f"other/cpm/{name}.tsv" for name in ("compounds", "warps", "features"))
    again = run_study(folder, SETTINGS | other, *targets, cores=1)
    for name in (
        "cpm/warps.tsv",
        "cpm/candidates.tsv",
        "cpm/areas.tsv",
        "cpm/features.tsv",
        "cpm/compounds.tsv",
    ):
        assert (again / name).read_bytes() == (results / name).read_bytes()


def test_a_truncated_run_is_named_and_read_again(results):
    folder, path = results.parent, results.parent / FOLDER / "run {2}.mzML"
    settings, whole, stamp = SETTINGS | {"outdir": "cut"}, path.read_bytes(), path.stat()
    path.write_bytes(whole[:-5000])
    done = try_study(folder, settings, "alignments")
    path.write_bytes(whole)
    os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert done.returncode != 0
    assert f"{path}: the XML is damaged or cut short" in done.stderr
    assert "Traceback" not in done.stderr
    assert rules_run(try_study(folder, settings, "alignments", "--dry-run")).count("read_runs") == 1


def test_mistakes_are_listed_before_any_job(results):
    done = try_study(results.parent, SETTINGS | {"aling": {}, "seed": "x"})
    assert done.returncode != 0
    assert done.stderr.count("study.yaml: ") == 2
    assert "Traceback" not in done.stderr


def saved_in_minutes(mzml):
    seconds = r'value="([\d.]+)"([^>]*)UO:0000010" unitName="second"'
    minutes = 'value="{}"{}UO:0000031" unitName="minute"'
    text, count = re.subn(seconds, lambda m: minutes.format(float(m[1]) / 60, m[2]), mzml)
    assert count
    return text


def test_names_order_compression_and_the_unit_of_time_change_no_number(tmp_path):
    recipe = Recipe(replicates=4, peptides=60, spikes=5, scans=150, noise_points=10)
    for name in recipe.runs():
        simulate_run.run(tmp_path / f"one_{name}.mzML", recipe, name)
        text = (
            saved_in_minutes((tmp_path / f"one_{name}.mzML").read_text()) + "<!-- saved again -->"
        )
        (tmp_path / f"other_{name}.mzML").write_bytes(gzip.compress(text.encode(), 1))
    tables = []
    for folder, order in (("one", np.arange(8)), ("other", np.array([5, 2, 7, 0, 3, 6, 1, 4]))):
        runs = np.array(list(recipe.runs().items()))[order]
        paths = [f"{folder}_{name}.mzML" for name in runs[:, 0]]
        sheet = {"sample": list("abcdefgh"), "class": runs[:, 1].tolist(), "path": paths}
        write_table(tmp_path / f"{folder}.tsv", sheet)
        settings = {"samples": f"{folder}.tsv", "outdir": folder, "contrast": ["spiked", "control"]}
        results = run_study(tmp_path, settings, f"{folder}/cpm/areas.tsv")
        areas = read(results / "cpm/areas.tsv")[list("abcdefgh")].to_numpy()
        tables.append(((results / "cpm/candidates.tsv").read_text(), areas[:, np.argsort(order)]))
    assert tables[0][0] == tables[1][0]
    np.testing.assert_array_equal(tables[0][1], tables[1][1])
