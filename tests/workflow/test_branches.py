"""Simulated studies, sweeps, chromatograms and identifications alone, run for real."""

import numpy as np

from benchmarks.abundance import simulated_counts
from benchmarks.harness import jobs_of
from benchmarks.planning import placeholders
from support import (
    ROOT,
    drifting_traces,
    read,
    rules_run,
    run_study,
    snakemake,
    spread,
    svg_texts,
    try_study,
    warpdiff_command,
)
from warpdiff.align.registry import METHODS
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.warp import Warp

SIMULATE = {
    "replicates": 3,
    "reference_runs": 2,
    "peptides": 80,
    "spikes": 8,
    "scans": 200,
    "drift": 10,
    "noise_points": 10,
}


def warps_in(path):
    return [
        Warp(own["rt"].to_numpy(), own["rt_aligned"].to_numpy())
        for _, own in read(path).groupby("sample")
    ]


def test_a_sweep_shares_its_stages_and_a_second_call_does_nothing(tmp_path):
    sweep = {"align.channels": [4, 100], "detect.welch.time_width": [0, 24]}
    settings = {
        "simulate": SIMULATE,
        "sweep": sweep,
        "align": {"methods": ["dtw"], "scope": "pooled"},
        "detect": {"statistic": "welch", "permutations": 0},
    }
    settings |= {"binning": {"width": 0.5}, "reference": {"up_in": "spiked"}}
    done = try_study(tmp_path, settings, "results/report.html")
    rules = rules_run(done)
    assert [rules.count(name) for name in ("read_runs", "align_class", "compute_welch_t")] == [
        2,
        2,
        4,
    ]
    table = read(tmp_path / "results/sweep.tsv")
    assert table[list(sweep)].drop_duplicates().shape == (4, 2)
    assert table["thesis_area"].max() > 0.4
    assert (tmp_path / "results/figures/sweep.png").exists()
    assert (
        "Nothing to be done"
        in try_study(tmp_path, settings, "results/report.html", "scores").stderr
    )
    assert read(tmp_path / "results/evaluation.tsv")["thesis_area"].equals(table["thesis_area"])
    legend = " ".join(svg_texts(tmp_path / "results/precision_recall.svg"))
    assert all(f"time_width {width}" in legend for width in (0, 24))


def test_the_target_tables_plans_every_table_and_no_figure(tmp_path):
    def planned(target):
        jobs = jobs_of(try_study(tmp_path, {"simulate": SIMULATE}, target, "--dry-run"))
        return {path for paths in jobs["output"] for path in paths if "/work/" not in path}

    tables = planned("tables")
    assert "results/evaluation.tsv" in tables
    assert {path for path in planned("all") if path.endswith(".tsv")} <= tables
    assert not any(path.endswith((".png", ".svg")) for path in tables)


def test_no_job_of_a_large_proteome_asks_for_all_runs_signal(tmp_path):
    settings = {"samples": "samples.tsv", "fasta": "proteins.fasta"}
    jobs = jobs_of(try_study(placeholders(tmp_path, 200), settings, "--dry-run"))
    assert {"search_spectra", "normalise_peptides"} <= set(jobs["rule"])
    assert jobs["mem_mb"].max() <= 16_000
    assert jobs["runtime"].max() <= 240


def test_every_aligner_on_chromatograms(tmp_path):
    runs, times = drifting_traces(0, runs=6, channels=3)
    for k, run in enumerate(runs):
        peak = 3 * (k % 2) * np.exp(-0.5 * ((run.rt - times[k, 0] - 40) / 5) ** 2)
        write_table(
            tmp_path / f"{k}.tsv",
            {"minutes": run.rt / 60}
            | dict(
                zip(("210", "254", "280"), run.values.T + np.outer([0, 1, 0], peak), strict=True)
            ),
        )
    write_table(
        tmp_path / "samples.tsv",
        {"sample": "abcdef", "class": "XYXYXY", "path": [f"{k}.tsv" for k in range(6)]},
    )
    align = {
        "methods": ["hbcpm", "srsf"],
        "scope": "pooled",
        # The default temperature needs more runs a class.
        "hbcpm": {"sweeps": 50, "max_sweeps": 100, "temperature": 4},
        "cpm": {"scale_states": 3, "class_traces": True, "smoothness": None},
    }
    results = run_study(tmp_path, {"samples": "samples.tsv", "align": align})
    run_study(
        tmp_path,
        {"samples": "samples.tsv", "align": align | {"methods": list(METHODS)}},
        "alignments",
    )
    for method in METHODS:
        assert spread(warps_in(results / method / "warps.tsv"), times) < 1.2, method
    assert read(results / "hbcpm/warps.tsv")["rt_aligned_sd"].between(0.1, 30).all()
    best, traces = (
        read(results / "hbcpm/candidates.tsv").iloc[0],
        read(results / "hbcpm/class_traces.tsv"),
    )
    assert (str(best["channel"]), best["up_in"]) == ("254", "Y")
    likely = traces[traces["p_difference"] > 0.9]
    assert set(likely["channel"]) == {254}
    assert abs(likely["rt"].mean() - best["rt"]) < 8
    variances = read(results / "srsf/variances.tsv").iloc[0]
    assert variances["amplitude_variance"] < variances["original_variance"] / 2
    assert "parametric null" in (results / "report.html").read_text()
    assert (
        snakemake(
            tmp_path,
            "--configfile",
            "study.yaml",
            "--report",
            "r.html",
            "--config",
            "align={methods: [hbcpm, srsf]}",
        ).returncode
        == 0
    )
    assert "class_traces" in (tmp_path / "r.html").read_text()


def test_one_class_is_aligned_without_a_test_and_a_killed_job_is_made_good(tmp_path):
    runs, _ = drifting_traces(1, runs=3, channels=1)
    write_table(
        tmp_path / "tic.tsv",
        {"time": runs[0].rt}
        | {name: run.at(runs[0].rt)[:, 0] for name, run in zip("abc", runs, strict=True)},
    )
    write_table(
        tmp_path / "samples.tsv",
        {"sample": "abc", "class": "XXX", "path": ["tic.tsv"] * 3, "column": "abc"},
    )
    whole = run_study(tmp_path, {"samples": "samples.tsv", "outdir": "whole"})
    assert "nothing was tested" in (whole / "report.html").read_text()
    assert not (whole / "cpm/candidates.tsv").exists()
    assert read(whole / "cpm/compound_areas.tsv")["detection_rate"].max() == 1

    # The alignment job kills itself while its output is half written.
    (tmp_path / "hook").mkdir()
    (tmp_path / "hook/sitecustomize.py").write_text(
        "import os\nreplace = os.replace\nos.replace = lambda old, new: "
        "os.kill(os.getpid(), 9) if 'class_warps/' in str(new) else replace(old, new)\n"
    )
    (tmp_path / "study.yaml").write_text("samples: samples.tsv")
    hooked = f"{tmp_path / 'hook'}:{ROOT / 'scripts'}"
    done = warpdiff_command(tmp_path, "run", "study.yaml", "alignments", PYTHONPATH=hooked)
    assert "a job of align_class ended without a message" in done.stderr.splitlines()[-1]
    assert not list(tmp_path.glob("results/work/cpm/class_warps/*.npz"))
    results = run_study(tmp_path, {"samples": "samples.tsv"}, "alignments")
    assert (results / "cpm/warps.tsv").read_bytes() == (whole / "cpm/warps.tsv").read_bytes()


def test_identifications_alone(tmp_path):
    _, times = drifting_traces(2, runs=5, channels=30)
    peptides = [
        "".join("ACDEFGHIKL"[int(digit)] for digit in f"{n:03}") for n in range(times.shape[1])
    ]
    seen = [slice(None)] * 4 + [slice(4)]
    write_table(
        tmp_path / "ids.tsv",
        *(
            {"sample": [n] * len(rt[own]), "peptide": peptides[own], "rt": rt[own]}
            for n, rt, own in zip("abcde", times, seen, strict=True)
        ),
    )
    write_table(tmp_path / "samples.tsv", {"sample": "abcde", "class": "XXYYY"})
    results = run_study(tmp_path, {"samples": "samples.tsv", "identifications": "ids.tsv"})
    assert spread(warps_in(results / "mcca/warps.tsv")[:4], times[:4]) < 0.3
    page = (results / "report.html").read_text()
    assert "run &#34;e&#34; shares only 4 peptides" in page
    assert "no protein could be tested" in page


def test_a_sweep_of_identifications_keeps_each_files_results(tmp_path):
    _, times = drifting_traces(2, runs=4, channels=10)
    peptides = ["".join("ACDEFGHIKL"[int(d)] for d in f"{n:03}") for n in range(times.shape[1])]
    for name in "ab":
        known = {"peptide": peptides, "protein": [name] * len(peptides)}
        rows = (
            {"sample": [n] * len(rt), "rt": rt} | known for n, rt in zip("wxyz", times, strict=True)
        )
        write_table(tmp_path / f"{name}.tsv", *rows)
    write_table(tmp_path / "samples.tsv", {"sample": "wxyz", "class": "XXYY"})
    settings = {"samples": "samples.tsv", "sweep": {"identifications": ["a.tsv", "b.tsv"]}}
    tables = [f"results/sweep/identifications={n}.tsv/abundance/proteins.tsv" for n in "ab"]
    run_study(tmp_path, settings, "tables")
    assert [read(tmp_path / table)["protein"].tolist() for table in tables] == [["a"], ["b"]]


def test_spectral_counts_alone_as_a_module_with_a_changed_param(tmp_path):
    counts, truth = simulated_counts(30, 240)
    peptides = [
        "".join(np.repeat(list("ACDEFGHIKLMNPQRSTVWY"), row[1:].astype(int)))
        for row in counts.features.toarray()
    ]
    write_table(
        tmp_path / "counts.tsv",
        {"protein": [f"P{n}" for n in counts.protein], "peptide": peptides, "count": counts.count},
    )
    write_table(tmp_path / "amounts.tsv", {"protein": ["P0", "P1"], "amount": 10 * truth[:2]})
    config = {"spectral_counts": "counts.tsv", "abundance": {"amounts": "amounts.tsv"}}
    (tmp_path / "Snakefile").write_text(
        f"module warpdiff:\n    snakefile: {str(ROOT / 'workflow/Snakefile')!r}\n    config: "
        f"{config!r}\n\n"
        "use rule * from warpdiff as warpdiff_*\n"
        "use rule estimate_abundance from warpdiff as warpdiff_estimate_abundance with:\n"
        "    params:\n        features=421\n"
    )
    done = snakemake(tmp_path, "--cores", "1", snakefile=tmp_path / "Snakefile")
    assert done.returncode == 0, done.stderr[-4000:]
    assert "too few spectral counts" in done.stderr  # for 421 features, but not for the usual 21
    (tmp_path / "Snakefile").write_text((tmp_path / "Snakefile").read_text().replace("=421", "=21"))
    done = snakemake(tmp_path, "--cores", "1", snakefile=tmp_path / "Snakefile")
    assert "warpdiff_estimate_abundance" in rules_run(done)
    table = read(tmp_path / "results/abundance/proteins.tsv")
    np.testing.assert_allclose(
        table["amount"], 10 * truth[table["protein"].str[1:].astype(int)], rtol=0.2
    )
    assert (tmp_path / "results/report.html").exists()
